using Stepwell.Expressions;
using static System.FormattableString;

namespace Stepwell.Structure;

/// <summary>Follows a NaN or an infinity down the graph to the operation that made it.</summary>
internal static class NotFiniteCause
{
    public static string? Of(
        ExpressionGraph graph, int node, double t, ReadOnlySpan<double> y, ReadOnlySpan<double> parameters)
    {
        double[] values = GraphValues.Of(graph, t, y, parameters);
        if (double.IsFinite(values[node]))
        {
            return null;
        }

        while (OperandToBlame(graph[node], values) is int operand)
        {
            node = operand;
        }

        Node culprit = graph[node];
        return culprit.Op switch
        {
            _ when culprit.A < 0 => null,
            Op.Lookup => $"it reads outside {graph.Tables[culprit.Index].Description}",
            Op.Divide => Invariant($"it divides {values[culprit.A]:G3} by {values[culprit.B]:G3}"),
            Op.Power => Invariant($"it raises {values[culprit.A]:G3} to the power {values[culprit.B]:G3}"),
            Op.Add or Op.Subtract or Op.Multiply => "it overflows",
            _ => Invariant($"it takes {culprit.Op.ToString().ToLowerInvariant()} of {values[culprit.A]:G3}"),
        };
    }

    private static int? OperandToBlame(Node node, double[] values)
    {
        if (node.Op == Op.Select)
        {
            return values[node.A] != 0 ? node.B : node.C;
        }

        return node.A >= 0 && !double.IsFinite(values[node.A]) ? node.A
            : node.B >= 0 && !double.IsFinite(values[node.B]) ? node.B
            : null;
    }
}
