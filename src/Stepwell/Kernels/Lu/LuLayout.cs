namespace Stepwell.Kernels;

/// <summary>
/// Where each entry of the factors lies, with rows and columns numbered in pivot order. The factors are stored so that
/// neither they nor a solve ever divide or negate: W = (I - L) R⁻¹ (I - U), with R the reciprocal pivots.
/// </summary>
/// <remarks>
/// R takes the first slots. L follows by ascending columns and U by descending columns, which is the order in which a
/// solve reads them.
/// </remarks>
internal sealed class LuLayout
{
    /// <param name="pattern">The pattern of W.</param>
    /// <param name="hasMass">Whether M is nonzero, for each entry of the pattern.</param>
    /// <param name="rowOfColumn">The row of each column's pivot.</param>
    /// <param name="order">The columns in pivot order.</param>
    /// <param name="filled">For each column, the other columns in its pivot's row, fill included.</param>
    public LuLayout(SparsityPattern pattern, bool[] hasMass, int[] rowOfColumn, int[] order, List<int>[] filled)
    {
        Size = order.Length;
        PivotColumns = order;
        PivotRows = Array.ConvertAll(order, column => rowOfColumn[column]);
        IsSymmetric = PivotRows.AsSpan().SequenceEqual(PivotColumns);
        PivotOfColumn = new int[Size];
        RowStarts = new int[Size + 1];
        for (int k = 0; k < Size; k++)
        {
            PivotOfColumn[order[k]] = k;
            RowStarts[k + 1] = RowStarts[k] + filled[order[k]].Count + 1;
        }

        Diagonals = new int[Size];
        Entries = new LuEntry[RowStarts[Size]];
        for (int k = 0; k < Size; k++)
        {
            ListRow(k, filled[order[k]], pattern, hasMass);
        }

        Updates = new LuUpdate[Entries.Length];
        AssignSlots();
    }

    public int Size { get; }

    public int[] PivotRows { get; }

    public int[] PivotColumns { get; }

    public int[] PivotOfColumn { get; }

    public bool IsSymmetric { get; }

    /// <summary>The entries by rows, each row ascending.</summary>
    public LuEntry[] Entries { get; }

    public int[] RowStarts { get; }

    /// <summary>Where in <see cref="Entries"/> each row's pivot is.</summary>
    public int[] Diagonals { get; }

    /// <summary>What a solve does with each slot, in the caller's numbering: rows for R and L, columns for U.</summary>
    public LuUpdate[] Updates { get; }

    /// <summary>The first slot of U.</summary>
    public int UpperStart { get; private set; }

    private void ListRow(int k, List<int> others, SparsityPattern pattern, bool[] hasMass)
    {
        int[] columns = new int[others.Count + 1];
        for (int j = 0; j < columns.Length; j++)
        {
            columns[j] = j < others.Count ? PivotOfColumn[others[j]] : k;
        }

        Array.Sort(columns);
        Diagonals[k] = RowStarts[k] + Array.IndexOf(columns, k);
        for (int j = 0; j < columns.Length; j++)
        {
            int source = pattern.IndexOf(PivotRows[k], PivotColumns[columns[j]]);
            Entries[RowStarts[k] + j] = new LuEntry(columns[j], 0, source, source >= 0 && hasMass[source]);
        }
    }

    private void AssignSlots()
    {
        // A counting sort over 2 Size buckets: the columns of L, then those of U backwards.
        int[] next = new int[(2 * Size) + 1];
        next[0] = Size;
        for (int k = 0; k < Size; k++)
        {
            for (int p = RowStarts[k]; p < RowStarts[k + 1]; p++)
            {
                next[Bucket(k, Entries[p].Column) + 1] += p == Diagonals[k] ? 0 : 1;
            }
        }

        for (int bucket = 0; bucket < 2 * Size; bucket++)
        {
            next[bucket + 1] += next[bucket];
        }

        UpperStart = next[Size];
        for (int k = 0; k < Size; k++)
        {
            for (int p = RowStarts[k]; p < RowStarts[k + 1]; p++)
            {
                int j = Entries[p].Column, slot = j == k ? k : next[Bucket(k, j)]++;
                int[] numbering = j <= k ? PivotRows : PivotColumns;
                Entries[p] = Entries[p] with { Slot = slot };
                Updates[slot] = new LuUpdate(numbering[k], numbering[j]);
            }
        }
    }

    private int Bucket(int row, int column) => column < row ? column : (2 * Size) - 1 - column;
}

/// <summary>An entry of the factors.</summary>
/// <param name="Column">Its column, in pivot order.</param>
/// <param name="Slot">Where it is stored.</param>
/// <param name="Source">Its place in the pattern of W, or -1 for fill.</param>
/// <param name="HasMass">Whether M is nonzero there.</param>
internal readonly record struct LuEntry(int Column, int Slot, int Source, bool HasMass);

/// <summary>x[Target] += factor x[Source].</summary>
internal readonly record struct LuUpdate(int Target, int Source);
