using Stepwell.Expressions;

namespace Stepwell.Structure;

/// <summary>
/// A running error analysis (Higham, Accuracy and Stability of Numerical Algorithms, 3.3): evaluates formulas together
/// with first-order bounds on their rounding errors. The time, the states and the parameters count as exact.
/// </summary>
internal sealed class RoundingBounds
{
    /// <summary>The unit roundoff, 2⁻⁵³.</summary>
    public const double Roundoff = 1.1102230246251565e-16;

    private readonly ExpressionGraph graph;
    private readonly Node[] nodes;
    private readonly int[] roots;

    public RoundingBounds(ExpressionGraph graph, int[] formulas)
    {
        this.graph = graph;
        CancellationRisk[] risks = Cancellations.RisksOf(graph, formulas);
        Risk = risks.Max();
        formulas = [.. formulas.Select((node, k) => risks[k] == CancellationRisk.None ? graph.Zero : node)];
        bool[] needed = graph.Reachable(formulas);
        var places = new int[graph.Count];
        var kept = new List<Node>();
        for (int i = 0; i < graph.Count; i++)
        {
            if (needed[i])
            {
                Node node = graph[i];
                places[i] = kept.Count;
                kept.Add(node with { A = Place(node.A), B = Place(node.B), C = Place(node.C) });
            }
        }

        nodes = [.. kept];
        roots = Array.ConvertAll(formulas, Place);

        int Place(int node) => node < 0 ? 0 : places[node];
    }

    /// <summary>The highest among the formulas. Those that have none are left out, and read as an exact 0.</summary>
    public CancellationRisk Risk { get; }

    /// <summary>The length of the room that <see cref="Evaluate"/> needs.</summary>
    public int Room => 2 * nodes.Length;

    /// <summary>A formula's value, from the room that <see cref="Evaluate"/> has filled.</summary>
    public double Value(ReadOnlySpan<double> room, int formula) => room[roots[formula]];

    /// <summary>The bound on the error of <see cref="Value"/>. It is not a number where the value is none.</summary>
    public double Error(ReadOnlySpan<double> room, int formula) => room[nodes.Length + roots[formula]];

    public void Evaluate(double t, ReadOnlySpan<double> y, ReadOnlySpan<double> parameters, Span<double> room)
    {
        Span<double> values = room[..nodes.Length], errors = room.Slice(nodes.Length, nodes.Length);
        for (int i = 0; i < nodes.Length; i++)
        {
            ref readonly Node node = ref nodes[i];
            (double a, double b, double ofA, double ofB) =
                (values[node.A], values[node.B], errors[node.A], errors[node.B]);
            (values[i], errors[i]) = node.Op switch
            {
                Op.Constant => (node.Value, 0),
                Op.Time => (t, 0),
                Op.State => (y[node.Index], 0),
                Op.Parameter => (parameters[node.Index], 0),
                Op.Negate => (-a, ofA),
                Op.Fast or Op.Smooth => (a, ofA),
                Op.Add => Rounded(a + b, ofA + ofB),
                Op.Subtract => Rounded(a - b, ofA + ofB),
                Op.Multiply => Rounded(a * b, (Math.Abs(a) * ofB) + (Math.Abs(b) * ofA)),
                Op.Divide => Rounded(a / b, (ofA + (Math.Abs(a / b) * ofB)) / Math.Abs(b)),
                Op.Select => a != 0 ? (b, ofB) : (values[node.C], errors[node.C]),
                _ => Enclosed(node, a, b, ofA, ofB),
            };
        }
    }

    private static (double, double) Rounded(double value, double inherited) =>
        (value, inherited + (Roundoff * Math.Abs(value)));

    /// <summary>The side of a jump counts as exact: rounding only moves the jump a little.</summary>
    private (double, double) Enclosed(Node node, double a, double b, double ofA, double ofB)
    {
        double value = graph.Compute(node, a, b, 0);
        Operation operation = Operations.Of(node.Op);
        if (operation.Shape == Shape.Staircase)
        {
            return (value, 0);
        }

        if (ofA + ofB == 0)
        {
            return Rounded(value, 0);
        }

        Interval range = operation.Enclose(new Interval(a, a).Widened(ofA), new Interval(b, b).Widened(ofB));
        return Rounded(value, range.Width / 2);
    }
}
