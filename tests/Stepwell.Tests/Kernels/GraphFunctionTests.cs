using CsCheck;
using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;

namespace Stepwell.Tests.Kernels;

public sealed unsafe class GraphFunctionTests
{
    [Theory]
    [InlineData(40, 60)]
    [InlineData(2500, 3)]
    public void TapeAndIlAgreeWithPlainArithmeticOnRandomGraphs(int size, int graphs)
    {
        var random = new Random(size);
        for (int trial = 0; trial < graphs; trial++)
        {
            var graph = new ExpressionGraph();
            int[] nodes = RandomNodes(graph, random, size);
            Evaluation.Check(graph, random.GetItems(nodes, size / 4), 6, random);
        }
    }

    [Fact]
    public void LongSumsKeepTheirSigns() => Gen.Bool.Array[1, 200].Sample(
        signs =>
        {
            var graph = new ExpressionGraph();
            int sum = graph.Time;
            for (int i = 0; i < signs.Length; i++)
            {
                int term = graph.Apply(Op.Multiply, graph.State(i), graph.Constant(i - 5));
                sum = i % 7 == 0
                    ? graph.Apply(Op.Subtract, term, sum)
                    : graph.Apply(signs[i] ? Op.Add : Op.Subtract, sum, term);
            }

            Evaluation.Check(graph, [sum], signs.Length, new Random(1));
        },
        seed: "0000000000001",
        iter: 20,
        threads: 1);

    [Theory]
    [InlineData(Compilation.Never)]
    [InlineData(Compilation.Eager)]
    public void JumpsAndEdgesOfDomainsSeeTheRoundingThatWasWritten(Compilation mode)
    {
        var graph = new ExpressionGraph();
        int Square(int state) => graph.Apply(Op.Multiply, graph.State(state), graph.State(state));
        int[] outputs =
        [
            graph.Apply(Op.Floor, graph.Apply(Op.Divide, graph.Time, graph.Constant(49))),
            graph.Apply(Op.Sqrt, graph.Apply(Op.Subtract, Square(0), Square(1))),
        ];
        Assert.Equal([1, 0], Evaluation.Scalar(new GraphFunction(graph, outputs), mode, 2, 49, [0.1, 0.1]));
    }

    [Theory]
    [InlineData((int)Op.Exp, 1e-15)]
    [InlineData((int)Op.Log, 1e-15)]
    [InlineData((int)Op.Sin, 5e-16)]
    [InlineData((int)Op.Cos, 5e-16)]
    [InlineData((int)Op.Power, 3e-14)]
    public void ALaneIsAccurateAndIgnoresItsNeighbours(int code, double tolerance)
    {
        var graph = new ExpressionGraph();
        var op = (Op)code;
        var function =
            new GraphFunction(graph, [graph.Apply(op, graph.State(0), op == Op.Power ? graph.Parameter(2) : -1)]);
        var random = new Random(code);
        double[] special =
            [0, 1, Math.PI, -Math.PI / 2, 1e-310, 709.5, -730, 1e7, 1e300, double.NaN, double.PositiveInfinity];
        double Next() => random.Next(6) == 0
            ? special[random.Next(special.Length)]
            : (random.NextDouble() - 0.3) * Math.Pow(10, random.Next(-9, 7));
        double[][] Run(double[][] y) => Evaluation.Lanes(function, Compilation.Eager, 1, new double[8], y);
        for (int trial = 0; trial < 300; trial++)
        {
            double[][] y = [.. Enumerable.Range(0, 8).Select(_ => new[] { Next() })];
            double[][] mixed = Run(y);
            for (int lane = 0; lane < 8; lane++)
            {
                double expected = Operations.Apply(op, y[lane][0], Evaluation.Parameters[2]), actual = mixed[lane][0];
                Assert.Equal(Run([.. Enumerable.Repeat(y[lane], 8)])[0][0], actual);
                Assert.True(
                    expected.Equals(actual) || Math.Abs(actual - expected) <= tolerance * Math.Abs(expected),
                    $"{op}({y[lane][0]}) is {actual}, not {expected}.");
            }
        }
    }

    [Fact]
    public void BindingAgainChangesTheUniformsAndNothingAllocates()
    {
        var graph = new ExpressionGraph();
        int rate = graph.Apply(Op.Select, graph.Switch(0), graph.Parameter(0), graph.Constant(8));
        ScalarEvaluator evaluator = new GraphFunction(graph, [graph.Apply(Op.Divide, graph.State(0), rate)])
            .CreateScalar(Compilation.Eager, Workers.Single);
        double y = 2, first, second;
        double[] four = [4], on = [1], off = [0];
        evaluator.Bind(four, on);
        evaluator.Run(0, &y, &first);
        long before = GC.GetAllocatedBytesForCurrentThread();
        evaluator.Bind(four, off);
        evaluator.Run(0, &y, &second);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal((0.5, 0.25), (first, second));
    }

    [Fact]
    public void ValuesOfTimeAloneFollowBothTheTimeAndTheParameters()
    {
        var graph = new ExpressionGraph();
        int wave = graph.Apply(Op.Sin, graph.Apply(Op.Add, graph.Time, graph.Parameter(0)));
        ScalarEvaluator evaluator = new GraphFunction(graph, [graph.Apply(Op.Multiply, wave, graph.State(0))])
            .CreateScalar(Compilation.Eager, Workers.Single);
        double y = 2, result;
        foreach (double phase in new[] { 1, 2 })
        {
            evaluator.Bind([phase], []);
            foreach (double t in new[] { 0, 0, 0.5, 0 })
            {
                y++;
                evaluator.Run(t, &y, &result);
                Assert.Equal(y * Math.Sin(t + phase), result);
            }
        }
    }

    [Theory]
    [InlineData(Compilation.Never, false, false)]
    [InlineData(Compilation.WhenWorthwhile, false, true)]
    [InlineData(Compilation.Eager, true, true)]
    public void AKernelIsCompiledWhenItsModeSays(Compilation mode, bool atFirst, bool afterLongUse)
    {
        Instruction[] negate = [new(Code.Load), new(Code.Negate, 0), Instruction.Memory(Code.Store, 1, 0, 1)];
        var kernel = new TapedKernel(new Routine(negate, 1));
        KernelRunner runner = kernel.CreateRunner(mode);
        Assert.Equal(atFirst, runner.IsCompiled);
        double x = 3, result = 0;
        for (int call = 0; call < 6_000_000; call++)
        {
            runner.Run(&x, &result, null, null);
        }

        Assert.Equal((afterLongUse, -3), (runner.IsCompiled, result));
        Assert.Equal(afterLongUse, kernel.CreateRunner(Compilation.WhenWorthwhile).IsCompiled);
    }

    /// <summary>
    /// Mostly sums and products, with every other operation among them, and few enough levels to stay tame.
    /// </summary>
    private static int[] RandomNodes(ExpressionGraph graph, Random random, int count)
    {
        int table = graph.AddTable(new LookupTable([-1, 0.1, 0.5, 1.5], "knots"));
        int[] constants = [.. new[] { -1, 2, 3, 0.5, -1.5, 0.3, 5 }.Select(graph.Constant)];
        List<int> nodes =
            [graph.Time, graph.Parameter(0), graph.Parameter(1), graph.Switch(0), graph.Switch(1), .. constants];
        nodes.AddRange(Enumerable.Range(0, 12).Select(i => graph.State(i % 6)));
        int leaves = nodes.Count;
        int Pick() => nodes[random.Next(3) == 0 ? random.Next(leaves) : random.Next(nodes.Count)];
        while (nodes.Count < leaves + count)
        {
            var op = (Op)(random.Next(3) > 0
                ? random.Next((int)Op.Add, (int)Op.Divide)
                : random.Next((int)Op.Negate, (int)Op.Select + 1));
            int b = op < Op.Add ? -1 : op == Op.Power ? constants[random.Next(constants.Length)] : Pick();
            int a = op is Op.Sin or Op.Cos or Op.Tan or Op.Power ? nodes[random.Next(leaves)] : Pick();
            nodes.Add(graph.Apply(op, a, b, op == Op.Select ? Pick() : -1, table));
        }

        return [.. nodes];
    }
}
