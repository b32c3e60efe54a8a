namespace Stepwell.Problems;

/// <summary>
/// Which states share a scale. The elements of a large array are taken to be one quantity in one unit, as on a grid,
/// where the far tail of a front is of no interest for its own size. Every other state stands alone.
/// </summary>
internal static class Fields
{
    // Up to this many elements are more likely a list of species than a grid.
    private const int LargestSeparate = 24;

    /// <summary>For each state, the first state of its field; −1 if it stands alone.</summary>
    public static int[] Of(string[] names)
    {
        var fields = new int[names.Length];
        var counts = new int[names.Length];
        var firsts = new Dictionary<string, int>();
        for (int i = 0; i < names.Length; i++)
        {
            int bracket = names[i].IndexOf('[', StringComparison.Ordinal);
            string array = bracket > 0 ? names[i][..bracket] : names[i];
            fields[i] = firsts.TryAdd(array, i) ? i : firsts[array];
            counts[fields[i]]++;
        }

        return Array.ConvertAll(fields, first => counts[first] > LargestSeparate ? first : -1);
    }

    /// <summary>The same for the one array of a delegate.</summary>
    public static int[] Of(int size) => [.. Enumerable.Repeat(size > LargestSeparate ? 0 : -1, size)];
}
