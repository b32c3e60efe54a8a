using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Steppers;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Ends a run that is getting nowhere or has been cancelled. Of one that goes on it reports the progress, and shows
/// the steps to the watches, which only warn.
/// </summary>
internal sealed class Watchdog(
    OdeProblem problem, OdeSystem system, Stepper stepper, Failures failures, ZenoDetector zeno)
{
    private const long DefaultMostSteps = 10_000_000;
    private const int MostFailuresInARow = 100;

    // Steps below the resolution of the time are fine for a transient, but not for ever.
    private const int MostTinySteps = 1000;

    // The pace is reviewed this often. A stiff run ends early if it would need the first multiple of the limit on
    // steps, and any other is hopeless at the second.
    private const int StepsBetweenReviews = 1 << 14;
    private const double LimitsIfStiff = 10, LimitsIfHopeless = 100;

    // An explicit method is warned of once stability has set more than this many of its steps, and this share of all.
    private const int FewestHeldBack = 200, ShareHeldBack = 4;

    // Shorter steps have a reciprocal that overflows in a matrix.
    private const double ShortestStep = 1e-280;

    // Doubles hold a state to the first share of its size, which is then more than the second number of tolerances.
    private const double FinestTolerance = 1e-15, MostTolerances = 2e15;

    private const long MillisecondsBetweenReports = 100;

    private readonly SolveContext context = system.Context;
    private readonly long mostSteps =
        system.Context.Options.MaxSteps ?? (system.Context.IsFixedStep ? long.MaxValue : DefaultMostSteps);
    private readonly IProgress<double>? progress = system.Context.Options.Progress;
    private readonly InstabilityWatch? instability = InstabilityWatch.For(problem, system, stepper);
    private readonly ForcingWatch? forcing = ForcingWatch.For(problem, system, stepper);
    private readonly RoundingWatch? rounding = RoundingWatch.For(problem, system);
    private Memory memory;
    private long nextReport;

    /// <summary>That the steps do not suit the problem, or null.</summary>
    public string? StepWarning => (LooksStiff, context.IsFixedStep) switch
    {
        (true, true) => "The step looks beyond the stability limit of this explicit method, so the result may be "
            + "wrong. The problem is stiff at this step: shorten it, or use an implicit method.",
        (true, false) => "The problem is stiff: stability, not accuracy, set the steps of this explicit method. "
            + "The method auto, radau or bdf would need fewer.",
        _ => forcing?.Warning ?? instability?.Warning,
    };

    public PromiseWatch? Promises { get; } = PromiseWatch.For(problem, system.Context);

    public string? RoundingWarning => rounding?.Warning;

    /// <summary>Whether the host's progress handler is running, whose exceptions are the host's own.</summary>
    public bool IsReporting { get; private set; }

    /// <summary>Whether stability has held an explicit method back for a good part of the run.</summary>
    private bool LooksStiff =>
        memory.HeldBack > FewestHeldBack && memory.HeldBack > context.Counters.Steps / ShareHeldBack;

    private Stalls Stalls => new(problem, system, failures);

    /// <summary>Starts a run from the state in the context's End.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Begin(double t, double end)
    {
        memory = new Memory { LastReview = t, LastRestart = t };
        failures.Interval = (t, end);
        Promises?.NoteChange();
        instability?.Begin();
        forcing?.Begin();
        rounding?.Begin(t, end);
    }

    /// <summary>Counts the limit on steps from here.</summary>
    public void RenewBudget() => memory.BudgetStart = context.Counters.Steps;

    public void NoteRestart(double t) => memory.LastRestart = t;

    /// <summary>Called where the run can be saved, and go on after a cancellation.</summary>
    public void BetweenSteps(double t)
    {
        CancellationToken cancellation = context.Cancellation;
        if (cancellation.CanBeCanceled && !context.Space.All(!cancellation.IsCancellationRequested))
        {
            throw Failures.Cancelled(t);
        }

        if (progress is not null && Environment.TickCount64 >= nextReport)
        {
            IsReporting = true;
            progress.Report(t);
            IsReporting = false;
            nextReport = Environment.TickCount64 + MillisecondsBetweenReports;
        }
    }

    public void BeforeStep(double t, double h, double end)
    {
        long steps = context.Counters.Steps;
        if (steps - memory.BudgetStart >= mostSteps)
        {
            throw Stalls.TooManySteps(t, h, mostSteps, stepper.IsHeldBackByStability, stepper.LastError);
        }

        if (context.IsFixedStep)
        {
            memory.HeldBack += stepper.IsHeldBackByStability ? FewestHeldBack : 0;
            return;
        }

        memory.HeldBack += stepper.IsHeldBackByStability ? 1 : 0;
        if (context.Scale.Relative < FinestTolerance && context.Norm(context.Start) > MostTolerances)
        {
            throw Stalls.ToleranceTooSmall(t);
        }

        bool isTiny = Math.Abs(h) < Clock.Rounding(t - memory.LastRestart);
        memory.TinySteps = isTiny ? memory.TinySteps + 1 : Math.Max(0, memory.TinySteps - 1);
        if (memory.TinySteps > MostTinySteps)
        {
            throw Stalled(t, h);
        }

        if (steps % StepsBetweenReviews == StepsBetweenReviews - 1)
        {
            Review(t, h, end);
        }
    }

    public void AfterFailure(double t, double h, StepResult result, int inARow)
    {
        context.Counters.RejectedSteps++;

        // Cutting the step ever further ends in a singular matrix, which is then not the cause.
        memory.LastFailure = result == StepResult.Singular && inARow > 0 ? memory.LastFailure : result;
        if (context.IsFixedStep || inARow >= MostFailuresInARow || Math.Abs(h) < ShortestStep)
        {
            throw Stalled(t, h);
        }
    }

    /// <summary>After a step that was kept; it is not whole if a jump has cut it.</summary>
    public void AfterStep(double from, double to, bool isWhole)
    {
        Promises?.AfterStep(from, to, failures.Interval);
        if (context.IsFixedStep && isWhole)
        {
            instability?.Look(from, to - from);
            forcing?.Look(from, to - from);
        }

        if (rounding is not null && rounding.IsDue(to, context.Counters.Steps))
        {
            rounding.Look(to, to - from, context.Counters.Steps);
        }
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        failures.Interval = archive.Sync(failures.Interval);
        instability?.Persist(archive);
        forcing?.Persist(archive);
        rounding?.Persist(archive);
    }

    private SolveException Stalled(double t, double h) =>
        Stalls.Stalled(t, h, Math.Abs(t - memory.LastRestart), memory.LastFailure, stepper.LastError);

    /// <summary>
    /// Gives up early where the pace shows that the limit on steps will be hit for a reason that stays.
    /// </summary>
    private void Review(double t, double h, double end)
    {
        double stepsToGo = StepsBetweenReviews * Math.Abs((end - t) / (t - memory.LastReview));
        long rejections = context.Counters.RejectedSteps - memory.RejectedAtReview;
        (memory.LastReview, memory.RejectedAtReview) = (t, context.Counters.RejectedSteps);
        if (double.IsInfinity(end))
        {
            return;
        }

        if (stepsToGo > LimitsIfStiff * mostSteps && stepper.IsHeldBackByStability)
        {
            throw Stalls.TooManySteps(t, h, mostSteps, isStiff: true, stepper.LastError);
        }

        bool isHopeless = stepsToGo > LimitsIfHopeless * Math.Max(mostSteps, DefaultMostSteps);
        double failuresPerStep = (double)rejections / StepsBetweenReviews;
        bool isPatient = context.Options.MaxSteps is not null;
        if (zeno.AfterStretch(t, isHopeless, failuresPerStep, isPatient).Kind != ZenoKind.None)
        {
            throw memory.LastFailure == StepResult.NotFinite
                ? Stalled(t, h)
                : Stalls.Crawling(t, h, stepper.LastError);
        }
    }

    private struct Memory
    {
        public long BudgetStart, RejectedAtReview, HeldBack;
        public int TinySteps;
        public StepResult LastFailure;
        public double LastReview, LastRestart;
    }
}
