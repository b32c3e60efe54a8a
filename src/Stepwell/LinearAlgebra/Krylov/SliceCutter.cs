namespace Stepwell.LinearAlgebra;

/// <summary>Cuts slices of a <see cref="SlicedLayout"/> into strips.</summary>
/// <param name="pattern">The rows.</param>
/// <param name="columnCount">The length of the vectors that the matrix multiplies.</param>
/// <param name="slots">Receives the place of each entry within its slice.</param>
/// <param name="indices">Receives the columns of the strips.</param>
internal sealed class SliceCutter(SparsityPattern pattern, int columnCount, int[] slots, ChunkedList<int> indices)
{
    private const int Lanes = SlicedLayout.Lanes;

    /// <summary>A gathered strip costs about as much as this many diagonal ones, in time and in memory.</summary>
    private const int GatherCost = 2;

    // For each column at which a diagonal strip can start without leaving the vector: first how many entries lie on
    // that diagonal, and then the complement of its strip's number.
    private readonly int[] tally = new int[((Math.Max(columnCount, 1) - 1) & -Lanes) + 1];
    private readonly List<int> diagonals = [], gathered = [];

    public (int Diagonals, int Gathered) Cut(int firstRow)
    {
        ReadOnlySpan<int> starts = pattern.RowStarts.AsSpan(firstRow, Math.Min(Lanes, pattern.Size - firstRow) + 1);
        int longestRow = CountDiagonals(starts);
        int strips = ChooseDiagonals(starts, longestRow);
        gathered.Clear();
        for (int lane = 0; lane < starts.Length - 1; lane++)
        {
            for (int k = starts[lane], next = 0; k < starts[lane + 1]; k++)
            {
                int column = pattern.Columns[k], known = TallyAt(column - lane);
                slots[k] = lane + (Lanes * (known < 0 ? ~known : strips + Gather(next++, lane, column)));
            }
        }

        gathered.ForEach(indices.Add);
        diagonals.ForEach(start => tally[start] = 0);
        return (strips, gathered.Count / Lanes);
    }

    private int TallyAt(int start) => (uint)start < (uint)tally.Length ? tally[start] : 0;

    private int CountDiagonals(ReadOnlySpan<int> starts)
    {
        diagonals.Clear();
        int longestRow = 0;
        for (int lane = 0; lane < starts.Length - 1; lane++)
        {
            longestRow = Math.Max(longestRow, starts[lane + 1] - starts[lane]);
            foreach (int column in pattern.Columns.AsSpan(starts[lane]..starts[lane + 1]))
            {
                if ((uint)(column - lane) < (uint)tally.Length && tally[column - lane]++ == 0)
                {
                    diagonals.Add(column - lane);
                }
            }
        }

        return longestRow;
    }

    /// <summary>
    /// Gives a strip to every diagonal, to those that are half full, or to none: whichever is cheapest.
    /// </summary>
    private int ChooseDiagonals(ReadOnlySpan<int> starts, int longestRow)
    {
        int halfFull = 0, strips = 0;
        foreach (int start in diagonals)
        {
            halfFull += tally[start] >= Lanes / 2 ? 1 : 0;
        }

        int all = diagonals.Count, none = GatherCost * longestRow;
        int some = halfFull == all || halfFull == 0 ? none : halfFull + (GatherCost * MostLeftOver(starts));
        int least = all <= Math.Min(some, none) ? 1 : some < none ? Lanes / 2 : Lanes + 1;
        foreach (int start in diagonals)
        {
            if (tally[start] >= least)
            {
                tally[start] = ~strips++;
                indices.Add(start);
            }
        }

        return strips;
    }

    private int MostLeftOver(ReadOnlySpan<int> starts)
    {
        int most = 0;
        for (int lane = 0; lane < starts.Length - 1; lane++)
        {
            int left = 0;
            foreach (int column in pattern.Columns.AsSpan(starts[lane]..starts[lane + 1]))
            {
                left += TallyAt(column - lane) < Lanes / 2 ? 1 : 0;
            }

            most = Math.Max(most, left);
        }

        return most;
    }

    // The lanes of a new strip that stay unused read a column that is in use anyway.
    private int Gather(int strip, int lane, int column)
    {
        while (gathered.Count < Lanes * (strip + 1))
        {
            gathered.Add(column);
        }

        gathered[(Lanes * strip) + lane] = column;
        return strip;
    }
}
