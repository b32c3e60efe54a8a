namespace Stepwell.LinearAlgebra;

/// <summary>
/// An undirected graph searched breadth first from a vertex at its edge (Cuthill and McKee, 1969). That order gives a
/// narrow band, and since every level cuts the graph in two, the widest one tells how much fill to expect.
/// </summary>
internal sealed class LevelStructure
{
    private readonly SparsityPattern graph;
    private readonly bool[] isVisited;

    public LevelStructure(SparsityPattern graph)
    {
        this.graph = graph;
        isVisited = new bool[graph.Size];
        Order = new int[graph.Size];
        int count = 0;
        for (int vertex = 0; vertex < graph.Size; vertex++)
        {
            if (MinimumDegree.IsHub(graph, vertex))
            {
                isVisited[Order[count++] = vertex] = true;
            }
        }

        int hubs = count;
        for (int vertex = 0; vertex < graph.Size; vertex++)
        {
            if (!isVisited[vertex])
            {
                int end = Search(vertex, count).End;
                foreach (int reached in Order.AsSpan(count..end))
                {
                    isVisited[reached] = false;
                }

                (count, int width) = Search(Order[end - 1], count);
                Width = Math.Max(Width, width + hubs);
            }
        }
    }

    public int[] Order { get; }

    public int Width { get; }

    private (int End, int Width) Search(int root, int first)
    {
        int end = first, width = 0;
        Order[end++] = root;
        isVisited[root] = true;
        for (int next = first, levelEnd = first; next < end; next++)
        {
            if (next == levelEnd)
            {
                (width, levelEnd) = (Math.Max(width, end - next), end);
            }

            foreach (int neighbour in graph.ColumnsOf(Order[next]))
            {
                if (!isVisited[neighbour])
                {
                    isVisited[neighbour] = true;
                    Order[end++] = neighbour;
                }
            }
        }

        return (end, width);
    }
}
