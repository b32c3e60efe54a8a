namespace Stepwell.LinearAlgebra;

/// <summary>The sets of unknowns that all depend on each other: strongly connected components (Tarjan, 1972).</summary>
internal static class IrreducibleBlocks
{
    /// <summary>The block of each unknown, from 0. A row refers only to its own block and to lower ones.</summary>
    public static int[] Of(SparsityPattern pattern)
    {
        int size = pattern.Size, visits = 0, blockCount = 0, openCount = 0;
        int[] blocks = Permutation.Filled(size, -1), nextEntry = pattern.RowStarts[..size];
        int[] visitNumber = new int[size], lowestReached = new int[size], path = new int[size], open = new int[size];
        for (int root = 0; root < size; root++)
        {
            path[0] = root;
            for (int depth = visitNumber[root] == 0 ? 0 : -1; depth >= 0;)
            {
                int vertex = path[depth];
                if (visitNumber[vertex] == 0)
                {
                    lowestReached[vertex] = visitNumber[vertex] = ++visits;
                    open[openCount++] = vertex;
                }

                if (nextEntry[vertex] == pattern.RowStarts[vertex + 1])
                {
                    CloseIfRoot(vertex);
                    depth--;
                    continue;
                }

                // An edge to a new vertex is looked at twice: on the way down, and again on the way back.
                int target = pattern.Columns[nextEntry[vertex]];
                if (visitNumber[target] == 0)
                {
                    path[++depth] = target;
                    continue;
                }

                nextEntry[vertex]++;
                if (blocks[target] < 0)
                {
                    lowestReached[vertex] = Math.Min(lowestReached[vertex], lowestReached[target]);
                }
            }
        }

        return blocks;

        void CloseIfRoot(int vertex)
        {
            if (lowestReached[vertex] == visitNumber[vertex])
            {
                while (blocks[vertex] < 0)
                {
                    blocks[open[--openCount]] = blockCount;
                }

                blockCount++;
            }
        }
    }
}
