using CsCheck;
using Stepwell.Expressions;
using Stepwell.Structure;

namespace Stepwell.Tests.Expressions;

public class EnclosureTests
{
    private static readonly Op[] Operators = [.. Enum.GetValues<Op>().Where(
        op => op > Op.Switch && op is not (Op.Segment or Op.Lookup))];

    [Fact]
    public void AnEnclosureHoldsEverySampledValueOfARandomFormula() => Gen.Int.Sample(
        seed =>
        {
            var random = new Random(seed);
            ExpressionGraph graph = RandomGraph(random);
            Interval[] box = [RandomRange(random), RandomRange(random), RandomRange(random)];
            Interval[] ranges = IntervalEvaluator.Of(graph, leaf => box[leaf.Op == Op.Time ? 2 : leaf.Index]);
            for (int sample = 0; sample < 20; sample++)
            {
                double[] point = Array.ConvertAll(box, range => Within(range, random));
                double[] values = GraphValues.Of(graph, point[2], point, []);
                var hasValue = new bool[graph.Count];
                for (int i = 0; i < graph.Count; i++)
                {
                    Node node = graph[i];
                    hasValue[i] = double.IsFinite(values[i])
                        && Array.TrueForAll([node.A, node.B, node.C], operand => operand < 0 || hasValue[operand]);
                    Assert.True(
                        !hasValue[i] || ranges[i].Widened(1e-13 * Math.Abs(values[i])).Holds(values[i]),
                        $"{node} is {values[i]}, outside {ranges[i].Low} to {ranges[i].High}");
                }
            }
        },
        seed: "0000000000001",
        iter: 3000);

    [Theory]
    [InlineData("Sin", 0.5, 2, 0.479425538604203, 1)]
    [InlineData("Cos", 1, 4, -1, 0.5403023058681398)]
    [InlineData("Tan", 1, 2, double.NegativeInfinity, double.PositiveInfinity)]
    [InlineData("Sqrt", -1, 4, 0, 2)]
    [InlineData("Cosh", -1, 0.5, 1, 1.5430806348152437)]
    [InlineData("Abs", -3, 2, 0, 3)]
    public void TheRangeOfAFunctionIsTight(string op, double from, double to, double low, double high)
    {
        Interval range = Operations.Of(Enum.Parse<Op>(op)).Enclose(new(from, to), default);
        Assert.Equal(low, range.Low, 1e-15);
        Assert.Equal(high, range.High, 1e-15);
    }

    private static ExpressionGraph RandomGraph(Random random)
    {
        var graph = new ExpressionGraph();
        List<int> nodes = [graph.State(0), graph.State(1), graph.Time, graph.Constant(random.Next(-6, 7) / 2.0)];
        for (int k = 0; k < 12; k++)
        {
            Op op = Operators[random.Next(Operators.Length)];
            int Operand() => nodes[random.Next(nodes.Count)];
            nodes.Add(graph.Apply(op, Operand(), op >= Op.Add ? Operand() : -1, op == Op.Select ? Operand() : -1));
        }

        return graph;
    }

    private static Interval RandomRange(Random random)
    {
        double low = random.Next(4) == 0 ? random.Next(-2, 3) : (random.NextDouble() - 0.5) * 8;
        return new(low, low + (random.Next(8) == 0 ? 0 : Math.Pow(10, (4 * random.NextDouble()) - 3)));
    }

    private static double Within(Interval range, Random random) => random.Next(5) switch
    {
        0 => range.Low,
        1 => range.High,
        _ => Math.Min(range.High, range.Low + (random.NextDouble() * range.Width)),
    };
}
