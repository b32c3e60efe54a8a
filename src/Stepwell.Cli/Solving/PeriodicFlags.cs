using Stepwell.Analysis;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary><c>--periodic</c>, and the flags that steer its search.</summary>
internal sealed class PeriodicFlags(Flags flags)
{
    private readonly Flag<double?> periodFlag = flags.Number(
        "--periodic", "P", "Find the solution that repeats with period P, and write one period.", Bounds.Positive);

    private readonly Flag<PeriodicStrategy?> strategy = flags.Choice<PeriodicStrategy>(
        "--periodic-search", "How to search for the periodic solution. Default: accelerated.");

    private readonly Flag<PeriodicNorm?> norm = flags.Choice<PeriodicNorm>(
        "--periodic-norm", "How successive periods are compared. Default: maximum.");

    private readonly Flag<double?> tolerance = flags.Number(
        "--periodic-tolerance", "X",
        "Stop when the change over one period is below this. Default: derived from rtol and atol.", Bounds.Positive);

    private readonly Flag<int?> maxPeriods =
        flags.Count("--max-periods", "Give up the search after this many periods. Default: 1000.");

    public Flag<double?> Period => periodFlag;

    /// <summary>A line for a checkpoint's identity, if there is a search.</summary>
    public string[] Identity => periodFlag.IsGiven ? [$"--periodic {periodFlag.Value}"] : [];

    /// <summary>Null without <c>--periodic</c>.</summary>
    public WantedCycle? Wanted(OdeProblem problem, double start, SolveOptions solver)
    {
        if (periodFlag.Value is not { } period)
        {
            return Array.Find<Flag>([strategy, norm, tolerance, maxPeriods], flag => flag.IsGiven) is { } stray
                ? throw new UsageException($"{stray.Name} needs --periodic P.")
                : null;
        }

        var options = new PeriodicOptions { Solver = solver, Start = start, Tolerance = tolerance.Value };
        return new(problem, period, options with
        {
            Strategy = strategy.Value ?? options.Strategy,
            Norm = norm.Value ?? options.Norm,
            MaxPeriods = maxPeriods.Value ?? options.MaxPeriods,
        });
    }
}

/// <summary>The periodic solution that a command line asks for.</summary>
internal sealed record WantedCycle(OdeProblem Problem, double Period, PeriodicOptions Options)
{
    public PeriodicSearch NewSearch() => new(Problem, Period, Options);

    public GlobalError EstimateError() => GlobalError.OfCycle(Problem, Period, Options);
}
