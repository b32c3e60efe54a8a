using Stepwell.Expressions;
using Stepwell.Foundation;

namespace Stepwell.Integration;

/// <summary>
/// Evaluates a graph so that no part of it can hide. A condition, a maximum or a narrow pulse is flat almost
/// everywhere, so its true values at a few points say nothing of where it acts. Here arithmetic is done as written, and
/// every other operation has a stand-in that is defined everywhere and has no flat stretch. The results depend neither
/// on the numbering of the nodes nor on how sums, products and whole powers are arranged.
/// </summary>
internal static class StandIns
{
    /// <summary>Higher powers are as flat as pulses.</summary>
    private const int LargestTruePower = 16;

    /// <summary>Stand-ins are logarithmic above this size, so that a change shows alike in any units.</summary>
    private const double Tiny = 1e-40;

    /// <summary>At this frequency a stand-in passes a relative change on at about its size, however deep.</summary>
    private const double Frequency = 3;

    private static readonly Inexact One = Inexact.Rounded(1);

    /// <summary>A value for each node that the roots need.</summary>
    public static Inexact[] Of(ExpressionGraph graph, int[] roots, double t, double[] y, double[] parameters)
    {
        bool[] isNeeded = graph.Reachable(roots);
        Dictionary<(Op, int), Inexact> factors = [];
        var values = new Inexact[isNeeded.Length];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = isNeeded[i] ? Evaluate(graph[i]) : default;
        }

        return values;

        Inexact Evaluate(Node node)
        {
            Inexact a = Operand(node.A), b = Operand(node.B);
            return node.Op switch
            {
                Op.Constant => Inexact.Rounded(double.IsFinite(node.Value) ? node.Value : 1 / Tiny),
                Op.Time => Inexact.Rounded(t),
                Op.State => Inexact.Rounded(y[node.Index]),
                Op.Parameter => Inexact.Rounded(parameters[node.Index]),
                Op.Fast or Op.Smooth => a,
                Op.Negate => -a,
                Op.Add => a + b,
                Op.Subtract => a + -b,
                Op.Multiply => a * b,
                Op.Divide => a * b.Power(-1),
                Op.Power when graph.IsConstant(node.B) && double.IsInteger(b.Value)
                    && Math.Abs(b.Value) <= LargestTruePower => a.Power(b.Value),
                Op.Select => (a * b) + ((One + -a) * Operand(node.C)),
                Op.Min or Op.Max or Op.Equal or Op.And or Op.Or => Factor(node) * (Wave(a) + Wave(b)),
                _ => Factor(node) * Wave(a) * Wave(b).Power(-1),
            };
        }

        Inexact Operand(int node) => node < 0 ? default : values[node];

        Inexact Factor(Node node)
        {
            if (!factors.TryGetValue((node.Op, node.Index), out Inexact factor))
            {
                factors[(node.Op, node.Index)] = factor = FactorOf(graph, node);
            }

            return factor;
        }
    }

    /// <summary>Tells operations apart by their names, and measured series by all their numbers.</summary>
    private static Inexact FactorOf(ExpressionGraph graph, Node node)
    {
        var digest = new Digest(format: 2);
        digest.Add<char>(node.Op.ToString());
        digest.Add<double>(node.Op is Op.Segment or Op.Lookup ? graph.Tables[node.Index].Values : []);
        return Inexact.Rounded(Fingerprint.Irregular((long)digest.Value));
    }

    /// <summary>A wave between 1 and 3 in the logarithm of x.</summary>
    private static Inexact Wave(Inexact x)
    {
        (double sine, double cosine) = Math.SinCos(Frequency * Math.Asinh(x.Value / Tiny));
        double error = Frequency * Math.Abs(cosine) * x.Error / (Math.Abs(x.Value) + Tiny);
        return Inexact.Rounded(2 + sine) + new Inexact(0, error);
    }
}
