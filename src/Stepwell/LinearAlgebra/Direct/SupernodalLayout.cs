using System.Runtime.InteropServices;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// The structure of an LU with pivots on the diagonal, cut into supernodes. The leaves of the elimination tree come
/// first, one column each. The other columns are grouped in fours that share their rows, padded with the identity
/// where a group is short, so that a row of a group fills a SIMD register. U has the structure of L transposed.
/// </summary>
internal sealed class SupernodalLayout
{
    public const int Width = 4;

    private readonly SparsityPattern pattern;

    public SupernodalLayout(SparsityPattern pattern, EliminationTree tree)
    {
        this.pattern = pattern;
        Positions = new int[pattern.Size];
        List<int> unknowns = PlaceLeaves(tree);
        LeafCount = unknowns.Count;
        PlaceGroups(tree, unknowns);
        PaddedSize = unknowns.Count;
        Nodes = new Supernode[LeafCount + ((PaddedSize - LeafCount) / Width)];
        Rows = FindRows(tree.Graph, unknowns);
        (UpdateStarts, Updates) = FindUpdates();
        Padding = [.. Enumerable.Range(0, PaddedSize).Where(k => unknowns[k] < 0).Select(k => SlotOf(k, k))];
    }

    /// <summary>The place of each unknown in the padded order.</summary>
    public int[] Positions { get; }

    public int PaddedSize { get; }

    public int LeafCount { get; }

    public Supernode[] Nodes { get; }

    /// <summary>For each supernode, the positions of the rows below its diagonal block, ascending.</summary>
    public int[] Rows { get; }

    /// <summary>The numbers stored for L with the diagonal blocks. Those for U follow.</summary>
    public int LowerLength { get; private set; }

    public int UpperLength { get; private set; }

    /// <summary>The slots of the diagonal entries that belong to no unknown.</summary>
    public int[] Padding { get; }

    public int[] UpdateStarts { get; }

    /// <summary>
    /// For each supernode, the earlier ones that change it, with the first of their rows that it owns.
    /// </summary>
    public (int Node, int Row)[] Updates { get; }

    /// <summary>The slot of each of the pattern's entries.</summary>
    public int[] Slots => field ??= FindSlots();

    private List<int> PlaceLeaves(EliminationTree tree)
    {
        var leaves = new List<int>();
        for (int step = 0; step < pattern.Size; step++)
        {
            if (IsLeaf(tree, step))
            {
                Positions[tree.Order[step]] = leaves.Count;
                leaves.Add(tree.Order[step]);
            }
        }

        return leaves;
    }

    // A childless column that has the same rows as its parent is better off in the parent's group.
    private static bool IsLeaf(EliminationTree tree, int step) =>
        (step == 0 || tree.Parents[step - 1] != step)
        && (tree.Parents[step] != step + 1 || step + 1 == tree.Order.Length
            || tree.Counts[step] != tree.Counts[step + 1] + 1);

    private void PlaceGroups(EliminationTree tree, List<int> unknowns)
    {
        for (int step = 0, previous = -1; step <= pattern.Size; step++)
        {
            if (step < pattern.Size && IsLeaf(tree, step))
            {
                continue;
            }

            // A group is a path in the tree, so its last column has the rows of all the others.
            bool continues = step < pattern.Size && previous >= 0 && tree.Parents[previous] == step;
            while (!continues && (unknowns.Count - LeafCount) % Width != 0)
            {
                unknowns.Add(-1);
            }

            if (step < pattern.Size)
            {
                Positions[tree.Order[previous = step]] = unknowns.Count;
                unknowns.Add(tree.Order[step]);
            }
        }
    }

    private int NodeAt(int position) => position < LeafCount ? position : LeafCount + ((position - LeafCount) / Width);

    // A supernode has the rows of its own columns in the matrix, and those that its children pass up.
    private int[] FindRows(SparsityPattern graph, List<int> unknowns)
    {
        var rows = new List<int>();
        int[] lastSeenBy = Permutation.Filled(PaddedSize, -1);
        int[] firstChild = Permutation.Filled(Nodes.Length, -1), sibling = new int[Nodes.Length];
        for (int node = 0, first = 0; node < Nodes.Length; node++)
        {
            int width = node < LeafCount ? 1 : Width, start = rows.Count;
            for (int position = first; position < first + width && unknowns[position] >= 0; position++)
            {
                foreach (int neighbour in graph.ColumnsOf(unknowns[position]))
                {
                    Add(Positions[neighbour], node, first + width);
                }
            }

            for (int child = firstChild[node]; child >= 0; child = sibling[child])
            {
                for (int k = 0; k < Nodes[child].RowCount; k++)
                {
                    Add(rows[Nodes[child].RowStart + k], node, first + width);
                }
            }

            int count = rows.Count - start;
            CollectionsMarshal.AsSpan(rows)[start..].Sort();
            Nodes[node] = new(first, start, count, LowerLength, UpperLength);
            LowerLength = checked(LowerLength + (width * (width + count)));
            UpperLength = checked(UpperLength + (width * count));
            if (count > 0)
            {
                (sibling[node], firstChild[NodeAt(rows[start])]) = (firstChild[NodeAt(rows[start])], node);
            }

            first += width;
            if (node == LeafCount - 1)
            {
                (LowerLength, UpperLength) = ((LowerLength + Width - 1) & -Width, (UpperLength + Width - 1) & -Width);
            }
        }

        return [.. rows];

        void Add(int row, int node, int firstBelow)
        {
            if (row >= firstBelow && lastSeenBy[row] != node)
            {
                lastSeenBy[row] = node;
                rows.Add(row);
            }
        }
    }

    private (int[] Starts, (int, int)[] Updates) FindUpdates()
    {
        var updates = new List<(int, int)>();
        var targets = new List<int>();
        for (int node = 0; node < Nodes.Length; node++)
        {
            ReadOnlySpan<int> rows = Rows.AsSpan(Nodes[node].RowStart, Nodes[node].RowCount);
            for (int k = 0; k < rows.Length; k++)
            {
                if (k == 0 || NodeAt(rows[k]) != targets[^1])
                {
                    targets.Add(NodeAt(rows[k]));
                    updates.Add((node, k));
                }
            }
        }

        (int[] starts, int[] members) = Permutation.GroupBy(CollectionsMarshal.AsSpan(targets), Nodes.Length);
        return (starts, Array.ConvertAll(members, k => updates[k]));
    }

    private int[] FindSlots()
    {
        int[] slots = new int[pattern.Count];
        for (int row = 0, k = 0; row < pattern.Size; row++)
        {
            foreach (int column in pattern.ColumnsOf(row))
            {
                slots[k++] = SlotOf(Positions[row], Positions[column]);
            }
        }

        return slots;
    }

    private int SlotOf(int row, int column)
    {
        (int near, int far) = (Math.Min(row, column), Math.Max(row, column));
        Supernode node = Nodes[NodeAt(near)];
        int width = near < LeafCount ? 1 : Width;
        if (far < node.First + width)
        {
            return node.Lower + ((row - node.First) * width) + column - node.First;
        }

        int offset = (Rows.AsSpan(node.RowStart, node.RowCount).BinarySearch(far) * width) + near - node.First;
        return offset + (row > column ? node.Lower + (width * width) : LowerLength + node.Upper);
    }

    /// <param name="First">The position of the first column.</param>
    /// <param name="RowStart">Where its rows start in <see cref="Rows"/>.</param>
    /// <param name="RowCount">The number of rows below the diagonal block.</param>
    /// <param name="Lower">Where the diagonal block is stored, by rows. The rows of L follow it.</param>
    /// <param name="Upper">Where the columns of U are stored, counted from the end of L.</param>
    internal readonly record struct Supernode(int First, int RowStart, int RowCount, int Lower, int Upper);
}
