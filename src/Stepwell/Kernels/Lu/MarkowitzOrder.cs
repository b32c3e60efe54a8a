namespace Stepwell.Kernels;

/// <summary>
/// Eliminates a pattern's diagonal symbolically, always taking the pivot that costs the fewest multiply-adds. Among
/// pivots of nearly equal cost it takes the one that waits for the shortest chain of others, so a band is eaten from
/// both ends and the processor has two chains to work on.
/// </summary>
internal sealed class MarkowitzOrder
{
    /// <summary>A chain this deep makes a pivot seem half as dear again; a deeper one adds no more.</summary>
    private const int DepthLimit = 32;

    private readonly List<int>[] rows;
    private readonly List<int>[] columns;
    private readonly int[] rowCounts;
    private readonly int[] columnCounts;
    private readonly int[] depths;
    private readonly bool[] isEliminated;

    /// <summary>0 until a pivot is first queued.</summary>
    private readonly long[] queuedPriorities;
    private readonly PriorityQueue<int, long> queue = new();

    /// <param name="rows">The ascending columns of each row, without the diagonal. The fill is added to them.</param>
    public MarkowitzOrder(List<int>[] rows)
    {
        this.rows = rows;
        columns = Array.ConvertAll(rows, _ => new List<int>());
        for (int row = 0; row < rows.Length; row++)
        {
            foreach (int column in rows[row])
            {
                columns[column].Add(row);
            }
        }

        rowCounts = Array.ConvertAll(rows, row => row.Count);
        columnCounts = Array.ConvertAll(columns, column => column.Count);
        depths = new int[rows.Length];
        isEliminated = new bool[rows.Length];
        queuedPriorities = new long[rows.Length];
    }

    /// <summary>The pivots in order, or null as soon as it is clear that they cost more than the budget.</summary>
    public Pivot[]? Find(long budget)
    {
        var order = new Pivot[rows.Length];
        for (int i = 0; i < order.Length; i++)
        {
            Requeue(i);
        }

        for (int k = 0; k < order.Length; k++)
        {
            int column = Cheapest(), remaining = order.Length - k - 1;
            order[k] = new Pivot(column, columnCounts[column], rowCounts[column]);
            budget -= order[k].MultiplyAdds;

            // If all rows that are left have d entries, their pivots have d/2 on average, and that is without fill.
            double degree = Math.Max(0, Math.Min(rowCounts[column], columnCounts[column]) - 1);
            if (remaining * degree * degree / 6 > budget)
            {
                return null;
            }

            Eliminate(column, remaining);
        }

        return order;
    }

    private int Cheapest()
    {
        while (true)
        {
            queue.TryDequeue(out int pivot, out long priority);
            if (!isEliminated[pivot] && priority == queuedPriorities[pivot])
            {
                return pivot;
            }
        }
    }

    private void Eliminate(int pivot, int remaining)
    {
        isEliminated[pivot] = true;
        List<int> across = rows[pivot].FindAll(i => !isEliminated[i]);
        List<int> down = columns[pivot].FindAll(i => !isEliminated[i]);
        foreach (int column in across)
        {
            columnCounts[column]--;
        }

        foreach (int row in down)
        {
            if (--rowCounts[row] < remaining - 1)
            {
                Fill(row, across);
            }
        }

        across.AddRange(down);
        foreach (int neighbour in across)
        {
            depths[neighbour] = Math.Max(depths[neighbour], depths[pivot] + 1);
            Requeue(neighbour);
        }
    }

    private void Fill(int row, List<int> added)
    {
        List<int> present = rows[row];
        int at = 0;
        foreach (int column in added)
        {
            if (at < present.Count && present[at] < column && ++at < present.Count && present[at] < column)
            {
                int found = present.BinarySearch(at, present.Count - at, column, null);
                at = found < 0 ? ~found : found;
            }

            if (column != row && (at == present.Count || present[at] != column))
            {
                present.Insert(at, column);
                columns[column].Add(row);
                rowCounts[row]++;
                columnCounts[column]++;
            }
        }
    }

    private void Requeue(int i)
    {
        long cost = Math.Min((long)rowCounts[i] * columnCounts[i], int.MaxValue);
        long priority = 1 + ((cost * ((2 * DepthLimit) + Math.Min(depths[i], DepthLimit))) << 24) + depths[i];
        if (priority != queuedPriorities[i])
        {
            queue.Enqueue(i, queuedPriorities[i] = priority);
        }
    }
}

/// <summary>A step of the elimination: the pivot's column, and the entries below it and to its right.</summary>
internal readonly record struct Pivot(int Column, int Below, int Beside)
{
    public long MultiplyAdds => (long)Below * Beside;

    public int Entries => 1 + Below + Beside;
}
