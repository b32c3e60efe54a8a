using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;

namespace Stepwell.Tests.Kernels;

public sealed class LoopTests
{
    private readonly ExpressionGraph graph = new();

    public static TheoryData<int[], int, bool, bool> Grids => new()
    {
        { [150], 1, false, false },
        { [101], 2, false, true },
        { [101], 3, true, false },
        { [12, 19], 2, false, true },
        { [19, 12], 2, true, false },
        { [7, 6, 7], 1, false, false },
        { [6, 6, 11], 2, true, true },
    };

    [Theory]
    [MemberData(nameof(Grids))]
    public void RandomStencilsRunAsLoopsAndAgreeWithPlainArithmetic(
        int[] sides, int fields, bool interleaved, bool periodic)
    {
        var random = new Random(sides.Sum());
        int[] outputs = Stencil(sides, fields, interleaved, periodic, random);
        GraphFunction function = Evaluation.Check(graph, outputs, outputs.Length, random);
        Assert.True(function.HasLoops || Hardware.Width == 1);
    }

    [Fact]
    public void ThreadsGiveTheSameBits()
    {
        var random = new Random(5);
        int[] outputs = Stencil([80, 70], 2, true, false, random);
        Assert.True(Evaluation.Check(graph, outputs, outputs.Length, random, threads: 3).HasLoops);
    }

    [Fact]
    public void OutputsMayBeScatteredRepeatedOrConstant()
    {
        var random = new Random(6);
        int[] values = Stencil([300], 1, false, false, random);
        int[] outputs =
        [
            .. values.SelectMany(
                (value, i) => new[] { value, graph.Constant(i % 5), graph.State(i), values[i / 2], graph.Time }),
        ];
        Evaluation.Check(graph, outputs, values.Length, random);
    }

    [Fact]
    public void RunningSumsAndDenseCouplingsAreRight()
    {
        const int Size = 180;
        var outputs = new List<int>();
        int running = graph.Time;
        for (int i = 0; i < Size; i++)
        {
            running = graph.Apply(Op.Add, running, graph.Apply(Op.Sin, graph.State(i)));
            IEnumerable<int> row =
                Enumerable.Range(0, Size).Select(j => Times(graph.Constant(1.0 / (2 + i + (3 * j))), graph.State(j)));
            outputs.Add(Times(running, Sum(row)));
        }

        Assert.True(Evaluation.Check(graph, [.. outputs], Size, new Random(7)).HasLoops);
    }

    [Fact]
    public void ALargeIrregularNetworkIsRight()
    {
        var random = new Random(8);
        int Species() => graph.State(random.Next(3000));
        int[] rates = [.. Enumerable.Range(0, 9000).Select(_ =>
            Times(Times(graph.Constant(random.NextDouble()), Species()), Species()))];
        int[] outputs = [.. Enumerable.Range(0, 3000).Select(_ => Sum(random.GetItems(rates, random.Next(1, 15))))];
        Assert.True(Evaluation.Check(graph, outputs, 3000, random).HasLoops);
    }

    /// <summary>
    /// Nonlinear fluxes between neighbours, a varying coefficient, a forcing, a global mean and random reactions.
    /// </summary>
    private int[] Stencil(int[] sides, int fields, bool interleaved, bool periodic, Random random)
    {
        int points = sides.Aggregate((a, b) => a * b);
        int Index(int field, int point) => interleaved ? (point * fields) + field : (field * points) + point;
        int At(int field, int point) => point < 0 ? graph.Parameter(0) : graph.State(Index(field, point));
        int Flux(int field, int from, int to) =>
            graph.Apply(Op.Exp, graph.Apply(Op.Subtract, At(field, from), At(field, to)));
        int Neighbour(int point, int axis, int step)
        {
            int stride = sides[(axis + 1)..].Aggregate(1, (a, b) => a * b), place = point / stride % sides[axis];
            int moved = (place + step + sides[axis]) % sides[axis];
            return periodic || moved == place + step ? point + ((moved - place) * stride) : -1;
        }

        int mean = Sum(Enumerable.Range(0, points).Select(point => At(0, point)));
        int forcing = graph.Apply(Op.Cos, graph.Time);
        int[] outputs = new int[fields * points];
        for (int field = 0; field < fields; field++)
        {
            Op[] ops =
                random.GetItems([Op.Add, Op.Subtract, Op.Multiply, Op.Divide, Op.Min, Op.Max, Op.Less, Op.Atan2], 2);
            for (int point = 0; point < points; point++)
            {
                int reaction =
                    graph.Apply(ops[0], At(field, point), graph.Apply(ops[1], At(fields - 1 - field, point), forcing));
                int divergence = Sum(sides.Select((_, axis) => graph.Apply(
                    Op.Subtract,
                    Flux(field, Neighbour(point, axis, -1), point),
                    Flux(field, point, Neighbour(point, axis, 1)))));
                int coefficient = Times(graph.Parameter(1), graph.Constant(2 + point));
                outputs[Index(field, point)] = Sum([reaction, graph.Apply(Op.Divide, divergence, coefficient), mean]);
            }
        }

        return outputs;
    }

    private int Times(int a, int b) => graph.Apply(Op.Multiply, a, b);

    private int Sum(IEnumerable<int> terms) => terms.Aggregate((a, b) => graph.Apply(Op.Add, a, b));
}
