namespace Stepwell.Expressions;

/// <summary>
/// Expressions as numbered nodes, each stored once. An operand always has a smaller number than its user, so every
/// pass over the graph is a plain loop, however deep the expression.
/// </summary>
/// <remarks>Not thread-safe while it grows. A pass that extends a shared graph works on a <see cref="Clone"/>.</remarks>
internal sealed class ExpressionGraph
{
    private readonly List<Node> nodes = [];
    private readonly List<Dependence> dependences = [];
    private readonly Dictionary<Node, int> numbers = [];
    private readonly List<LookupTable> tables = [];

    public ExpressionGraph()
    {
        Zero = Constant(0);
        One = Constant(1);
        Time = Intern(new Node(Op.Time), Dependence.Time);
    }

    public int Zero { get; }

    public int One { get; }

    public int Time { get; }

    public int Count => nodes.Count;

    public IReadOnlyList<LookupTable> Tables => tables;

    public Node this[int node] => nodes[node];

    public Dependence DependenceOf(int node) => node < 0 ? Dependence.None : dependences[node];

    public bool IsConstant(int node) => nodes[node].Op == Op.Constant;

    public int Constant(double value) =>
        Intern(new Node(Op.Constant, Payload: BitConverter.DoubleToInt64Bits(value + 0.0)), Dependence.None);

    public int State(int index) => Intern(new Node(Op.State, Payload: index), Dependence.State);

    public int Parameter(int index) => Intern(new Node(Op.Parameter, Payload: index), Dependence.Parameter);

    public int Switch(int index) => Intern(new Node(Op.Switch, Payload: index), Dependence.Switch);

    public int AddTable(LookupTable table)
    {
        tables.Add(table);
        return tables.Count - 1;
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

        return Simplify(node) ?? Intern(node, dependence);
    }

    /// <summary>The value of a node that is not a leaf, given the values of its operands.</summary>
    public double Compute(Node node, double a, double b, double c) => node.Op switch
    {
        Op.Segment => tables[node.Index].Segment(a),
        Op.Lookup => tables[node.Index].At(a),
        _ => Arithmetic.Apply(node.Op, a, b, c),
    };

    /// <summary>For each node, whether one of the roots needs it.</summary>
    public bool[] Reachable(IEnumerable<int> roots)
    {
        var needed = new bool[Count];
        foreach (int root in roots)
        {
            needed[root] = true;
        }

        for (int i = Count - 1; i >= 0; i--)
        {
            if (needed[i])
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

    /// <summary>A copy with the same node numbers.</summary>
    public ExpressionGraph Clone()
    {
        var copy = new ExpressionGraph();
        copy.tables.AddRange(tables);
        for (int i = copy.Count; i < Count; i++)
        {
            copy.Intern(nodes[i], dependences[i]);
        }

        return copy;
    }

    private int? Simplify(Node node) => node.Op switch
    {
        Op.Add when node.A == Zero => node.B,
        Op.Subtract when node.B == Zero => node.A,
        Op.Subtract when node.A == Zero => Apply(Op.Negate, node.B),
        Op.Multiply or Op.Divide when node.A == Zero => Zero,
        Op.Multiply when node.A == One => node.B,
        Op.Divide or Op.Power when node.B == One => node.A,
        Op.Negate when nodes[node.A].Op == Op.Negate => nodes[node.A].A,
        Op.Select when IsConstant(node.A) => node.A == Zero ? node.C : node.B,
        Op.Select when node.B == node.C => node.B,
        _ => null,
    };

    private int Intern(Node node, Dependence dependence)
    {
        if (!numbers.TryGetValue(node, out int number))
        {
            numbers[node] = number = nodes.Count;
            nodes.Add(node);
            dependences.Add(dependence);
        }

        return number;
    }
}
