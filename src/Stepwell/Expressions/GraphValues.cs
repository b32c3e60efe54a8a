namespace Stepwell.Expressions;

/// <summary>Evaluates a whole graph plainly, for set-up and diagnosis. Stepping uses kernels.</summary>
internal static class GraphValues
{
    /// <summary>The value of every node. Switches, and states and parameters that are not given, are NaN.</summary>
    public static double[] Of(ExpressionGraph graph, double t, ReadOnlySpan<double> y, ReadOnlySpan<double> parameters)
    {
        var values = new double[graph.Count];
        Fill(graph, values, 0, t, y, parameters);
        return values;
    }

    /// <summary>Computes the values from node <paramref name="first"/> on, given those before it.</summary>
    public static void Fill(
        ExpressionGraph graph, Span<double> values, int first, double t, ReadOnlySpan<double> y,
        ReadOnlySpan<double> parameters)
    {
        for (int i = first; i < values.Length; i++)
        {
            Node node = graph[i];
            values[i] = node.Op switch
            {
                Op.Constant => node.Value,
                Op.Time => t,
                Op.State => node.Index < y.Length ? y[node.Index] : double.NaN,
                Op.Parameter => node.Index < parameters.Length ? parameters[node.Index] : double.NaN,
                Op.Switch => double.NaN,
                _ => graph.Compute(node, values[node.A], values[Math.Max(node.B, 0)], values[Math.Max(node.C, 0)]),
            };
        }
    }
}
