using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Structure;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>Works out what went wrong, and says when, in which state, why, and what to try.</summary>
internal sealed class Failures(OdeProblem problem, OdeSystem system)
{
    private readonly SolveContext context = system.Context;

    /// <summary>The run cannot get past the context's Start, where the last attempt at h ended as given.</summary>
    public SolveException Stalled(double t, double h, double elapsed, StepResult result, AlignedArray lastError)
    {
        AlignedArray slope = context.NewVector();
        system.Evaluate(t, context.Start, slope);
        if (RunawayState(slope, h, elapsed) is int runaway)
        {
            return BlowUp(t, runaway);
        }

        if (UndefinedAhead(t, h, elapsed, slope) is { } undefined)
        {
            return undefined;
        }

        int state = Largest(result == StepResult.NotFinite ? slope : lastError);
        string shorter = context.IsFixedStep ? "Try a shorter step, or let the solver choose the steps."
            : system.Mass.IsSingular ? "The algebraic equations may lose their solution here, or magnify rounding "
                + "above the tolerance; or the index is above 1."
            : "Look for a pole or a jump in its equation here, or for noise in the right side above the tolerance.";
        return result switch
        {
            StepResult.NotFinite => Fail(SolveStatus.NotFinite, t, state,
                $"every step leads to values that are not finite, with {Describe(state)} changing fastest. "
                + "Check where the right side and its Jacobian are defined, or try a shorter step."),
            StepResult.Singular => Fail(SolveStatus.SingularMatrix, t, null,
                "the matrix of the implicit step is singular. " + (context.IsFixedStep
                    ? "Try another step."
                    : "Look for equations that repeat each other, or a state in none.")),
            StepResult.NewtonFailed => Fail(SolveStatus.NewtonFailed, t, state,
                $"Newton's iteration does not converge, least of all for {Describe(state)}. {shorter}"
                + (problem.Jacobian is null ? "" : " Check the Jacobian function too, by leaving it out.")),
            _ => Fail(SolveStatus.StepTooSmall, t, state,
                $"no step is short enough to keep {Describe(state)} within its tolerance. {shorter}"),
        };
    }

    public SolveException TooManySteps(double t, double h, long limit, bool isStiff, AlignedArray lastError)
    {
        int state = Largest(lastError);
        return isStiff
            ? Fail(SolveStatus.Stiff, t, state, Invariant(
                $"the problem is stiff: stability holds the explicit method to steps of {Math.Abs(h):G3}, most of all ")
                + Invariant($"through {Describe(state)}, and {limit} steps will not do. ")
                + "Use the method auto, radau or bdf.")
            : Fail(SolveStatus.TooManySteps, t, state, Invariant(
                $"the limit of {limit} steps is reached, with steps of {Math.Abs(h):G3} set by {Describe(state)}. ")
                + "Raise the limit (--max-steps, MaxSteps), loosen the tolerances, or shorten the interval.");
    }

    public SolveException Crawling(double t, double h, AlignedArray lastError) => Fail(
        SolveStatus.Chattering, t, Largest(lastError), Invariant(
            $"steps of {Math.Abs(h):G3} keep failing in {Describe(Largest(lastError))}, and the run would never end. ")
        + "Its equation may switch back and forth across a jump: smooth the jump, or make it an event. "
        + "Or the tolerance is below the noise in the right side: loosen it. "
        + "If this is only a long transient, raise the limit on steps (--max-steps, MaxSteps).");

    /// <summary>Zeno behaviour at a jump or an event that was written at the given place.</summary>
    public SolveException Zeno(ZenoDiagnosis zeno, string origin)
    {
        int? state = zeno.Kind == ZenoKind.Circle ? null : Fastest(zeno.Time);
        return Fail(SolveStatus.Chattering, zeno.Time, state, zeno.Kind switch
        {
            ZenoKind.Sliding =>
                $"the solution slides along the jump at {origin}: both sides push {Describe(state!.Value)} back onto "
                + "it. Replace the jump by a steep smooth function such as tanh(x/0.001), or give it hysteresis with "
                + "events.",
            ZenoKind.Accumulation => $"the events at {origin} pile up, each sooner than the last. "
                + "Add an event that stops the run or brings the motion to rest once it is small.",
            _ => $"events keep firing each other with no time passing, last the one at {origin}. "
                + "Break the circle of actions.",
        });
    }

    /// <summary>A guard has found that no step gets past this time.</summary>
    public SolveException Of(Verdict verdict, double t) => verdict.Fault switch
    {
        Fault.OutsideDomain => Fail(SolveStatus.NotFinite, t, verdict.Culprit,
            $"{Describe(verdict.Culprit)} falls below zero under a root, which then has no finite value. Guard the "
            + "expression, as in sqrt(max(x, 0)), declare the state nonnegative, or stop before this time."),
        Fault.Pole => Fail(SolveStatus.NotFinite, t, verdict.Culprit,
            $"the equation of {Describe(verdict.Culprit)} has a pole, where it is infinite and the solution ends. "
            + "Keep its divisor away from zero, or stop before this time."),
        _ => Negative(t, verdict.Culprit),
    };

    public SolveException Inconsistent(double t, SolveStatus status, int state) => Fail(status, t, state,
        status == SolveStatus.HighIndex
            ? $"the algebraic equations do not determine {problem.StateNames[state]}: their Jacobian is singular, "
                + "so the index is above 1. Differentiate the constraint until that state appears in it."
            : $"no value of {problem.StateNames[state]} was found that satisfies the algebraic equations. "
                + "Give a guess closer to the solution, and check that there is one.");

    public SolveException ToleranceTooSmall(double t) => Fail(SolveStatus.ToleranceTooSmall, t, Largest(context.Start),
        $"the tolerance for {Describe(Largest(context.Start))} is finer than a double can hold. "
        + "Raise the relative tolerance (rtol) to 1e-15 or more.");

    public SolveException OutputNotFinite(double t, int output, ReadOnlySpan<double> y)
    {
        string cause = Cause(problem.Compiled!.Model.Outputs[output], t, y);
        return Fail(SolveStatus.NotFinite, t, null,
            $"the output {problem.OutputNames[output]} has no finite value{cause}. Guard it with if(...).");
    }

    public static SolveException Cancelled(double t) => Fail(SolveStatus.Cancelled, t, null, "the run was cancelled.");

    public static SolveFailure FromUser(double t, Exception exception)
    {
        string thrown = $"{exception.GetType().Name}: {exception.Message}";
        string message = Invariant($"At t = {t:G8}, a function of the problem threw {thrown}");
        return new SolveFailure(SolveStatus.UserException, t, null, message, exception);
    }

    /// <summary>Throws unless the state that an event left in the context's End is finite.</summary>
    public void RequireFinite(double t, string origin)
    {
        if (FirstNotFinite(context.End) is int state)
        {
            throw Fail(SolveStatus.NotFinite, t, state,
                $"the event at {origin} gives {problem.StateNames[state]} no finite value. Check its action.");
        }
    }

    public static int? FirstNotFinite(ReadOnlySpan<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                return i;
            }
        }

        return null;
    }

    private static SolveException Fail(SolveStatus status, double t, int? state, string text) =>
        new(new SolveFailure(status, t, state, Invariant($"At t = {t:G10}, {text}")));

    private SolveException Negative(double t, int state) => Fail(SolveStatus.NegativeState, t, state,
        $"{problem.StateNames[state]} must not be negative, but " + (context.IsFixedStep
            ? "goes below zero. Try a shorter step, or let the solver choose the steps."
            : "its value or its equation takes it below zero. Make its losses vanish with it, or let it be negative."));

    private SolveException BlowUp(double t, int state) => Fail(SolveStatus.BlowUp, t, state,
        $"{Describe(state)} grows without bound. " + (context.IsFixedStep
            ? "Unless the solution does, the step is beyond the method's stability limit: try a shorter step or an "
                + "implicit method. 'stepwell diagnose' gives the limit."
            : "The solution ends here: check the signs in its equation, or stop before this time."));

    /// <summary>Looks for a point without a finite f, at the start of the step or a little along its slope.</summary>
    private SolveException? UndefinedAhead(double t, double h, double elapsed, AlignedArray slope)
    {
        AlignedArray y = context.NewVector(), ahead = context.NewVector();
        double farthest = Math.CopySign(Math.Max(Math.Abs(h), 1e-8 * elapsed), h);
        foreach (double fraction in context.Space.Distribution is null ? (double[])[0, 1e-6, 1e-3, 1] : [0])
        {
            double reach = fraction * farthest;
            context.Space.Combine(y, context.Start, [reach], [slope]);
            system.Evaluate(t + reach, y, ahead);
            if (FirstNotFinite(ahead) is int state)
            {
                // At its last knot a series still has a value, which it lacks a moment later.
                string cause = problem.Compiled?.Model.RightSide[state] is not int node ? ""
                    : Cause(node, t + reach, y) is { Length: > 0 } here ? here
                    : Cause(node, t + Math.CopySign(1e-9 * (1 + Math.Abs(t)), h), y);
                return Fail(SolveStatus.NotFinite, t, state,
                    $"the equation of {Describe(state)} has no finite value{cause}. Guard the expression, "
                    + "as in sqrt(max(x, 0)), declare the state nonnegative, or stop before this time.");
            }
        }

        return null;
    }

    /// <summary>A state far above where it began, growing on a time scale that is nothing next to the run's.</summary>
    private int? RunawayState(AlignedArray slope, double h, double elapsed)
    {
        AlignedArray y = context.Start;
        return Enumerable.Range(0, y.Length)
            .Where(i => Math.Abs(y[i]) > 1e100 || (Math.Abs(y[i]) > 20 * (Math.Abs(problem.InitialState[i]) + 1)
                && (context.IsFixedStep ? Math.Abs(y[i]) > 1e12 : slope[i] / y[i] * Math.CopySign(elapsed, h) > 1e9)))
            .Select(i => (int?)i)
            .MaxBy(i => Math.Abs(y[i!.Value]));
    }

    private string Cause(int node, double t, ReadOnlySpan<double> y)
    {
        string? cause = NotFiniteCause.Of(problem.Compiled!.Model.Graph, node, t, y, context.Bindings.Parameters);
        return cause is null ? "" : $": {cause}";
    }

    private int Fastest(double t)
    {
        AlignedArray slope = context.NewVector();
        system.Evaluate(t, context.Start, slope);
        return Largest(slope);
    }

    private int Largest(AlignedArray v) => Enumerable.Range(0, v.Length)
        .MaxBy(i => double.IsNaN(v[i]) ? double.PositiveInfinity : Math.Abs(v[i]) * context.Weights[i]);

    private string Describe(int state) => Invariant($"{problem.StateNames[state]} (now {context.Start[state]:G4})");
}
