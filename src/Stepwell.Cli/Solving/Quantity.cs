using System.Globalization;

namespace Stepwell.Cli.Solving;

/// <summary>The values that one index of an array runs through.</summary>
internal sealed record IndexRange(int First, int Count)
{
    public double[] Values => [.. Enumerable.Range(First, Count).Select(index => (double)index)];
}

/// <summary>A lone column, or the columns that make up an array such as <c>w[i,j]</c>.</summary>
/// <param name="Name">The name, without the indices of an array.</param>
/// <param name="Ranges">One for each index; none for a lone column.</param>
/// <param name="Columns">Where the elements stand in a row. The last index varies fastest.</param>
internal sealed record Quantity(string Name, IndexRange[] Ranges, int[] Columns)
{
    /// <summary>A column's name without its indices.</summary>
    public static string Stem(string name) => name.IndexOf('[') is > 0 and int bracket ? name[..bracket] : name;

    /// <summary>Gathers columns into arrays. Elements that do not fill a box stay lone columns.</summary>
    public static IEnumerable<Quantity> Gather(string[] names) =>
        Enumerable.Range(0, names.Length).GroupBy(column => Stem(names[column])).SelectMany(columns =>
            AsArray(columns.Key, [.. columns], names) is { } array
                ? [array]
                : columns.Select(column => new Quantity(names[column], [], [column])));

    private static Quantity? AsArray(string stem, int[] columns, string[] names)
    {
        int[][] indices = Array.ConvertAll(columns, column => Indices(names[column]));
        if (columns.Length == 1 || indices.Any(index => index.Length != indices[0].Length))
        {
            return null;
        }

        IndexRange[] ranges = [.. indices[0].Select((_, axis) => Cover(indices, axis))];
        if (ranges.Aggregate(1.0, (count, range) => count * range.Count) != columns.Length)
        {
            return null;
        }

        Array.Sort(indices, columns, Comparer<int[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b)));
        return new Quantity(stem, ranges, columns);
    }

    private static IndexRange Cover(int[][] indices, int axis)
    {
        int first = indices.Min(index => index[axis]);
        return new IndexRange(first, indices.Max(index => index[axis]) - first + 1);
    }

    private static int[] Indices(string name) => Array.ConvertAll(
        name[Stem(name).Length..].Split(['[', ',', ']'], StringSplitOptions.RemoveEmptyEntries),
        index => int.Parse(index, CultureInfo.InvariantCulture));
}
