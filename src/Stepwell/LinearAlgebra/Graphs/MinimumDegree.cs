namespace Stepwell.LinearAlgebra;

/// <summary>
/// A fill-reducing order by approximate minimum degree (Amestoy, Davis and Duff, 1996). An eliminated vertex becomes
/// a clique that stands for its fill, and vertices with the same neighbours are merged and go together.
/// </summary>
internal sealed class MinimumDegree
{
    // Each vertex's range of the list holds its cliques first, then its plain neighbours. It never grows.
    private readonly int[] starts, list, cliqueCounts, lengths;
    private readonly int[]?[] cliques;
    private readonly int[] cliqueWeights, weightOutside, outsideKnownFor;
    private readonly int[] weights, degrees, nextMerged, lastMerged;
    private readonly int[] inCliqueOf, seenWith, scratch;
    private readonly long[] signatures;
    private readonly DegreeQueue queue;
    private readonly int[] order;
    private int ordered, remaining, comparisons;

    private MinimumDegree(SparsityPattern graph)
    {
        int size = remaining = graph.Size;
        (starts, list, cliques) = (graph.RowStarts, new int[graph.Count], new int[]?[size]);
        (cliqueCounts, lengths, degrees) = (new int[size], new int[size], new int[size]);
        (cliqueWeights, weightOutside, seenWith) = (new int[size], new int[size], new int[size]);
        (outsideKnownFor, inCliqueOf) = (Permutation.Filled(size, -1), Permutation.Filled(size, -1));
        (nextMerged, lastMerged) = (Permutation.Filled(size, -1), Permutation.Identity(size));
        (weights, scratch, signatures) = (Permutation.Filled(size, 1), new int[size], new long[size]);
        (queue, order) = (new DegreeQueue(size), new int[size]);
    }

    /// <summary>The vertices of an undirected graph in the order of elimination.</summary>
    public static int[] Order(SparsityPattern graph)
    {
        var search = new MinimumDegree(graph);
        search.PutHubsLast(graph);
        search.Connect(graph);
        while (search.remaining > 0)
        {
            search.Eliminate(search.queue.TakeLowest());
        }

        return search.order;
    }

    /// <summary>Whether a vertex touches so many others that it is best left out of a search and put last.</summary>
    public static bool IsHub(SparsityPattern graph, int vertex) =>
        graph.ColumnsOf(vertex).Length > Math.Max(16, 10 * Math.Sqrt(graph.Size));

    private void PutHubsLast(SparsityPattern graph)
    {
        for (int vertex = 0; vertex < graph.Size; vertex++)
        {
            if (IsHub(graph, vertex))
            {
                weights[vertex] = 0;
                order[--remaining] = vertex;
            }
        }
    }

    private void Connect(SparsityPattern graph)
    {
        for (int vertex = 0; vertex < graph.Size; vertex++)
        {
            if (weights[vertex] == 0)
            {
                continue;
            }

            foreach (int neighbour in graph.ColumnsOf(vertex))
            {
                if (neighbour != vertex && weights[neighbour] > 0)
                {
                    list[starts[vertex] + lengths[vertex]++] = neighbour;
                }
            }

            queue.Add(vertex, degrees[vertex] = lengths[vertex]);
        }
    }

    private Span<int> CliquesOf(int vertex) => list.AsSpan(starts[vertex], cliqueCounts[vertex]);

    private Span<int> ListOf(int vertex) => list.AsSpan(starts[vertex], lengths[vertex]);

    private void Eliminate(int pivot)
    {
        Emit(pivot);
        int[] members = FormClique(pivot);
        MeasureOverlaps(pivot, members);
        foreach (int member in members)
        {
            Reconnect(member, pivot);
        }

        MergeTwins(members);
        foreach (int member in members)
        {
            cliqueWeights[pivot] += weights[member];
        }

        foreach (int member in members)
        {
            if (weights[member] > 0)
            {
                degrees[member] = Math.Min(degrees[member] + cliqueWeights[pivot], remaining) - weights[member];
                queue.Add(member, degrees[member]);
            }
        }
    }

    private void Emit(int vertex)
    {
        remaining -= weights[vertex];
        weights[vertex] = 0;
        for (int merged = vertex; merged >= 0; merged = nextMerged[merged])
        {
            order[ordered++] = merged;
        }
    }

    private int[] FormClique(int pivot)
    {
        int count = 0;
        foreach (int clique in CliquesOf(pivot))
        {
            Collect(cliques[clique]);
            cliques[clique] = null;
        }

        Collect(ListOf(pivot)[cliqueCounts[pivot]..]);
        return cliques[pivot] = scratch[..count];

        void Collect(ReadOnlySpan<int> vertices)
        {
            foreach (int vertex in vertices)
            {
                if (weights[vertex] > 0 && inCliqueOf[vertex] != pivot)
                {
                    inCliqueOf[vertex] = pivot;
                    scratch[count++] = vertex;
                    queue.Remove(vertex, degrees[vertex]);
                }
            }
        }
    }

    /// <summary>Finds how much of each neighbouring clique lies outside the new one.</summary>
    private void MeasureOverlaps(int pivot, int[] members)
    {
        foreach (int member in members)
        {
            foreach (int clique in CliquesOf(member))
            {
                if (outsideKnownFor[clique] != pivot)
                {
                    (outsideKnownFor[clique], weightOutside[clique]) = (pivot, cliqueWeights[clique]);
                }

                weightOutside[clique] -= weights[member];
            }
        }
    }

    /// <summary>
    /// Drops what the new clique covers from a member's list, and bounds its degree outside the clique.
    /// </summary>
    private void Reconnect(int member, int pivot)
    {
        Span<int> entries = ListOf(member);
        int kept = 0, outside = 0;
        foreach (int clique in entries[..cliqueCounts[member]])
        {
            if (cliques[clique] is not null && weightOutside[clique] > 0)
            {
                outside += weightOutside[entries[kept++] = clique];
            }
        }

        int keptCliques = kept;
        foreach (int neighbour in entries[cliqueCounts[member]..])
        {
            if (weights[neighbour] > 0 && inCliqueOf[neighbour] != pivot)
            {
                outside += weights[entries[kept++] = neighbour];
            }
        }

        entries[kept] = entries[keptCliques];
        entries[keptCliques] = pivot;
        (cliqueCounts[member], lengths[member]) = (keptCliques + 1, kept + 1);
        degrees[member] = Math.Min(degrees[member], outside);
        if (outside == 0)
        {
            Emit(member);
        }
    }

    private void MergeTwins(int[] members)
    {
        Span<long> keys = signatures.AsSpan(0, members.Length);
        for (int k = 0; k < members.Length; k++)
        {
            int hash = 0;
            foreach (int entry in ListOf(members[k]))
            {
                hash += entry;
            }

            keys[k] = ((long)hash << 32) | (uint)members[k];
        }

        keys.Sort();
        for (int k = 0; k < keys.Length; k++)
        {
            int vertex = (int)keys[k];
            for (int j = k + 1; weights[vertex] > 0 && j < keys.Length && keys[j] >> 32 == keys[k] >> 32; j++)
            {
                int other = (int)keys[j];
                if (weights[other] > 0 && HaveSameList(vertex, other))
                {
                    (weights[vertex], weights[other]) = (weights[vertex] + weights[other], 0);
                    (nextMerged[lastMerged[vertex]], lastMerged[vertex]) = (other, lastMerged[other]);
                }
            }
        }
    }

    private bool HaveSameList(int a, int b)
    {
        comparisons++;
        foreach (int entry in ListOf(a))
        {
            seenWith[entry] = comparisons;
        }

        foreach (int entry in ListOf(b))
        {
            if (seenWith[entry] != comparisons)
            {
                return false;
            }
        }

        return lengths[a] == lengths[b];
    }

    /// <summary>A doubly linked list of vertices for each degree.</summary>
    private sealed class DegreeQueue(int size)
    {
        private readonly int[] heads = Permutation.Filled(size + 1, -1);
        private readonly int[] next = new int[size], previous = new int[size];
        private int lowest;

        public void Add(int vertex, int degree)
        {
            (next[vertex], previous[vertex]) = (heads[degree], -1);
            if (heads[degree] >= 0)
            {
                previous[heads[degree]] = vertex;
            }

            heads[degree] = vertex;
            lowest = Math.Min(lowest, degree);
        }

        public void Remove(int vertex, int degree)
        {
            (previous[vertex] >= 0 ? ref next[previous[vertex]] : ref heads[degree]) = next[vertex];
            if (next[vertex] >= 0)
            {
                previous[next[vertex]] = previous[vertex];
            }
        }

        public int TakeLowest()
        {
            while (heads[lowest] < 0)
            {
                lowest++;
            }

            int vertex = heads[lowest];
            Remove(vertex, lowest);
            return vertex;
        }
    }
}
