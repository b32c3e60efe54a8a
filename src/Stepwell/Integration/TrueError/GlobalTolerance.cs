using Stepwell.Expressions;
using Stepwell.Integration;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell;

/// <summary>
/// The tolerances for each step with which the true error of a run's rows is within the tolerance that was asked for.
/// <see cref="ErrorControl.Global"/> finds them, and then solves with them. A caller who wants the rows one by one
/// does the same with <see cref="Options"/> and <see cref="Integrator.NextRow"/>.
/// </summary>
public sealed class GlobalTolerance
{
    // About the tightest relative tolerance that doubles can meet.
    private const double Tightest = 1e-14;

    // The reference is tighter than the run by the first factor where doubles allow, and at least by the second.
    private const double ReferenceGap = 100, LeastGap = 5;

    // A run is taken once it is within this share of the tolerance of its reference, whose own error needs the rest.
    private const double Margin = 0.5;

    // The next run aims at this share of what would be taken, and is tighter by at least and at most these factors.
    private const double Aim = 0.3, LeastTightening = 4, MostTightening = 1000;

    private readonly OdeProblem problem;
    private readonly Func<SolveOptions, Integrator> start;
    private readonly double[] absolute;
    private readonly double wanted;
    private Counters work;
    private SolveStatistics last;

    /// <summary>Searches with runs that a function starts.</summary>
    internal GlobalTolerance(OdeProblem problem, SolveOptions options, Func<SolveOptions, Integrator> start)
    {
        options = options with { Control = ErrorControl.Global };
        options.Validate();
        RequireRepeatable(problem, hasHost: false);
        (this.problem, this.start, wanted) = (problem, start, options.RelativeTolerance);
        absolute = problem.AbsoluteTolerancesFor(options);
        Options = options with { Control = ErrorControl.Local };
        Search();
    }

    /// <summary>The caller's options with these tolerances, and with <see cref="ErrorControl.Local"/>.</summary>
    public SolveOptions Options { get; private set; }

    /// <summary>
    /// How far the rows of a run with them are from those of a more accurate one, in the measure of
    /// <see cref="Integrator.EstimatedError"/>. It is null if that run fails by itself, as at a pole.
    /// </summary>
    public double? Error { get; private set; }

    /// <summary>Why there are no such tolerances, or null.</summary>
    public SolveFailure? Failure { get; private set; }

    /// <summary>The work of the search.</summary>
    public SolveStatistics Statistics => work.Report(last.Method, last.Threads);

    internal Counters Work => work;

    /// <summary>Solves beside a more accurate run, and tightens both until they agree to the tolerance.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="from">The time of the initial state.</param>
    /// <param name="to">The end time.</param>
    /// <param name="options">The method, the rows, and the tolerances that are to bound their error.</param>
    public static GlobalTolerance Find(OdeProblem problem, double from, double to, SolveOptions options)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(options);
        return new(problem, options, settings => new Integrator(problem, from, to, settings));
    }

    /// <summary>Throws unless the problem can be solved again and again from its start.</summary>
    internal static void RequireRepeatable(OdeProblem problem, bool hasHost)
    {
        const string Reason = "Global error control solves several times from the start, ";
        if (hasHost)
        {
            throw new ArgumentException(Reason + "which an Integrator that you step cannot do. "
                + "Use Solve, or take the options for this run from GlobalTolerance.Find.");
        }

        if (problem.Distribution is not null || problem.Events.Any(happening => happening.Action is not null))
        {
            throw new ArgumentException(Reason + "so it cannot serve a distributed problem, or events whose actions "
                + "are C#. Read the estimated error of an ordinary run instead.");
        }
    }

    /// <summary>Options for a run to compare with, which owes nothing to the caller's choice of method.</summary>
    internal static SolveOptions ForReference(SolveOptions options) => new()
    {
        AbsoluteTolerance = options.AbsoluteTolerance,
        AbsoluteTolerances = options.AbsoluteTolerances,
        AbsoluteTightening = options.AbsoluteTightening,
        MaxStep = options.MaxStep,
        LinearSolver = options.LinearSolver,
        Threads = options.Threads,
        Compilation = Compilation.WhenWorthwhile,
        CancellationToken = options.CancellationToken,
        EstimatesError = false,
    };

    private void Search()
    {
        Gap? best = null;
        for (double tolerance = Math.Max(wanted, LeastGap * Tightest); ;)
        {
            SolveOptions tried = At(tolerance, Options);
            Integrator run = start(tried with { Progress = null, HasNoHost = true });
            double from = run.Time;
            SolveOptions reference = ForReference(Options) with { MaxSteps = Options.MaxSteps };
            Gap gap = Compare(run, start(At(Math.Max(tolerance / ReferenceGap, Tightest), reference)));
            bool failsByItself = run.Failure is not null && best is null;
            if (failsByItself || (gap.Error <= Margin * wanted && gap.Obstacle is null))
            {
                (Options, Error) = (tried, failsByItself ? null : gap.Error);
                return;
            }

            best = best is null || gap.Failure is null ? gap : best;
            if (gap.Failure is not null || tolerance <= LeastGap * Tightest)
            {
                Failure = gap.Failure is { Status: SolveStatus.Cancelled } ? gap.Failure : Refusal(from, best, gap);
                return;
            }

            double tightening = Math.Clamp(gap.Error / (Aim * Margin * wanted), LeastTightening, MostTightening);
            tolerance = Math.Max(tolerance / (gap.Doubt is null ? tightening : MostTightening), LeastGap * Tightest);
        }
    }

    private SolveOptions At(double tolerance, SolveOptions options) => options with
    {
        RelativeTolerance = tolerance,
        AbsoluteTightening = options.AbsoluteTightening * (tolerance / wanted),
    };

    private Gap Compare(Integrator run, Integrator reference)
    {
        Gap gap = Beside.Rows(
            run,
            new Gap(0, run.Time, 0),
            time => reference.StoppedBy is not null || reference.TryAdvanceTo(time),
            found => Widen(found, run, reference));
        SolveFailure? failure = run.Failure ?? reference.Failure;
        gap = gap with { Failure = failure, Doubt = failure is null ? run.Loop.Estimate?.Warning : null };
        while (run.Failure is null && reference.Failure is not null && run.NextRow())
        {
            // The run may be about to fail as well, which is then no fault of the tolerance.
        }

        last = run.Statistics;
        work.Add(run.Work);
        work.Add(reference.Work);
        return gap;
    }

    private Gap Widen(Gap gap, Integrator run, Integrator reference)
    {
        (double error, int state) = Beside.Worst(run.State, reference.State, absolute, wanted);
        return error <= gap.Error ? gap
            : gap.Error <= Margin * wanted ? new(error, run.Time, state)
            : gap with { Error = error };
    }

    private SolveFailure Refusal(double from, Gap best, Gap latest)
    {
        string found = best.Error > Margin * wanted
            ? Invariant($"the most accurate runs differ by up to {best.Error:G2}, first too far in ")
                + Invariant($"{problem.StateNames[best.State]} at t = {best.Time:G6}")
            : "no more accurate run confirms the rows";
        string obstacle = latest switch
        {
            { Failure: { } failure } => $" A tighter run failed: {failure.Message}",
            { Doubt: { } doubt } when best.Error <= Margin * wanted => $" {doubt.AsSpan(0, doubt.IndexOf(':'))}.",
            _ => "",
        };
        string message = Invariant($"The true error cannot be held within {wanted:G3} in double precision: {found}. ")
            + "Loosen the tolerances, end the run earlier, or solve without global control (--control local)."
            + obstacle;
        return new SolveFailure(SolveStatus.ToleranceTooSmall, from, best.State, message);
    }

    /// <summary>The largest difference of two runs, and the row and state in which it first was too large.</summary>
    private sealed record Gap(double Error, double Time, int State)
    {
        public SolveFailure? Failure { get; init; }

        /// <summary>The run's own warning that it has left the true solution, which both may have done alike.</summary>
        public string? Doubt { get; init; }

        public object? Obstacle => Failure ?? (object?)Doubt;
    }
}
