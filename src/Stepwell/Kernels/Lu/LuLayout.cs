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
    /// <param name="tail">How many of the last pivots are left to a <see cref="DenseTail{T}"/>.</param>
    public LuLayout(
        SparsityPattern pattern, bool[] hasMass, int[] rowOfColumn, int[] order, List<int>[] filled, int tail)
    {
        Size = order.Length;
        PatternCount = pattern.Count;
        TailStart = Size - tail;
        PivotColumns = order;
        PivotRows = Array.ConvertAll(order, column => rowOfColumn[column]);
        IsSymmetric = PivotRows.AsSpan().SequenceEqual(PivotColumns);
        PivotOfColumn = new int[Size];
        for (int k = 0; k < Size; k++)
        {
            PivotOfColumn[order[k]] = k;
        }

        Diagonals = new int[Size];
        RowStarts = new int[Size + 1];
        var entries = new List<LuEntry>();
        for (int k = 0; k < Size; k++)
        {
            ListRow(k, filled[order[k]], pattern, hasMass, entries);
        }

        Entries = [.. entries];
        Updates = AssignSlots();
    }

    public int Size { get; }

    /// <summary>The entries of W, without fill.</summary>
    public int PatternCount { get; }

    public int TailStart { get; }

    public int[] PivotRows { get; }

    public int[] PivotColumns { get; }

    public int[] PivotOfColumn { get; }

    public bool IsSymmetric { get; }

    /// <summary>
    /// The entries by rows, each row ascending. Those in the dense tail have no slot, and its fill is left out.
    /// </summary>
    public LuEntry[] Entries { get; }

    public int[] RowStarts { get; }

    /// <summary>Where in <see cref="Entries"/> each row's pivot is, or where its part in the tail begins.</summary>
    public int[] Diagonals { get; }

    /// <summary>
    /// What a solve does with each slot of L, in the caller's rows, and of U, in the caller's columns.
    /// </summary>
    public LuUpdate[] Updates { get; }

    /// <summary>The first slot of U.</summary>
    public int UpperStart { get; private set; }

    private void ListRow(int k, List<int> others, SparsityPattern pattern, bool[] hasMass, List<LuEntry> entries)
    {
        int[] columns = [k, .. others.ConvertAll(column => PivotOfColumn[column])];
        Array.Sort(columns);
        Diagonals[k] = entries.Count;
        foreach (int j in columns)
        {
            int source = pattern.IndexOf(PivotRows[k], PivotColumns[j]);
            Diagonals[k] += j < Math.Min(k, TailStart) ? 1 : 0;
            if (source >= 0 || Math.Min(k, j) < TailStart)
            {
                entries.Add(new LuEntry(j, k, source, source >= 0 && hasMass[source]));
            }
        }

        RowStarts[k + 1] = entries.Count;
    }

    private LuUpdate[] AssignSlots()
    {
        // A counting sort over 2 Size buckets: the columns of L, then those of U backwards.
        int[] next = new int[(2 * Size) + 1];
        next[0] = Size;
        ForEachOfLAndU((row, p) => next[Bucket(row, Entries[p].Column) + 1]++);
        for (int bucket = 0; bucket < 2 * Size; bucket++)
        {
            next[bucket + 1] += next[bucket];
        }

        UpperStart = next[Size];
        var updates = new LuUpdate[next[^1]];
        ForEachOfLAndU((row, p) =>
        {
            int column = Entries[p].Column, slot = next[Bucket(row, column)]++;
            int[] numbering = column < row ? PivotRows : PivotColumns;
            Entries[p] = Entries[p] with { Slot = slot };
            updates[slot] = new LuUpdate(numbering[row], numbering[column]);
        });
        return updates;
    }

    private void ForEachOfLAndU(Action<int, int> visit)
    {
        for (int row = 0; row < Size; row++)
        {
            for (int p = RowStarts[row]; p < (row < TailStart ? RowStarts[row + 1] : Diagonals[row]); p++)
            {
                if (p != Diagonals[row])
                {
                    visit(row, p);
                }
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
