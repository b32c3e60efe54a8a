namespace Stepwell.Expressions;

/// <summary>Shorthand for building nodes, and the operations that are spelt in terms of others.</summary>
internal static class Algebra
{
    private const int LargestMultipliedPower = 12;

    public static int Add(this ExpressionGraph graph, int a, int b) => graph.Apply(Op.Add, a, b);

    public static int Subtract(this ExpressionGraph graph, int a, int b) => graph.Apply(Op.Subtract, a, b);

    public static int Multiply(this ExpressionGraph graph, int a, int b) => graph.Apply(Op.Multiply, a, b);

    public static int Divide(this ExpressionGraph graph, int a, int b) => graph.Apply(Op.Divide, a, b);

    public static int Negate(this ExpressionGraph graph, int a) => graph.Apply(Op.Negate, a);

    public static int Select(this ExpressionGraph graph, int condition, int a, int b) =>
        graph.Apply(Op.Select, condition, a, b);

    /// <summary>a^b, by multiplications and a square root where b is a small multiple of one half.</summary>
    public static int Power(this ExpressionGraph graph, int a, int b)
    {
        double exponent = graph.IsConstant(b) && !graph.IsConstant(a) ? graph[b].Value : double.NaN;
        double size = Math.Abs(exponent);
        if (!double.IsInteger(2 * size) || size > LargestMultipliedPower)
        {
            return graph.Apply(Op.Power, a, b);
        }

        int power = WholePower(graph, a, (int)size);
        if (!double.IsInteger(size))
        {
            power = graph.Multiply(power, graph.Apply(Op.Sqrt, a));
        }

        return exponent < 0 ? graph.Divide(graph.One, power) : power;
    }

    private static int WholePower(ExpressionGraph graph, int a, int exponent)
    {
        if (exponent == 0)
        {
            return graph.One;
        }

        int root = WholePower(graph, a, exponent / 2);
        return graph.Multiply(graph.Multiply(root, root), exponent % 2 == 1 ? a : graph.One);
    }
}
