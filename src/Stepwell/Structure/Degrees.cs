using Stepwell.Expressions;

namespace Stepwell.Structure;

/// <summary>How the nodes of a growing graph depend on time and the states, while the switches stay.</summary>
internal sealed class Degrees(ExpressionGraph graph)
{
    private readonly List<(byte Degree, bool IsPolynomial)> known = [];

    /// <summary>Its degree as a polynomial in time, the states, and all that is no polynomial in them.</summary>
    public int Of(int node) => Find(node).Degree;

    /// <summary>Whether it is a sum of multiples of time and the states, and a constant.</summary>
    public bool IsAffine(int node) => Find(node) is { Degree: <= 1, IsPolynomial: true };

    public bool IsLinearInTime(int node) => IsAffine(node) && !graph.DependenceOf(node).HasFlag(Dependence.State);

    private (int Degree, bool IsPolynomial) Find(int number)
    {
        for (int i = known.Count; i <= number; i++)
        {
            (int degree, bool isPolynomial) = graph.Moves(i) ? Combine(graph[i]) : (0, true);
            known.Add(((byte)Math.Min(degree, byte.MaxValue), isPolynomial));
        }

        return number < 0 ? (0, true) : known[number];
    }

    private (int Degree, bool IsPolynomial) Combine(Node node)
    {
        var (a, b, c) = (Find(node.A), Find(node.B), Find(node.C));
        return node.Op switch
        {
            Op.Time or Op.State => (1, true),
            Op.Negate or Op.Fast or Op.Smooth => a,
            Op.Add or Op.Subtract => (Math.Max(a.Degree, b.Degree), a.IsPolynomial && b.IsPolynomial),
            Op.Multiply => (a.Degree + b.Degree, a.IsPolynomial && b.IsPolynomial),
            Op.Divide when b.Degree == 0 => a,
            Op.Select when a.Degree == 0 => (Math.Max(b.Degree, c.Degree), b.IsPolynomial && c.IsPolynomial),
            _ => (1, false),
        };
    }
}
