namespace Stepwell.LinearAlgebra;

/// <summary>A pattern listed by columns.</summary>
internal sealed class Transposition
{
    /// <param name="pattern">The pattern, by rows.</param>
    /// <param name="columnCount">Needed only if the matrix is not square.</param>
    public Transposition(SparsityPattern pattern, int? columnCount = null)
    {
        (int[] starts, Sources) = Permutation.GroupBy(pattern.Columns, columnCount ?? pattern.Size);
        int[] rows = new int[pattern.Count], next = [.. starts];
        for (int row = 0; row < pattern.Size; row++)
        {
            foreach (int column in pattern.ColumnsOf(row))
            {
                rows[next[column]++] = row;
            }
        }

        Pattern = new SparsityPattern(starts, rows);
    }

    public SparsityPattern Pattern { get; }

    /// <summary>Where each entry stands in the original pattern.</summary>
    public int[] Sources { get; }

    /// <summary>
    /// The union of a pattern and its transpose: an undirected graph, with loops for diagonal entries.
    /// </summary>
    public static SparsityPattern Symmetrize(SparsityPattern pattern)
    {
        SparsityPattern transposed = new Transposition(pattern).Pattern;
        if (transposed.Columns.AsSpan().SequenceEqual(pattern.Columns)
            && transposed.RowStarts.AsSpan().SequenceEqual(pattern.RowStarts))
        {
            return pattern;
        }

        int[] starts = new int[pattern.Size + 1], columns = new int[2 * pattern.Count];
        int count = 0;
        for (int row = 0; row < pattern.Size; row++)
        {
            ReadOnlySpan<int> a = pattern.ColumnsOf(row), b = transposed.ColumnsOf(row);
            for (int i = 0, j = 0; i < a.Length || j < b.Length;)
            {
                int fromA = i < a.Length ? a[i] : int.MaxValue, fromB = j < b.Length ? b[j] : int.MaxValue;
                columns[count++] = Math.Min(fromA, fromB);
                i += fromA <= fromB ? 1 : 0;
                j += fromB <= fromA ? 1 : 0;
            }

            starts[row + 1] = count;
        }

        return new SparsityPattern(starts, columns[..count]);
    }
}
