using static System.FormattableString;

namespace Stepwell.Analysis;

/// <summary>Finds the <see cref="GlobalError"/> of a run: chooses references that work, and tightens them.</summary>
/// <param name="problem">The problem.</param>
/// <param name="options">The options of the run.</param>
/// <param name="start">Starts a run with the given options, and is told whether that is a reference.</param>
internal sealed class Verifier(OdeProblem problem, SolveOptions options, Func<SolveOptions, bool, Integrator> start)
{
    private const double Tightening = ReferencePlan.Tightening;

    // References that differ by more than the first may have missed something, and by less than the second only round.
    private const double Apart = 1e-3, Rounding = 1e-13;

    // An event is far off once its time errs by this share of the time to the nearest other event, or of the run.
    private const double FarOff = 0.1;

    private readonly ErrorMeasure measure = new(problem, options);

    /// <summary>The values of <see cref="ReferencePlan.Depth"/> to try in turn. The last is 1.</summary>
    public double[] Depths { get; init; } = [1e-20, 1e-3, 1];

    public GlobalError Verify()
    {
        Integrator run = StartRun();
        var outline = new RunOutline(problem, run);
        (ReferencePlan plan, GlobalError error) = FirstThatWorks(outline);
        while (!error.IsResolved && error.Uncertainty > Rounding && plan.Tolerance > ErrorMeasure.Tightest)
        {
            ReferencePlan tighter = plan with
            {
                Tolerance = Math.Max(plan.Tolerance / Tightening, ErrorMeasure.Tightest),
                Refinement = plan.Refinement * (error.Uncertainty > Apart ? 2 : 1),
            };
            if (TryCompare(tighter) is not { } better)
            {
                break;
            }

            (plan, error) = (tighter, better);
        }

        // The run is no better than what is left of the best solution's own error.
        error = error with { Estimate = Math.Max(error.Estimate, error.Uncertainty / Tightening) };
        if (!error.IsResolved && error.Uncertainty > Math.Min(measure.Tolerance, Apart))
        {
            error = error.WarningAlso("The estimate is rough: the most accurate runs differ by "
                + Invariant($"{error.Uncertainty:G2}, as they do near rounding, when the solution is chaotic, or when ")
                + "some have passed over a brief feature.");
        }

        if (run.Loop.Watchdog.RoundingWarning is not null)
        {
            error = error.WarningAlso("The estimate leaves out the digits that an equation loses in every run.");
        }

        bool hasEvents = problem.Events.Count > 0 || problem.Compiled?.Model.Events.Length > 0;
        return hasEvents ? WithEvents(error, plan) : error;
    }

    private Integrator StartRun() => start(options with { Progress = null }, false);

    /// <summary>Gives up the depth first, then the witness's family, and last the tolerance.</summary>
    private (ReferencePlan, GlobalError) FirstThatWorks(RunOutline outline)
    {
        double tightest =
            Math.Max(Math.Min(measure.Tolerance, 1e-4) / (Tightening * Tightening), ErrorMeasure.Tightest);
        var first = new ReferencePlan(problem, measure, outline) { Tolerance = tightest, Depth = 1 };
        List<ReferencePlan> plans = [.. Depths.Select(depth => first with { Depth = depth })];

        // Some problems cannot be solved to that tolerance, but to one that still beats the run.
        double loosest = Math.Max(tightest, options.FixedStep is null ? measure.Tolerance / 10 : 1e-5);
        for (double tolerance = tightest; tolerance <= loosest; tolerance *= 3)
        {
            plans.Add(first with { Tolerance = tolerance, WitnessMethod = Method.Bdf });
        }

        foreach (ReferencePlan plan in plans[..^1])
        {
            if (TryCompare(plan) is { } error)
            {
                return (plan, error);
            }
        }

        return (plans[^1], Compare(plans[^1])!);
    }

    private GlobalError? TryCompare(ReferencePlan plan)
    {
        try
        {
            return Compare(plan);
        }
        catch (SolveException) when (!options.CancellationToken.IsCancellationRequested)
        {
            return null;
        }
    }

    private GlobalError? Compare(ReferencePlan plan) => new RowComparison(plan)
        .Compare(StartRun(), start(plan.Best, true), start(plan.Good, true), start(plan.Witness, true));

    private GlobalError WithEvents(GlobalError error, ReferencePlan plan)
    {
        // A run that an event has stopped is followed a while longer, in case that came too soon.
        double length = plan.Outline.Length;
        List<double> times = plan.Outline.EventTimes;
        List<double> exact = new RunOutline(problem, start(plan.Best, true), until: 2 * length).EventTimes;
        if (times.Count != exact.Count)
        {
            return error.WarningAlso(
                Invariant($"The number of events is {times.Count}, but {exact.Count} in a more accurate run."));
        }

        double[] shifts = [.. times.Zip(exact, (time, truth) => Math.Abs(time - truth))];
        error = error with { EventTimeError = shifts.Length > 0 ? shifts.Max() : null };
        foreach ((int k, double time) in exact.Index())
        {
            double gap = Math.Min(Gap(k - 1), Gap(k + 1));
            if (shifts[k] > FarOff * gap)
            {
                return error.WarningAlso(
                    Invariant($"The event at t = {times[k]:G6} comes at t = {time:G6} in a more accurate run."));
            }

            double Gap(int other) => other >= 0 && other < exact.Count && exact[other] != time
                ? Math.Abs(exact[other] - time)
                : length;
        }

        return error;
    }
}
