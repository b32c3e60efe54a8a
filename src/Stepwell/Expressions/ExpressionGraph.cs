namespace Stepwell.Expressions;

/// <summary>
/// Expressions as numbered nodes, each stored once. An operand always has a smaller number than its user, so every
/// pass over the graph is a plain loop, however deep the expression.
/// </summary>
/// <remarks>
/// Not thread-safe while it grows. A pass that extends a shared graph works on a <see cref="Clone"/>.
/// </remarks>
internal sealed class ExpressionGraph
{
    private readonly NodeSet nodes;
    private readonly List<LookupTable> tables;

    public ExpressionGraph()
        : this(new NodeSet(), [])
    {
    }

    private ExpressionGraph(NodeSet nodes, List<LookupTable> tables)
    {
        (this.nodes, this.tables) = (nodes, tables);
        Zero = Constant(0);
        One = Constant(1);
        Time = nodes.Add(new Node(Op.Time), Dependence.Time);
    }

    public int Zero { get; }

    public int One { get; }

    public int Time { get; }

    public int Count => nodes.Count;

    public IReadOnlyList<LookupTable> Tables => tables;

    /// <summary>What a printed formula calls a state, a parameter or a switch.</summary>
    public Func<Node, string> NameOf { get; set; } = leaf => $"{leaf.Op}{leaf.Index}";

    public Node this[int node] => nodes[node];

    public Dependence DependenceOf(int node) => node < 0 ? Dependence.None : nodes.DependenceOf(node);

    /// <summary>Whether a node can change within a step.</summary>
    public bool Moves(int node) => (DependenceOf(node) & Dependence.Moving) != 0;

    public bool IsConstant(int node) => nodes[node].Op == Op.Constant;

    public int Constant(double value) =>
        nodes.Add(new Node(Op.Constant, Payload: BitConverter.DoubleToInt64Bits(value + 0.0)), Dependence.None);

    public int State(int index) => nodes.Add(new Node(Op.State, Payload: index), Dependence.State);

    public int Parameter(int index) => nodes.Add(new Node(Op.Parameter, Payload: index), Dependence.Parameter);

    public int Switch(int index) => nodes.Add(new Node(Op.Switch, Payload: index), Dependence.Switch);

    /// <summary>The index of a table, which is added unless it is there.</summary>
    public int AddTable(LookupTable table)
    {
        int index = tables.LastIndexOf(table);
        if (index < 0)
        {
            index = tables.Count;
            tables.Add(table);
        }

        return index;
    }

    /// <summary>The node for an operation, or for something simpler with the same value.</summary>
    public int Apply(Op op, int a, int b = -1, int c = -1, int table = 0)
    {
        var node = op is Op.Add or Op.Multiply && a > b ? new Node(op, b, a) : new Node(op, a, b, c, table);
        Dependence dependence = DependenceOf(a) | DependenceOf(b) | DependenceOf(c);
        if (dependence == Dependence.None)
        {
            return Constant(Compute(node, nodes[a].Value, b < 0 ? 0 : nodes[b].Value, c < 0 ? 0 : nodes[c].Value));
        }

        return Simplify(node) ?? nodes.Add(node, dependence);
    }

    /// <summary>The value of a node that is not a leaf, given the values of its operands.</summary>
    public double Compute(Node node, double a, double b, double c) => node.Op switch
    {
        Op.Segment => tables[node.Index].Segment(a),
        Op.Lookup => tables[node.Index].At(a),
        _ => Operations.Apply(node.Op, a, b, c),
    };

    /// <summary>The indices of the states or of the switches that one node reads, at a cost by its own size.</summary>
    public int[] LeavesUnder(int root, Dependence kind)
    {
        List<int> found = DependenceOf(root).HasFlag(kind) ? [root] : [];
        HashSet<int> seen = [];
        for (int k = 0; k < found.Count; k++)
        {
            Node node = nodes[found[k]];
            found.AddRange(((int[])[node.A, node.B, node.C]).Where(
                operand => DependenceOf(operand).HasFlag(kind) && seen.Add(operand)));
        }

        return [.. from number in found where nodes[number].IsLeaf select nodes[number].Index];
    }

    /// <summary>For each node, whether one of the roots needs it. What lies in smooth() may be left out.</summary>
    public bool[] Reachable(IEnumerable<int> roots, bool entersSmooth = true)
    {
        var needed = new bool[Count];
        foreach (int root in roots)
        {
            needed[root] = true;
        }

        for (int i = Count - 1; i >= 0; i--)
        {
            if (needed[i] && (entersSmooth || nodes[i].Op != Op.Smooth))
            {
                foreach (int operand in (ReadOnlySpan<int>)[nodes[i].A, nodes[i].B, nodes[i].C])
                {
                    if (operand >= 0)
                    {
                        needed[operand] = true;
                    }
                }
            }
        }

        return needed;
    }

    /// <summary>Builds anew, operands first, every node that the roots reach, and returns the new roots.</summary>
    /// <param name="roots">The nodes to rebuild.</param>
    /// <param name="replace">
    /// Is given a node's number and the node with its operands rebuilt. Returns what stands for it, or -1 for the same
    /// operation.
    /// </param>
    public int[] Rewrite(int[] roots, Func<int, Node, int> replace)
    {
        bool[] needed = Reachable(roots);
        var rebuilt = new int[needed.Length];
        for (int i = 0; i < needed.Length; i++)
        {
            if (needed[i])
            {
                Node old = nodes[i];
                Node node = old with { A = Rebuilt(old.A), B = Rebuilt(old.B), C = Rebuilt(old.C) };
                int chosen = replace(i, node);
                rebuilt[i] =
                    chosen >= 0 ? chosen : node == old ? i : Apply(node.Op, node.A, node.B, node.C, node.Index);
            }
        }

        return Array.ConvertAll(roots, Rebuilt);

        int Rebuilt(int operand) => operand < 0 ? -1 : rebuilt[operand];
    }

    /// <summary>A copy with the same node numbers.</summary>
    public ExpressionGraph Clone() => new(nodes.Clone(), [.. tables]);

    // Signs move outward, where a sum takes them in for free. No rule changes the rounding of a finite result.
    private int? Simplify(Node node) => node.Op switch
    {
        Op.Add when node.A == Zero => node.B,
        Op.Add when IsNegation(node.B) => Apply(Op.Subtract, node.A, nodes[node.B].A),
        Op.Add when IsNegation(node.A) => Apply(Op.Subtract, node.B, nodes[node.A].A),
        Op.Subtract when node.B == Zero => node.A,
        Op.Subtract when node.A == Zero => Apply(Op.Negate, node.B),
        Op.Subtract when IsNegation(node.B) => Apply(Op.Add, node.A, nodes[node.B].A),
        Op.Multiply or Op.Divide when node.A == Zero => Zero,
        Op.Multiply when node.A == One => node.B,
        Op.Multiply when IsMinusOne(node.A) => Apply(Op.Negate, node.B),
        Op.Multiply or Op.Divide when IsMinusOne(node.B) => Apply(Op.Negate, node.A),
        Op.Multiply or Op.Divide when IsNegation(node.A) => Apply(Op.Negate, Apply(node.Op, nodes[node.A].A, node.B)),
        Op.Multiply or Op.Divide when IsNegation(node.B) => Apply(Op.Negate, Apply(node.Op, node.A, nodes[node.B].A)),
        Op.Divide or Op.Power when node.B == One => node.A,
        Op.Negate when IsNegation(node.A) => nodes[node.A].A,
        Op.Min or Op.Max when node.A == node.B => node.A,
        Op.And when node.A == Zero || node.B == Zero => Zero,
        Op.Or when node.A == One || node.B == One => One,
        Op.Select when IsConstant(node.A) => node.A == Zero ? node.C : node.B,
        Op.Select when node.B == node.C => node.B,
        _ => null,
    };

    private bool IsNegation(int node) => nodes[node].Op == Op.Negate;

    private bool IsMinusOne(int node) => nodes[node] is { Op: Op.Constant, Value: -1 };
}
