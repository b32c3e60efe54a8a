using System.Diagnostics;
using System.Runtime.CompilerServices;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary>Drives an integrator through its interval, once into the output and then for the clock alone.</summary>
internal sealed class SolveRun : IProgress<double>
{
    private readonly (double From, double To) interval;
    private readonly ProgressBar bar;
    private readonly CancellationToken interruption;
    private readonly Func<GlobalTolerance>? findBound;
    private SolutionOutput? output;
    private long outputTicks;

    public SolveRun(OdeProblem problem, (double From, double To) interval, SolveOptions options, ProgressBar bar)
    {
        (this.interval, this.bar, interruption) = (interval, bar, options.CancellationToken);
        long start = Stopwatch.GetTimestamp();
        findBound = options.Control == ErrorControl.Global
            ? () => GlobalTolerance.Find(problem, interval.From, interval.To, options)
            : null;
        Bound = findBound?.Invoke();
        BoundSeconds = Bound is null ? 0 : SecondsSince(start);
        Options = Bound?.Options ?? options;
        Integrator = problem.CreateIntegrator(interval.From, interval.To, Options with { Progress = this });
    }

    /// <summary>Under global control, the tolerances that were found for the steps.</summary>
    public GlobalTolerance? Bound { get; }

    /// <summary>The time that it took to find them, which is part of solving.</summary>
    public double BoundSeconds { get; }

    /// <summary>Those with which the rows are made.</summary>
    public SolveOptions Options { get; }

    public Integrator Integrator { get; }

    /// <summary>If set, the run starts on this cycle, and not from the initial state.</summary>
    public WantedCycle? Cycle
    {
        get;
        init => (field, Search) = (value, value?.NewSearch());
    }

    public PeriodicSearch? Search { get; private init; }

    public SolveFailure? Failure => Bound?.Failure ?? Search?.Failure ?? Integrator.Failure;

    public string? Warning => Search?.Warning ?? Integrator.Warning;

    /// <summary>False if what had to be found before the first row was not.</summary>
    public bool HasStart => Bound?.Failure is null && Search?.Failure is null;

    public double? EstimatedError => HasStart ? Bound?.Error ?? Integrator.EstimatedError : null;

    /// <summary>How the run ended. An interruption may also come between the rows within a step.</summary>
    public SolveStatus Status =>
        Failure?.Status ?? (Integrator.Status == SolveStatus.Running ? SolveStatus.Cancelled : Integrator.Status);

    /// <summary>Solves and writes the rows. Returns the seconds that went into solving.</summary>
    public double WriteTo(SolutionOutput output)
    {
        this.output = output;
        long start = Stopwatch.GetTimestamp();
        if (Search?.Status == SolveStatus.Running)
        {
            FindCycle(Search);
        }

        while (HasStart && !interruption.IsCancellationRequested && Integrator.NextRow())
        {
            long pause = Stopwatch.GetTimestamp();
            output.Write(Integrator);
            output.KeepUp(Integrator);
            outputTicks += Stopwatch.GetTimestamp() - pause;
        }

        this.output = null;
        return BoundSeconds + SecondsSince(start + outputTicks);
    }

    /// <summary>Solves again from the initial state, so many times. Returns the seconds of the fastest.</summary>
    public double Repeat(int count)
    {
        double fastest = double.PositiveInfinity;
        for (int done = 0; done < count && Status == SolveStatus.Success; done++)
        {
            bar.Report((double)done / count);
            double seconds = TimeOneSolve();
            fastest = Status == SolveStatus.Success ? Math.Min(fastest, seconds) : fastest;
        }

        return fastest;
    }

    /// <summary>The integrator calls this between steps, however far apart the rows are.</summary>
    void IProgress<double>.Report(double value) => KeepUp((value - interval.From) / (interval.To - interval.From));

    private void KeepUp(double shareDone)
    {
        if (output is not null)
        {
            long pause = Stopwatch.GetTimestamp();
            bar.Report(shareDone);
            output.KeepUp(Integrator);
            outputTicks += Stopwatch.GetTimestamp() - pause;
        }
    }

    // A TimeSpan counts in units of 100 ns, which is coarse for a solve of some microseconds.
    private static double SecondsSince(long start) => (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;

    private void FindCycle(PeriodicSearch search)
    {
        while (search.Advance())
        {
            KeepUp(search.DigitsGained());
        }

        if (search.Failure is null)
        {
            search.StartOnCycle(Integrator);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private double TimeOneSolve()
    {
        long start = Stopwatch.GetTimestamp();
        findBound?.Invoke();
        Integrator.Reset();
        if (Cycle is not null)
        {
            FindCycle(Cycle.NewSearch());
        }

        while (Integrator.NextRow())
        {
        }

        return SecondsSince(start);
    }
}
