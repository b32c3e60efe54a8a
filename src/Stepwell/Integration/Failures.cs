using Stepwell.Control;
using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Problems;
using Stepwell.Structure;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>
/// Words the failures whose cause is known: when, in which state, why, and what to try. <see cref="Stalls"/> finds the
/// cause where steps only fail.
/// </summary>
internal sealed class Failures(OdeProblem problem, OdeSystem system)
{
    private readonly SolveContext context = system.Context;

    /// <summary>Where the run began, and where it is to end.</summary>
    public (double From, double To) Interval { get; set; }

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
            ZenoKind.Endless => $"the event at {origin} comes so often that the run would need it over a hundred "
                + "million times. Shorten the interval.",
            ZenoKind.Accumulation => $"the events at {origin} pile up, each sooner than the last. "
                + "Add an event that stops the run or brings the motion to rest once it is small.",
            _ => $"events keep firing each other with no time passing, last the one at {origin}. "
                + "Change their actions so that they do not trigger each other.",
        });
    }

    /// <summary>The condition of a written event has no value at a point, and had one until the given time.</summary>
    public SolveException Undecided(int rule, double since, double t, ReadOnlySpan<double> y)
    {
        FrozenModel model = problem.Compiled!.Frozen(context.IsFixedStep);
        string? cause = NotFiniteCause.Of(model.Graph, model.UndecidedNodes[rule], t, y, context.Bindings.Parameters);
        return Fail(SolveStatus.NotFinite, since, null,
            $"the condition of the event at {problem.Compiled.Model.Events[rule].Origin} has no value"
            + $"{(cause is null ? "" : $": {cause}")}. Add a condition with 'and' that rules this out.");
    }

    /// <summary>A guard has found that no step gets past this time.</summary>
    public SolveException Of(Verdict verdict, double t) => verdict.Fault switch
    {
        Fault.OutsideDomain => Fail(SolveStatus.NotFinite, t, verdict.Culprit,
            $"{Describe(verdict.Culprit)} falls below zero under a root or a logarithm, which then has no finite "
            + $"value. {Advice(NotFiniteCause.RemedyForRoot, t)}"),
        Fault.Pole => LostToRounding(t) ?? Fail(SolveStatus.NotFinite, t, verdict.Culprit,
            $"the equation of {Describe(verdict.Culprit)} has a pole, where it is infinite and the solution ends. "
            + Advice("Keep its divisor away from zero", t)),
        _ => Negative(t, verdict.Culprit),
    };

    public SolveException Inconsistent(double t, SolveStatus status, int state)
    {
        string name = problem.StateNames[state];
        if (status == SolveStatus.HighIndex)
        {
            return Fail(status, t, state, $"the algebraic equations do not determine {name}: their Jacobian is "
                + "singular, so the index is above 1. Differentiate the constraint until that state appears in it.");
        }

        NotFiniteCause? cause = problem.Compiled?.Model.RightSide[state] is int node
            ? Cause(node, t, context.End)
            : null;
        return Fail(status, t, state, $"no value of {name} was found that satisfies the algebraic equations. "
            + (cause is null ? "" : $"At the guess its equation has no finite value: {cause.Text}. ")
            + "Give a guess closer to the solution, and check that there is one.");
    }

    public SolveException OutputNotFinite(double t, int output, ReadOnlySpan<double> y)
    {
        NotFiniteCause? cause = Cause(problem.Compiled!.Model.Outputs[output], t, y);
        return NoValue(t, null, $"the output {problem.OutputNames[output]}", cause);
    }

    /// <summary>A formula, such as "the output x", has no finite value.</summary>
    public SolveException NoValue(double t, int? state, string formula, NotFiniteCause? cause) => Fail(
        SolveStatus.NotFinite, t, state, cause is null
            ? $"{formula} has no finite value. {Advice("Check where it is defined, and the numbers in it", t)}"
            : $"{formula} has no finite value: {cause.Text}. {Advice(cause.Remedy, t)}");

    /// <summary>The failure if rounding has made noise of an equation at the context's Start; or null.</summary>
    public SolveException? LostToRounding(double t) => NoisyEquation(t) is int equation
        ? Fail(SolveStatus.StepTooSmall, t, equation,
            $"the equation of {Describe(equation)} loses its digits to rounding, and no step can follow the noise. "
            + RoundingWatch.Remedy)
        : null;

    public int? NoisyEquation(double t)
    {
        double duration = (double.IsFinite(Interval.To) ? Interval.To : t) - Interval.From;
        return problem.Compiled is null ? null : new LostDigits(problem, system).At(t, context.Start, duration);
    }

    /// <summary>Why a node of the model has no finite value; null if it has one.</summary>
    public NotFiniteCause? Cause(int node, double t, ReadOnlySpan<double> y) =>
        NotFiniteCause.Find(problem.Compiled!.Model.Graph, node, t, y, context.Bindings.Parameters);

    /// <summary>A remedy, and the other way out: the initial values at the start, and later a shorter run.</summary>
    public string Advice(string remedy, double t)
    {
        // A run that fails within this share of its length has nothing worth keeping.
        const double Start = 1e-6;
        (double from, double to) = Interval;
        return Math.Abs(t - from) > (double.IsFinite(to) ? Start * Math.Abs(to - from) : 0)
            ? $"{remedy}. Or stop before this time."
            : $"{remedy}. As this is the start, check the initial values and the parameters too.";
    }

    public string Describe(int state) => Invariant($"{problem.StateNames[state]} (now {context.Start[state]:G4})");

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

    public static SolveException Fail(SolveStatus status, double t, int? state, string text) =>
        new(new SolveFailure(status, t, state, Invariant($"At t = {t:G10}, {text}")));

    private SolveException Negative(double t, int state) => Fail(SolveStatus.NegativeState, t, state,
        $"{problem.StateNames[state]} must not be negative, but " + (context.IsFixedStep
            ? "goes below zero. Try a shorter step, or let the solver choose the steps."
            : "its value or its equation takes it below zero. Make its losses vanish at zero, or let it be negative."));

    private int Fastest(double t)
    {
        AlignedArray slope = context.NewVector();
        system.Evaluate(t, context.Start, slope);
        return context.Largest(slope);
    }
}
