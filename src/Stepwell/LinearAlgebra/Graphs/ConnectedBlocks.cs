namespace Stepwell.LinearAlgebra;

/// <summary>
/// Goes through the sets of rows and columns that nonzero entries tie together, without allocating. An empty row or
/// column is its own block.
/// </summary>
internal sealed class ConnectedBlocks(SparsityPattern pattern)
{
    private const int None = -1;

    // The vertices are the rows, followed by the columns. Those of a block form a list in ascending order.
    private readonly int[] parent = new int[2 * pattern.Size];
    private readonly int[] firstOfRoot = new int[2 * pattern.Size], next = new int[2 * pattern.Size];
    private readonly int[] members = new int[2 * pattern.Size];
    private int position, rowCount, count;

    public ReadOnlySpan<int> Rows => members.AsSpan(..rowCount);

    public ReadOnlySpan<int> Columns => members.AsSpan(rowCount..count);

    /// <summary>Finds the blocks of a matrix with these entries, and stands before the first.</summary>
    public void Begin(ReadOnlySpan<double> values)
    {
        for (int vertex = 0; vertex < parent.Length; vertex++)
        {
            parent[vertex] = vertex;
            firstOfRoot[vertex] = None;
        }

        for (int row = 0; row < pattern.Size; row++)
        {
            for (int k = pattern.RowStarts[row]; k < pattern.RowStarts[row + 1]; k++)
            {
                if (values[k] != 0)
                {
                    parent[Root(pattern.Size + pattern.Columns[k])] = Root(row);
                }
            }
        }

        for (int vertex = parent.Length - 1; vertex >= 0; vertex--)
        {
            ref int first = ref firstOfRoot[Root(vertex)];
            (next[vertex], first) = (first, vertex);
        }

        position = 0;
    }

    public bool MoveNext()
    {
        while (position < parent.Length && firstOfRoot[Root(position)] != position)
        {
            position++;
        }

        if (position == parent.Length)
        {
            return false;
        }

        (rowCount, count) = (0, 0);
        for (int vertex = position++; vertex != None; vertex = next[vertex])
        {
            members[count++] = vertex % pattern.Size;
            rowCount += vertex < pattern.Size ? 1 : 0;
        }

        return true;
    }

    private int Root(int vertex)
    {
        while (parent[vertex] != vertex)
        {
            vertex = parent[vertex] = parent[parent[vertex]];
        }

        return vertex;
    }
}
