namespace Stepwell;

/// <summary>Where a square matrix may be nonzero, stored by rows with the columns of each row ascending.</summary>
public sealed class SparsityPattern
{
    /// <summary>Makes a pattern from positions in any order. Repeated positions count once.</summary>
    /// <param name="size">The number of rows and of columns.</param>
    /// <param name="entries">The positions, counted from 0.</param>
    public SparsityPattern(int size, IEnumerable<(int Row, int Column)> entries)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(size);
        ArgumentNullException.ThrowIfNull(entries);
        var keys = new List<long>();
        foreach ((int row, int column) in entries)
        {
            if ((uint)row >= (uint)size || (uint)column >= (uint)size)
            {
                throw new ArgumentException($"({row}, {column}) is outside a matrix of size {size}.", nameof(entries));
            }

            keys.Add(((long)row << 32) | (uint)column);
        }

        keys.Sort();
        RowStarts = new int[size + 1];
        var columns = new List<int>(keys.Count);
        for (int k = 0; k < keys.Count; k++)
        {
            if (k == 0 || keys[k] != keys[k - 1])
            {
                RowStarts[(keys[k] >> 32) + 1]++;
                columns.Add((int)keys[k]);
            }
        }

        for (int row = 0; row < size; row++)
        {
            RowStarts[row + 1] += RowStarts[row];
        }

        Columns = [.. columns];
    }

    internal SparsityPattern(int[] rowStarts, int[] columns) => (RowStarts, Columns) = (rowStarts, columns);

    /// <summary>The number of rows and of columns.</summary>
    public int Size => RowStarts.Length - 1;

    /// <summary>The number of positions.</summary>
    public int Count => Columns.Length;

    internal int[] RowStarts { get; }

    internal int[] Columns { get; }

    /// <summary>The pattern with every position.</summary>
    /// <param name="size">The number of rows and of columns.</param>
    public static SparsityPattern Dense(int size) => Banded(size, size, size);

    /// <summary>The pattern of a band matrix.</summary>
    /// <param name="size">The number of rows and of columns.</param>
    /// <param name="lower">The number of diagonals below the main one.</param>
    /// <param name="upper">The number of diagonals above the main one.</param>
    public static SparsityPattern Banded(int size, int lower, int upper) => new(size,
        from row in Enumerable.Range(0, size)
        let first = Math.Max(0, row - lower)
        from column in Enumerable.Range(first, Math.Min(size - 1, row + upper) - first + 1)
        select (row, column));

    /// <summary>The columns of one row, ascending.</summary>
    /// <param name="row">The row, counted from 0.</param>
    public ReadOnlySpan<int> ColumnsOf(int row) => Columns.AsSpan(RowStarts[row]..RowStarts[row + 1]);

    /// <summary>Where a position comes when all are listed row by row, or -1 if the pattern lacks it.</summary>
    /// <param name="row">The row, counted from 0.</param>
    /// <param name="column">The column, counted from 0.</param>
    public int IndexOf(int row, int column)
    {
        int found = ColumnsOf(row).BinarySearch(column);
        return found < 0 ? -1 : RowStarts[row] + found;
    }
}
