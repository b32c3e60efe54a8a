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
    private readonly List<bool> singular = [];

    /// <summary>Whether an operation has a derivative by its first (0), second or third operand.</summary>
    public static bool Differentiates(Op op, int position) => op switch
    {
        Op.Sign or Op.Floor or Op.Not or Op.Segment or Op.Lookup => false,
        Op.Less or Op.LessOrEqual or Op.Equal or Op.And or Op.Or => false,
        Op.Select => position > 0,
        _ => true,
    };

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
                int passed = Product(weight, Slope(number, first));
                bool absorbsInfinity = node.Op is Op.Exp or Op.Tanh or Op.Atan or Op.Atan2 or Op.Power
                    || (node.Op == Op.Divide && !first);
                return Mark(passed, absorbsInfinity);
        }
    }

    public int Product(int weight, int slope)
    {
        (double a, int x) = Factor(weight);
        (double b, int y) = Factor(slope);
        bool merges = (x == graph.One || y == graph.One) && double.IsNormal(a * b);
        int product = merges ? Scale(a * b, graph.Multiply(x, y)) : graph.Multiply(weight, slope);
        bool canVanish = CanVanish(weight);
        if (canVanish && MayBeSingular(slope))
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

    // Where a slope is infinite at the edge of a domain it is taken as 0: with a huge one, Newton's corrections would
    // be tiny and pass for convergence.
    private int Slope(int value, bool first)
    {
        (Op op, int a, int b, _, _) = graph[value];
        return op switch
        {
            Op.Divide when first => Reciprocal(b),
            Op.Divide => graph.Negate(graph.Multiply(value, Reciprocal(b))),
            Op.Abs => graph.Apply(Op.Sign, a),
            Op.Sqrt => QuotientOrZero(graph.Constant(0.5), value),
            Op.Exp => value,
            Op.Log => Reciprocal(a),
            Op.Log10 => graph.Divide(graph.Constant(1 / Math.Log(10)), a),
            Op.Sin => graph.Apply(Op.Cos, a),
            Op.Cos => graph.Negate(graph.Apply(Op.Sin, a)),
            Op.Tan => graph.Add(graph.One, Square(value)),
            Op.Asin or Op.Acos => QuotientOrZero(
                graph.Constant(op == Op.Asin ? 1 : -1), graph.Apply(Op.Sqrt, graph.Subtract(graph.One, Square(a)))),
            Op.Atan => Reciprocal(graph.Add(graph.One, Square(a))),
            Op.Sinh => graph.Apply(Op.Cosh, a),
            Op.Cosh => graph.Apply(Op.Sinh, a),
            Op.Tanh => graph.Subtract(graph.One, Square(value)),
            Op.Atan2 => QuotientOrZero(first ? b : graph.Negate(a), graph.Add(Square(a), Square(b))),
            Op.Power when first =>
                graph.Select(a, graph.Multiply(b, graph.Divide(value, a)), graph.Apply(Op.Equal, b, graph.One)),
            Op.Power => graph.Select(
                graph.Apply(Op.And, a, value),
                graph.Multiply(value, graph.Apply(Op.Log, graph.Apply(Op.Abs, a))),
                graph.Zero),
            _ => throw new ArgumentOutOfRangeException(nameof(value), op, "This operation has no slope."),
        };
    }

    private int Square(int a) => graph.Multiply(a, a);

    private int Reciprocal(int a) => graph.Divide(graph.One, a);

    private int QuotientOrZero(int a, int b) => graph.Select(b, graph.Divide(a, b), graph.Zero);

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

    private bool MayBeSingular(int number)
    {
        while (singular.Count <= number)
        {
            Node node = graph[singular.Count];
            singular.Add(node.Op switch
            {
                Op.Constant => !double.IsFinite(node.Value),
                Op.Divide => singular[node.A] || !graph.IsConstant(node.B) || node.B == graph.Zero,
                Op.Sqrt or Op.Exp or Op.Log or Op.Log10 or Op.Power or Op.Lookup => true,
                Op.Asin or Op.Acos or Op.Sinh or Op.Cosh => true,
                _ => (node.A >= 0 && singular[node.A]) || (node.B >= 0 && singular[node.B])
                    || (node.C >= 0 && singular[node.C]),
            });
        }

        return singular[number];
    }
}
