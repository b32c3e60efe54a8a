using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Structure;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>Finds out why steps from the context's Start fail or get nowhere, and gives the advice for that.</summary>
internal sealed class Stalls(OdeProblem problem, OdeSystem system, Failures failures)
{
    /// <summary>
    /// Under this relative tolerance, a million roundings are more than the tolerance. Algebraic equations and fast
    /// reactions magnify rounding as much.
    /// </summary>
    private const double NearRounding = 2e-10;

    // Rounding is blamed for slow progress only if it has attempts fail at least this often in a step.
    private const double NoisyRejections = 0.1;

    // A state beyond this size has run away, whatever its units.
    private const double Huge = 1e100;

    private const string RaiseTheLimit = "Raise the limit (--max-steps, MaxSteps)";

    private readonly SolveContext context = system.Context;

    private bool IsNearRounding => !context.IsFixedStep && context.Scale.Relative is > 0 and < NearRounding;

    /// <summary>Whether a tolerance near rounding makes many attempts fail.</summary>
    private bool IsRoundingInTheWay =>
        IsNearRounding && context.Counters.RejectedSteps > NoisyRejections * context.Counters.Steps;

    private string ToleranceAdvice =>
        Invariant($"At a relative tolerance of {context.Scale.Relative:G3}, the rounding errors of these equations ")
        + "are likely larger than the tolerance. Loosen it, and the absolute tolerance with it.";

    /// <summary>The run cannot get on, and the last attempt at h ended as given.</summary>
    public SolveException Stalled(double t, double h, double elapsed, StepResult result, AlignedArray lastError)
    {
        AlignedArray slope = context.NewVector();
        system.Evaluate(t, context.Start, slope);
        int state = context.Largest(result == StepResult.NotFinite ? slope : lastError);
        return Runaway(t, h, elapsed, slope) ?? UndefinedAhead(t, h, elapsed, slope)
            ?? failures.LostToRounding(t) ?? FailedAttempt(t, result, state);
    }

    public SolveException TooManySteps(double t, double h, long limit, bool isStiff, AlignedArray lastError)
    {
        int state = context.Largest(lastError);
        string name = failures.Describe(state), steps = Invariant($"steps of {Math.Abs(h):G3}");
        if (isStiff && !context.IsFixedStep)
        {
            return Failures.Fail(SolveStatus.Stiff, t, state,
                $"the problem is stiff: stability holds the explicit method to {steps}, most of all through {name}, "
                + Invariant($"and {limit} steps are not enough. Use the method auto, radau or bdf."));
        }

        string cause = context switch
        {
            { IsFixedStep: true } => $"with fixed {steps}. {RaiseTheLimit}, or lengthen the step.",
            { Options.MaxStep: double longest } when Math.Abs(h) >= longest =>
                $"with steps of the longest size allowed. {RaiseTheLimit}, or the longest step (--max-step, MaxStep).",
            _ when failures.NoisyEquation(t) is int equation =>
                $"and the equation of {problem.StateNames[equation]} loses its digits to rounding. "
                + RoundingWatch.Remedy,
            _ when IsRoundingInTheWay => $"with {steps} set by {name}. {ToleranceAdvice}",
            _ => $"with {steps} set by {name}. {RaiseTheLimit}, loosen the tolerances, or shorten the interval.",
        };
        return Failures.Fail(
            SolveStatus.TooManySteps, t, state, Invariant($"the limit of {limit} steps is reached, {cause}"));
    }

    public SolveException Crawling(double t, double h, AlignedArray lastError)
    {
        int state = context.Largest(lastError);
        string symptom =
            Invariant($"steps of {Math.Abs(h):G3} keep failing in {failures.Describe(state)}, and the run would ")
            + "never end. ";
        return failures.LostToRounding(t) ?? (IsNearRounding
            ? Failures.Fail(SolveStatus.ToleranceTooSmall, t, state, symptom + ToleranceAdvice)
            : Failures.Fail(SolveStatus.Chattering, t, state, symptom
                + "Its equation may switch back and forth across a jump: smooth the jump, or make it an event. "
                + "Or the tolerance is below the noise in the right side: loosen it. "
                + "If this is only a long transient, raise the limit on steps (--max-steps, MaxSteps)."));
    }

    public SolveException ToleranceTooSmall(double t)
    {
        int state = context.Largest(context.Start);
        return Failures.Fail(SolveStatus.ToleranceTooSmall, t, state,
            $"the tolerance for {failures.Describe(state)} is finer than a double can hold. "
            + "Raise the relative tolerance (rtol) to 1e-15 or more.");
    }

    private SolveException FailedAttempt(double t, StepResult result, int state)
    {
        string name = failures.Describe(state);
        string advice = this switch
        {
            { context.IsFixedStep: true } => "Try a shorter step, or let the solver choose the steps.",
            _ when system.Mass.IsSingular && IsNearRounding =>
                $"{ToleranceAdvice} If that does not help, the algebraic equations lose their solution here.",
            _ when system.Mass.IsSingular => "The algebraic equations may lose their solution here, or magnify "
                + "rounding above the tolerance; or the index is above 1.",
            _ => "Look for a pole or a jump in its equation here, or for noise in the right side above the tolerance.",
        };

        // Equations that repeat each other fail at once. Later, only a vanishing step makes the matrix singular.
        bool hasStepped = context.Counters.Steps > 0;
        return result switch
        {
            StepResult.NotFinite when !(system.Mass.IsSingular && IsNearRounding) =>
                Failures.Fail(SolveStatus.NotFinite, t, state,
                $"every step leads to values that are not finite, with {name} changing fastest. "
                + "Check where the right side and its Jacobian are defined"
                + (context.IsFixedStep ? ", or try a shorter step." : ".")),
            StepResult.Singular when context.IsFixedStep || !hasStepped =>
                Failures.Fail(SolveStatus.SingularMatrix, t, null, "the matrix of the implicit step is singular. "
                + (context.IsFixedStep
                    ? "Try another step."
                    : "Look for equations that repeat each other, or a state in none.")),
            StepResult.NewtonFailed => Failures.Fail(SolveStatus.NewtonFailed, t, state,
                $"Newton's iteration does not converge, least of all for {name}. {advice}"
                + (problem.Jacobian is null ? "" : " Check the Jacobian function too, by leaving it out.")),
            _ => Failures.Fail(SolveStatus.StepTooSmall, t, state,
                $"no step is short enough to keep {name} within its tolerance. {advice}"),
        };
    }

    /// <summary>A state far above where it began, growing on a time scale that is nothing next to the run's.</summary>
    private SolveException? Runaway(double t, double h, double elapsed, AlignedArray slope)
    {
        // Far above is the first multiple of its initial size and of 1, or in small units the second of that size.
        // A fixed step has no time scale to go by, so its state must pass the third number.
        const double Far = 20, FarInAnyUnit = 1e6, FarForFixedSteps = 1e12, TimeScales = 1e9;
        AlignedArray y = context.Start;
        if (Enumerable.Range(0, y.Length).Where(RunsAway).Select(i => (int?)i).MaxBy(i => Math.Abs(y[i!.Value]))
            is not int state)
        {
            return null;
        }

        string name = failures.Describe(state);
        return Failures.Fail(SolveStatus.BlowUp, t, state, this switch
        {
            { context.IsFixedStep: true } => $"{name} grows without bound. Unless the solution does, the step is "
                + "beyond the method's stability limit: try a shorter step or an implicit method. 'stepwell "
                + "diagnose' gives the limit.",
            _ when IsSudden(state) => $"{name} grows without bound, and the solution ends here. "
                + failures.Advice("Check the signs in its equation", t),
            _ => $"{name} grows without bound, and is about to overflow a double. "
                + failures.Advice("Check the signs in its equation, or solve for its logarithm", t),
        });

        bool RunsAway(int i)
        {
            (double size, double first) = (Math.Abs(y[i]), Math.Abs(problem.InitialState[i]));
            bool isFar = size > Far * (first + 1) || (first > 0 && size > FarInAnyUnit * first);
            return size > Huge || (isFar && (context.IsFixedStep ? size > FarForFixedSteps : IsSudden(i)));
        }

        bool IsSudden(int i) => double.IsFinite(slope[i])
            ? slope[i] / y[i] * Math.CopySign(elapsed, h) > TimeScales
            : double.IsInfinity(slope[i]) && Math.Abs(y[i]) < Huge;
    }

    /// <summary>Looks for a point without a finite f, at the start of the step or a little along its slope.</summary>
    private SolveException? UndefinedAhead(double t, double h, double elapsed, AlignedArray slope)
    {
        AlignedArray y = context.NewVector(), ahead = context.NewVector();
        double farthest = Math.CopySign(Math.Max(Math.Abs(h), 1e-8 * elapsed), h);
        foreach (double fraction in context.Space.Distribution is null ? (double[])[0, 1e-6, 1e-3, 1] : [0])
        {
            // Zero times a slope that is not finite would spoil the start.
            double reach = fraction * farthest;
            context.Space.Combine(y, context.Start, [reach], [fraction == 0 ? context.Start : slope]);
            system.Evaluate(t + reach, y, ahead);
            if (Failures.FirstNotFinite(ahead) is int state)
            {
                // At its last knot a series still has a value, which it lacks a moment later.
                double later = t + Math.CopySign(1e-9 * (1 + Math.Abs(t)), h);
                NotFiniteCause? cause = problem.Compiled?.Model.RightSide[state] is int node
                    ? failures.Cause(node, t + reach, y) ?? failures.Cause(node, later, y)
                    : null;
                return failures.NoValue(t, state, $"the equation of {failures.Describe(state)}", cause);
            }
        }

        return null;
    }
}
