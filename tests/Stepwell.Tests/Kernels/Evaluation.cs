using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;

namespace Stepwell.Tests.Kernels;

/// <summary>Evaluates a graph plainly and through the kernels, at fixed parameters and switches.</summary>
internal static unsafe class Evaluation
{
    public static readonly double[] Parameters = [0.7, -1.3, 2.5];
    public static readonly double[] Switches = [1, 0];

    public static double[] Plain(ExpressionGraph graph, int[] outputs, double t, double[] y)
    {
        double[] values = new double[graph.Count];
        double At(int node) => node < 0 ? 0 : values[node];
        for (int i = 0; i < values.Length; i++)
        {
            Node node = graph[i];
            values[i] = node.Op switch
            {
                Op.Constant => node.Value,
                Op.Time => t,
                Op.State => y[node.Index],
                Op.Parameter => Parameters[node.Index],
                Op.Switch => Switches[node.Index],
                _ => graph.Compute(node, At(node.A), At(node.B), At(node.C)),
            };
        }

        return Array.ConvertAll(outputs, At);
    }

    public static double[] Scalar(
        GraphFunction function, Compilation mode, int count, double t, double[] y, int threads = 1)
    {
        ScalarEvaluator evaluator = function.CreateScalar(mode, new Workers(threads));
        evaluator.Bind(Parameters, Switches);
        double[] result = [.. Enumerable.Repeat(-7.0, count + 8)];
        fixed (double* state = y, output = result)
        {
            evaluator.Run(t, state, output);
        }

        Assert.All(result[count..], beyond => Assert.Equal(-7, beyond));
        return result[..count];
    }

    /// <summary>The outputs of each lane.</summary>
    public static double[][] Lanes(
        GraphFunction function, Compilation mode, int count, double[] t, double[][] y, int threads = 1)
    {
        LaneEvaluator evaluator = function.CreateLanes(mode, new Workers(threads));
        evaluator.Bind(Parameters, Switches);
        AlignedArray times = new(8), state = new(8 * y[0].Length), result = new(8 * count);
        t.CopyTo(times.Span);
        for (int k = 0; k < state.Length; k++)
        {
            state[k] = y[k % 8 % y.Length][k / 8];
        }

        evaluator.Run(times, state, result, y.Length);
        GC.KeepAlive((times, state, evaluator));
        return [.. y.Select((_, lane) => Enumerable.Range(0, count).Select(k => result[(8 * k) + lane]).ToArray())];
    }

    /// <summary>
    /// Checks both back ends, scalar and in lanes, against each other's bits and against the plain values.
    /// </summary>
    public static GraphFunction Check(ExpressionGraph graph, int[] outputs, int states, Random random, int threads = 1)
    {
        var function = new GraphFunction(graph, outputs);
        double[] t = Numbers(random, 4 + (2 * random.Next(3)));
        double[][] y = [.. t.Select(_ => Numbers(random, states))];
        double[] scalar = Scalar(function, Compilation.Never, outputs.Length, t[0], y[0]);
        Assert.Equal(scalar, Scalar(function, Compilation.Eager, outputs.Length, t[0], y[0], threads));
        Close(Plain(graph, outputs, t[0], y[0]), scalar);

        double[][] lanes = Lanes(function, Compilation.Never, outputs.Length, t, y);
        Assert.Equal(lanes, Lanes(function, Compilation.Eager, outputs.Length, t, y, threads));
        for (int lane = 0; lane < t.Length; lane++)
        {
            Close(Plain(graph, outputs, t[lane], y[lane]), lanes[lane]);
        }

        return function;
    }

    public static double[] Numbers(Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => (4 * random.NextDouble()) - 2)];

    private static void Close(double[] expected, double[] actual)
    {
        for (int k = 0; k < expected.Length; k++)
        {
            if (!expected[k].Equals(actual[k])
                && !(Math.Abs(expected[k] - actual[k]) <= 1e-9 * (1 + Math.Abs(expected[k]))))
            {
                Assert.Fail($"Output {k} is {actual[k]}, not {expected[k]}.");
            }
        }
    }
}
