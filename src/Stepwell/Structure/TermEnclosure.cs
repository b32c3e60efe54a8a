using System.Runtime.CompilerServices;
using Stepwell.Expressions;
using Term = Stepwell.Structure.SharpTerms.Term;

namespace Stepwell.Structure;

/// <summary>
/// Encloses some <see cref="SharpTerms"/> over a stretch of the solution, and bounds what samples of it can miss.
/// </summary>
/// <remarks>
/// A stretch resolves a curve if the argument sweeps at most the curve's own scale, and a corner if it stays on one
/// side. Whatever is made of resolved operations is smooth on the scale of the stretch, and samples show it. One that
/// is not resolved may do anything within its range, and that much is passed on to the formulas as hidden.
/// </remarks>
internal sealed class TermEnclosure(SharpTerms sharp)
{
    // Over its own scale, no curve is steeper than this many times its mean slope.
    private const double Steepness = 6;

    private readonly Term[] terms = sharp.Terms;
    private readonly Interval[] ranges = Array.ConvertAll(sharp.Terms, term => (Interval)term.Node.Value);
    private readonly double[] hidden = new double[sharp.Terms.Length];

    public SharpTerms Terms => sharp;

    /// <summary>How many of its scales a curve may sweep: more than one where many samples share the stretch.</summary>
    public double Allowance { get; set; } = 1;

    /// <summary>Whether the last enclosure found a corner or a jump that the stretch does not resolve.</summary>
    public bool HasCorner { get; private set; }

    /// <summary>The range of an input, which the caller sets.</summary>
    public ref Interval Input(int k) => ref ranges[sharp.InputSlots[k]];

    public Interval Range(int slot) => ranges[slot];

    /// <summary>By how much a term can differ from what samples of it suggest.</summary>
    public double Hidden(int slot) => hidden[slot];

    /// <summary>Whether every sharp operation is resolved. This needs only the inputs of their arguments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsResolved()
    {
        foreach (int slot in sharp.ArgumentOperations)
        {
            ranges[slot] = IntervalEvaluator.Enclose(terms[slot].Node, ranges, sharp.Tables);
        }

        foreach (int slot in sharp.Sharp)
        {
            if (Unresolved(terms[slot]) > 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Finds the range of every term, and what is hidden in it.</summary>
    /// <param name="sampled">Empty, or for each slot the range that close samples of the term suggest.</param>
    /// <param name="polesCancel">Whether a term that is unbounded is known to stay near its samples.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Enclose(ReadOnlySpan<Interval> sampled = default, bool polesCancel = false)
    {
        HasCorner = false;
        for (int slot = 1; slot < terms.Length; slot++)
        {
            ref readonly Term term = ref terms[slot];
            if (term.Operation is null || !term.HasRange)
            {
                hidden[slot] = term.Carries ? PassedOn(term.Node) : 0;
                continue;
            }

            Interval range = IntervalEvaluator.Enclose(term.Node, ranges, sharp.Tables);
            range = polesCancel && range.IsUnbounded ? sampled[slot] : range;
            hidden[slot] = term.Carries ? double.MinNative(range.Width, HiddenIn(term, range)) : 0;
            if (!sampled.IsEmpty && range.Intersect(sampled[slot].Widened(hidden[slot])) is { IsEmpty: false } tight)
            {
                // Interval arithmetic takes x and f(x) to be independent, which samples do not.
                range = tight;
            }

            ranges[slot] = range;
        }
    }

    /// <summary>The value of every term at one point, given those of the inputs in their slots.</summary>
    public void Evaluate(Span<double> values)
    {
        for (int slot = 1; slot < terms.Length; slot++)
        {
            if (terms[slot] is { Operation: not null, Node: var node })
            {
                double a = values[node.A], b = values[Math.Max(node.B, 0)], c = values[Math.Max(node.C, 0)];
                values[slot] = sharp.Compute(node, a, b, c);
            }
        }
    }

    /// <summary>
    /// How far a sharp operation can stray from a smooth curve: 0 if it is resolved, and at most its range.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Unresolved(in Term term)
    {
        ref readonly Node node = ref term.Node;
        if (term.Shape != Shape.Curve || node.Op == Op.Multiply)
        {
            return UnresolvedIfNoCurve(term);
        }

        bool isResolved = term.Scale.Covers(ranges[node.A], ranges[node.B < 0 ? node.A : node.B], Allowance);
        return isResolved ? 0 : double.PositiveInfinity;
    }

    private double UnresolvedIfNoCurve(in Term term)
    {
        (Node node, Interval turn) = (term.Node, ranges[term.Turn]);
        if (term.Shape == Shape.Corner)
        {
            // A corner differs from its main branch only as far as it reaches onto the other side.
            return turn.Low < 0 && turn.High > 0 ? (node.Op == Op.Abs ? 2 : 1) * Math.Min(-turn.Low, turn.High) : 0;
        }

        bool isResolved = node.Op switch
        {
            Op.Less or Op.LessOrEqual or Op.Equal => !turn.HoldsZero || turn.IsPoint,
            Op.Multiply =>
                Operations.ExponentialSweep(IntervalEvaluator.Enclose(node, ranges, sharp.Tables)) <= Allowance,
            _ => IntervalEvaluator.Enclose(node, ranges, sharp.Tables).Width == 0,
        };
        return isResolved ? 0 : double.PositiveInfinity;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double HiddenIn(in Term term, Interval range)
    {
        double own = term.Shape == Shape.Polynomial ? 0 : Unresolved(term);
        HasCorner |= own > 0 && term.Shape != Shape.Curve;
        ref readonly Node node = ref term.Node;
        double inA = hidden[node.A], inB = node.B < 0 ? 0 : hidden[node.B];
        if (inA + inB == 0 && node.Op != Op.Select)
        {
            return own;
        }

        Interval a = ranges[node.A], b = node.B < 0 ? default : ranges[node.B];
        double passed = node.Op switch
        {
            Op.Min => Math.Max(a.Low > b.High ? 0 : inA, b.Low > a.High ? 0 : inB),
            Op.Max => Math.Max(a.High < b.Low ? 0 : inA, b.High < a.Low ? 0 : inB),
            Op.Divide => (inA + Interval.Times(inB, range.Magnitude)) / b.Mignitude,
            Op.Abs => inA,
            _ => term.Operation!.Shape switch
            {
                Shape.Polynomial => PassedOn(node),
                Shape.Curve => Steepness * Allowance * range.Width * (Share(inA, a) + Share(inB, b)),
                _ => double.PositiveInfinity,
            },
        };

        // Where a term has no value or overflows, nothing is known but its range.
        return double.IsNaN(passed) ? double.PositiveInfinity : own + passed;
    }

    /// <summary>What hides in a sum, a product, a choice or a quotient by what is smooth.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double PassedOn(in Node node)
    {
        double inA = hidden[node.A], inB = node.B < 0 ? 0 : hidden[node.B];
        return node.Op switch
        {
            Op.Multiply when inA + inB > 0 =>
                Interval.Times(inA, ranges[node.B].Magnitude) + Interval.Times(inB, ranges[node.A].Magnitude),
            Op.Divide when inA > 0 => inA / ranges[node.B].Mignitude,
            Op.Select when inA > 0 && !ranges[node.A].IsPoint => double.PositiveInfinity,
            Op.Select =>
                Math.Max(ranges[node.A].IsZero ? 0 : inB, Enclosures.IsTrue(ranges[node.A]) ? 0 : hidden[node.C]),
            _ => inA + inB,
        };
    }

    private static double Share(double part, Interval whole) => part == 0 ? 0 : part / whole.Width;
}
