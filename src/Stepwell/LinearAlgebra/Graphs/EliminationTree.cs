namespace Stepwell.LinearAlgebra;

/// <summary>
/// The fill that an undirected graph gets from elimination on the diagonal, in minimum degree order. Steps are
/// numbered so that each subtree is contiguous, which puts columns with like structure side by side.
/// </summary>
internal sealed class EliminationTree
{
    public EliminationTree(SparsityPattern graph)
    {
        Graph = graph;
        int[] order = MinimumDegree.Order(graph);
        Order = InPostorder(order, FindParents(graph, order));
        Parents = FindParents(graph, Order);
        Counts = CountColumns();
        foreach (int count in Counts)
        {
            Entries += (2.0 * count) + 1;
            MultiplyAdds += (double)count * count;
        }
    }

    public SparsityPattern Graph { get; }

    /// <summary>The vertex that each step eliminates.</summary>
    public int[] Order { get; }

    /// <summary>The first later step that each step changes, or the number of steps if there is none.</summary>
    public int[] Parents { get; }

    /// <summary>The entries below the diagonal in each column of L.</summary>
    public int[] Counts { get; }

    /// <summary>The entries of L and U together.</summary>
    public double Entries { get; }

    public double MultiplyAdds { get; }

    // Liu's algorithm, with path compression.
    private static int[] FindParents(SparsityPattern graph, int[] order)
    {
        int size = order.Length;
        int[] stepOf = Permutation.Inverse(order);
        int[] parents = Permutation.Filled(size, size), ancestors = Permutation.Filled(size, size);
        for (int step = 0; step < size; step++)
        {
            foreach (int neighbour in graph.ColumnsOf(order[step]))
            {
                for (int node = stepOf[neighbour], next; node < step; node = next)
                {
                    (next, ancestors[node]) = (ancestors[node], step);
                    parents[node] = next == size ? step : parents[node];
                }
            }
        }

        return parents;
    }

    private static int[] InPostorder(int[] order, int[] parents)
    {
        int size = order.Length;
        int[] descendants = new int[size + 1], freeEnd = new int[size + 1], result = new int[size];
        for (int step = 0; step < size; step++)
        {
            descendants[parents[step]] += descendants[step] + 1;
        }

        // Each subtree takes the last free stretch of its parent's range, with its own root at the end.
        freeEnd[size] = size;
        for (int step = size - 1; step >= 0; step--)
        {
            freeEnd[step] = freeEnd[parents[step]] - 1;
            freeEnd[parents[step]] -= descendants[step] + 1;
            result[freeEnd[step]] = order[step];
        }

        return result;
    }

    // Row k of L holds the tree's paths from k's earlier neighbours up to k.
    private int[] CountColumns()
    {
        int[] stepOf = Permutation.Inverse(Order), counts = new int[Order.Length], lastRow = new int[Order.Length];
        for (int step = 0; step < Order.Length; step++)
        {
            foreach (int neighbour in Graph.ColumnsOf(Order[step]))
            {
                for (int node = stepOf[neighbour]; node < step && lastRow[node] != step; node = Parents[node])
                {
                    lastRow[node] = step;
                    counts[node]++;
                }
            }
        }

        return counts;
    }
}
