using Stepwell.Expressions;
using static System.FormattableString;

namespace Stepwell.Structure;

/// <summary>The operation that made a NaN or an infinity, and what to do about it.</summary>
/// <param name="Text">A clause, such as "it divides 1 by 0".</param>
/// <param name="Remedy">A sentence without its full stop.</param>
internal sealed record NotFiniteCause(string Text, string Remedy)
{
    public const string RemedyForRoot = "If that is only noise, guard the root, as in sqrt(max(x, 0)), or declare "
        + "the state nonnegative";

    private const string RemedyForPole = "Keep the divisor away from zero";

    /// <summary>The <see cref="Text"/> of what <see cref="Find"/> finds.</summary>
    public static string? Of(
        ExpressionGraph graph, int node, double t, ReadOnlySpan<double> y, ReadOnlySpan<double> parameters) =>
        Find(graph, node, t, y, parameters)?.Text;

    /// <summary>Follows the node's value down the graph. Null if it is finite, or no operation is to blame.</summary>
    public static NotFiniteCause? Find(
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
        return culprit switch
        {
            { IsLeaf: true } => null,
            { Op: Op.Lookup } => new(
                $"it reads outside {graph.Tables[culprit.Index].Description}",
                "Extend the series, or read it only within its range"),
            { Op: Op.Divide } when values[culprit.A] != 0 && HasCancelled(graph, culprit.B, values) => new(
                Invariant($"it divides {values[culprit.A]:G3} by a difference that is 0, if only by rounding"),
                "Keep the divisor away from zero, or take the limit near it, as in "
                + "if(abs(x) < 1e-6, 1 - x/2, x/(exp(x) - 1))"),
            _ => Describe(culprit.Op, values[culprit.A], values[Math.Max(culprit.B, 0)]),
        };
    }

    private static NotFiniteCause Describe(Op op, double a, double b)
    {
        string text = op switch
        {
            Op.Add or Op.Subtract => Invariant($"it adds numbers of size {Math.Abs(a):G3} and {Math.Abs(b):G3}"),
            Op.Multiply => Invariant($"it multiplies {a:G3} by {b:G3}"),
            Op.Divide => Invariant($"it divides {a + 0.0:G3} by {b + 0.0:G3}"),
            Op.Power => Invariant($"it raises {a:G3} to the power {b:G3}"),
            _ => Invariant($"it takes {op.ToString().ToLowerInvariant()} of {a:G3}"),
        };
        return op switch
        {
            Op.Divide when a == 0 && b == 0 => new(
                text, "Give the limit of the quotient there, as in if(x == 0, 1, sin(x)/x), or start just beside it"),
            Op.Divide when b == 0 => new(text, RemedyForPole),
            Op.Power when a == 0 => new(text, "Keep the base of a negative power away from zero"),
            Op.Power when a < 0 && !double.IsInteger(b) => new(
                text, "A fractional power needs a base of at least 0. Write max(x, 0)^p, or sign(x)*abs(x)^p"),
            Op.Sqrt => new(text, RemedyForRoot),
            Op.Log or Op.Log10 => new(text, "Keep the argument of the logarithm above zero"),
            Op.Asin or Op.Acos => new(text, "Keep the argument between -1 and 1, as in min(max(x, -1), 1)"),
            _ => new(
                $"{text}, which overflows",
                "Check the signs and units, or let large factors cancel first, as in exp(a - b) for exp(a)/exp(b)"),
        };
    }

    /// <summary>Whether a node is a sum like exp(x) − 1, in which a curve has cancelled to nothing.</summary>
    private static bool HasCancelled(ExpressionGraph graph, int node, double[] values)
    {
        return values[node] == 0 && graph[node] is { Op: Op.Add or Op.Subtract } sum && values[sum.A] != 0
            && (IsCurve(graph[sum.A]) || IsCurve(graph[sum.B]));

        static bool IsCurve(Node term) => !term.IsLeaf && Operations.Of(term.Op).Shape == Shape.Curve;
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
