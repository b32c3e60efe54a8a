using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Problems;
using Stepwell.Steppers;

namespace Stepwell.Integration;

/// <summary>
/// Ends a run that is getting nowhere or has been cancelled, and reports the progress of one that goes on.
/// </summary>
internal sealed class Watchdog(SolveContext context, Stepper stepper, Failures failures, double end)
{
    private const long DefaultMostSteps = 10_000_000;
    private const int MostFailuresInARow = 100;

    // Steps below the resolution of the time are fine for a transient, but not for ever.
    private const int MostTinySteps = 1000;
    private const int StepsBetweenReviews = 1 << 14, MostBadReviews = 32;
    private const long MillisecondsBetweenReports = 100;

    private readonly long mostSteps =
        context.Options.MaxSteps ?? (context.IsFixedStep ? long.MaxValue : DefaultMostSteps);
    private readonly IProgress<double>? progress = context.Options.Progress;
    private readonly CancellationToken cancellation = context.Options.CancellationToken;
    private Memory memory;
    private long nextReport;

    /// <summary>Whether stability has held an explicit method back for a good part of the run.</summary>
    public bool LooksStiff => memory.HeldBack > 200 && memory.HeldBack > context.Counters.Steps / 4;

    /// <summary>Whether the host's progress handler is running, whose exceptions are the host's own.</summary>
    public bool IsReporting { get; private set; }

    public void Begin(double t) => memory = new Memory { LastReview = t, LastRestart = t };

    /// <summary>Counts the limit on steps from here.</summary>
    public void RenewBudget() => memory.BudgetStart = context.Counters.Steps;

    public void NoteRestart(double t) => memory.LastRestart = t;

    /// <summary>Called where the run can be saved, and go on after a cancellation.</summary>
    public void BetweenSteps(double t)
    {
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

    public void BeforeStep(double t, double h)
    {
        long steps = context.Counters.Steps;
        if (steps - memory.BudgetStart >= mostSteps)
        {
            throw failures.TooManySteps(t, h, mostSteps, stepper.IsHeldBackByStability, stepper.LastError);
        }

        if (context.IsFixedStep)
        {
            memory.HeldBack += stepper.IsHeldBackByStability ? 200 : 0;
            return;
        }

        memory.HeldBack += stepper.IsHeldBackByStability ? 1 : 0;
        if (context.Scale.Relative < 1e-15 && context.Norm(context.Start) > 2e15)
        {
            throw failures.ToleranceTooSmall(t);
        }

        bool isTiny = Math.Abs(h) < 4 * Clock.Resolution * Math.Abs(t - memory.LastRestart);
        memory.TinySteps = isTiny ? memory.TinySteps + 1 : Math.Max(0, memory.TinySteps - 1);
        if (memory.TinySteps > MostTinySteps)
        {
            throw Stalled(t, h);
        }

        if (steps % StepsBetweenReviews == StepsBetweenReviews - 1)
        {
            Review(t, h);
        }
    }

    public void AfterFailure(double t, double h, StepResult result, int inARow)
    {
        context.Counters.RejectedSteps++;

        // Cutting the step ever further ends in a singular matrix, which is then not the cause.
        memory.LastFailure = result == StepResult.Singular && inARow > 0 ? memory.LastFailure : result;
        if (context.IsFixedStep || inARow >= MostFailuresInARow || Math.Abs(h) < 1e-280)
        {
            throw Stalled(t, h);
        }
    }

    public void Persist(Archive archive) => archive.Sync(ref memory);

    private SolveException Stalled(double t, double h) =>
        failures.Stalled(t, h, Math.Abs(t - memory.LastRestart), memory.LastFailure, stepper.LastError);

    /// <summary>
    /// Gives up early where the pace shows that the limit on steps will be hit for a reason that stays.
    /// </summary>
    private void Review(double t, double h)
    {
        double stepsToGo = StepsBetweenReviews * Math.Abs((end - t) / (t - memory.LastReview));
        long rejections = context.Counters.RejectedSteps - memory.RejectedAtReview;
        (memory.LastReview, memory.RejectedAtReview) = (t, context.Counters.RejectedSteps);
        if (double.IsInfinity(end))
        {
            return;
        }

        if (stepsToGo > 10.0 * mostSteps && stepper.IsHeldBackByStability)
        {
            throw failures.TooManySteps(t, h, mostSteps, isStiff: true, stepper.LastError);
        }

        bool isHopeless = stepsToGo > 100.0 * Math.Max(mostSteps, DefaultMostSteps);
        memory.BadReviews = isHopeless && context.Options.MaxSteps is null ? memory.BadReviews + 1 : 0;
        bool keepsFailing = rejections > StepsBetweenReviews / (memory.BadReviews > MostBadReviews ? 200 : 5);
        if (isHopeless && keepsFailing)
        {
            throw memory.LastFailure == StepResult.NotFinite
                ? Stalled(t, h)
                : failures.Crawling(t, h, stepper.LastError);
        }
    }

    private struct Memory
    {
        public long BudgetStart, RejectedAtReview, HeldBack;
        public int TinySteps, BadReviews;
        public StepResult LastFailure;
        public double LastReview, LastRestart;
    }
}
