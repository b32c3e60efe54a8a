namespace Stepwell.Expressions;

/// <summary>
/// Passes the weight of a node (the derivative of some result by it) on to its operands, without making NaN.
/// </summary>
/// <remarks>
/// A finite result can hide an infinite or NaN part: in the branch not taken, in 1/(1 + exp(1000)), in (K/0)^-n. The
/// weight of such a part is exactly zero. So the weights that can vanish in this way are remembered, and where one
/// meets a factor that may not be finite, the product is made zero by a test. Polynomials need no tests.
/// </remarks>
internal sealed class ChainRule(ExpressionGraph graph)
{
    private readonly HashSet<int> vanishing = [];
    private readonly Singularities singularities = new(graph);

    /// <summary>Whether an operation has a derivative by its first (0), second or third operand.</summary>
    public static bool Differentiates(Op op, int position) =>
        op == Op.Select ? position > 0 : Operations.Of(op).Shape != Shape.Staircase;

    /// <summary>The weight that a node gives to one of its operands.</summary>
    public int Pass(int weight, int number, int position)
    {
        Node node = graph[number];
        bool first = position == 0;
        switch (node.Op)
        {
            case Op.Add or Op.Fast or Op.Smooth:
            case Op.Subtract when first:
                return weight;
            case Op.Subtract or Op.Negate:
                return Product(weight, graph.Constant(-1));
            case Op.Multiply:
                return Product(weight, first ? node.B : node.A);
            case Op.Select:
                return Gate(node.A, weight, open: position == 1);
            case Op.Min:
                return Gate(graph.Apply(Op.LessOrEqual, node.A, node.B), weight, open: first);
            case Op.Max:
                return Gate(graph.Apply(Op.LessOrEqual, node.B, node.A), weight, open: first);
            default:
                bool absorbsInfinity = Operations.Of(node.Op).AbsorbsInfinity && !(node.Op == Op.Divide && first);
                return Mark(Product(weight, Slope(number, first)), absorbsInfinity);
        }
    }

    public int Product(int weight, int slope)
    {
        (double a, int x) = Factor(weight);
        (double b, int y) = Factor(slope);
        bool merges = (x == graph.One || y == graph.One) && double.IsNormal(a * b);
        int product = merges ? Scale(a * b, graph.Multiply(x, y)) : graph.Multiply(weight, slope);
        bool canVanish = CanVanish(weight);
        if (canVanish && singularities.MayNotBeFinite(slope))
        {
            product = graph.Select(weight, product, graph.Zero);
        }

        return Mark(product, canVanish || CanVanish(slope));
    }

    public int Sum(int first, int second)
    {
        if (first == graph.Zero)
        {
            return second;
        }

        (double a, int x) = Factor(first);
        (double b, int y) = Factor(second);
        int sum = x == y ? Scale(a + b, x) : graph.Add(first, second);
        return Mark(sum, CanVanish(first) && CanVanish(second));
    }

    private int Slope(int value, bool first)
    {
        Node node = graph[value];
        Operation operation = Operations.Of(node.Op);
        var operands = new Operands(new(graph, node.A), new(graph, Math.Max(node.B, 0)), new(graph, value));
        return (first ? operation.Slope : operation.SlopeBySecond)!(operands).In(graph);
    }

    private int Gate(int condition, int weight, bool open) =>
        Mark(open ? graph.Select(condition, weight, graph.Zero) : graph.Select(condition, graph.Zero, weight), true);

    /// <summary>A node as a number times the rest, so that the numbers of a product or sum can be merged.</summary>
    private (double Number, int Node) Factor(int number)
    {
        Node node = graph[number];
        switch (node.Op)
        {
            case Op.Constant:
                return (node.Value, graph.One);
            case Op.Negate:
                (double inner, int rest) = Factor(node.A);
                return (-inner, rest);
            case Op.Multiply when graph.IsConstant(node.A):
                return (graph[node.A].Value, node.B);
            case Op.Multiply when graph.IsConstant(node.B):
                return (graph[node.B].Value, node.A);
            default:
                return (1, number);
        }
    }

    // The sign stays outside, so that a gain and a loss share one multiplication.
    private int Scale(double number, int node)
    {
        int scaled = Math.Abs(number) == 1 ? node : graph.Multiply(graph.Constant(Math.Abs(number)), node);
        return number < 0 ? graph.Negate(scaled) : scaled;
    }

    private bool CanVanish(int weight) => vanishing.Count > 0 && vanishing.Contains(weight);

    private int Mark(int weight, bool canVanish)
    {
        if (canVanish && !graph.IsConstant(weight))
        {
            vanishing.Add(weight);
        }

        return weight;
    }
}
