using Stepwell.Foundation;

namespace Stepwell.Systems;

/// <summary>One integrator's view of M y' = fast(t, y) + slow(t, y). A part that is null is zero.</summary>
internal sealed record SplitSystem(OdeSystem Whole, OdeSystem? Fast, OdeSystem? Slow)
{
    public Func<Substep>? Substep { get; private init; }

    /// <summary>The parts of a problem. One that has none is all fast or all slow, as asked.</summary>
    public static SplitSystem Of(OdeProblem problem, OdeSystem whole, bool isFastByDefault)
    {
        (SolveContext context, MassOperator mass) = (whole.Context, whole.Mass);
        if (mass.IsSingular)
        {
            throw new ArgumentException($"The split method {context.Options.Method.Name} cannot solve algebraic "
                + "equations. Use auto, radau or bdf.");
        }

        if (problem.Parts is not null && problem.SeenBy(context).Parts is { } parts)
        {
            OdeProblem fast = parts.Fast.Mass == problem.Mass ? parts.Fast : parts.Fast with { Mass = problem.Mass };
            return new SplitSystem(
                whole,
                new DelegateSystem(fast, fast.RightSide!, context, mass)
                {
                    PreconditionerSource = fast.Preconditioner,
                    IsPart = true,
                },
                new DelegateSystem(problem, parts.Slow, context, mass))
            {
                Substep = parts.Substep,
            };
        }

        return (whole as SymbolicSystem)?.Function.Parts is var (marked, rest)
            ? new SplitSystem(
                whole,
                new SymbolicSystem(marked, context, mass) { PreconditionerSource = problem.Preconditioner },
                new SymbolicSystem(rest, context, mass))
            : new SplitSystem(whole, isFastByDefault ? whole : null, isFastByDefault ? null : whole);
    }

    /// <summary>What to tell the user of a problem that has no parts.</summary>
    public string? Warning => Fast is not null && Slow is not null ? null
        : $"The problem has no fast part, so {Whole.Context.Options.Method.Name} takes all of it "
            + $"{(Slow is null ? "implicitly" : "as slow, with no substeps")}. "
            + "Mark the fast terms with fast(...), or use OdeProblem.Split.";

    /// <summary>M⁻¹ fast(t, y).</summary>
    public void FastSlope(double t, AlignedArray y, AlignedArray slope) => Slope(Fast, t, y, slope);

    /// <summary>M⁻¹ slow(t, y).</summary>
    public void SlowSlope(double t, AlignedArray y, AlignedArray slope) => Slope(Slow, t, y, slope);

    private static void Slope(OdeSystem? part, double t, AlignedArray y, AlignedArray slope)
    {
        if (part is null)
        {
            slope.Span.Clear();
            return;
        }

        part.Evaluate(t, y, slope);
        part.Mass.Solve(slope);
    }
}
