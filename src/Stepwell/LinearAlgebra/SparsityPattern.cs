using Stepwell.LinearAlgebra;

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
        var listed = new ChunkedList<(int Row, int Column)>();
        RowStarts = new int[size + 1];
        foreach ((int row, int column) in entries)
        {
            if ((uint)row >= (uint)size || (uint)column >= (uint)size)
            {
                throw new ArgumentException($"({row}, {column}) is outside a matrix of size {size}.", nameof(entries));
            }

            listed.Add((row, column));
            RowStarts[row]++;
        }

        for (int row = 0; row < size; row++)
        {
            RowStarts[row + 1] += RowStarts[row];
        }

        int[] columns = new int[listed.Count];
        foreach ((int Row, int Column)[] chunk in listed.Chunks)
        {
            foreach ((int row, int column) in chunk)
            {
                columns[--RowStarts[row]] = column;
            }
        }

        Array.Resize(ref columns, SortRowsAndDropRepeats(RowStarts, columns));
        Columns = columns;
    }

    internal SparsityPattern(int[] rowStarts, int[] columns) => (RowStarts, Columns) = (rowStarts, columns);

    /// <summary>The number of rows and of columns.</summary>
    public int Size => RowStarts.Length - 1;

    /// <summary>The number of positions.</summary>
    public int Count => Columns.Length;

    internal bool IsFull => Count == (long)Size * Size;

    internal int[] RowStarts { get; }

    internal int[] Columns { get; }

    /// <summary>The pattern with every position.</summary>
    /// <param name="size">The number of rows and of columns.</param>
    public static SparsityPattern Dense(int size) => Banded(size, size, size);

    /// <summary>The pattern of a band matrix.</summary>
    /// <param name="size">The number of rows and of columns.</param>
    /// <param name="lower">The number of diagonals below the main one.</param>
    /// <param name="upper">The number of diagonals above the main one.</param>
    public static SparsityPattern Banded(int size, int lower, int upper) => new(size, Band(size, lower, upper));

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

    private static IEnumerable<(int, int)> Band(int size, int lower, int upper)
    {
        for (int row = 0; row < size; row++)
        {
            for (int column = Math.Max(0, row - lower); column < size && column - row <= upper; column++)
            {
                yield return (row, column);
            }
        }
    }

    private static int SortRowsAndDropRepeats(int[] starts, int[] columns)
    {
        int count = 0;
        for (int row = 0; row < starts.Length - 1; row++)
        {
            Span<int> given = columns.AsSpan(starts[row]..starts[row + 1]);
            given.Sort();
            starts[row] = count;
            foreach (int column in given)
            {
                if (count == starts[row] || column != columns[count - 1])
                {
                    columns[count++] = column;
                }
            }
        }

        return starts[^1] = count;
    }
}
