using Stepwell.Analysis;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary><c>--periodic</c>, and the flags that steer its search.</summary>
internal sealed class PeriodicFlags(Flags flags)
{
    private readonly Flag<double?> _period = flags.Number(
        "--periodic", "P", "Find the solution that repeats with period P, and write one period.", Bounds.Positive);

    private readonly Flag<PeriodicStrategy?> _strategy = flags.Choice<PeriodicStrategy>(
        "--periodic-search", "The way to the cycle. Default: accelerated.");

    private readonly Flag<PeriodicNorm?> _norm = flags.Choice<PeriodicNorm>(
        "--periodic-norm", "How successive periods are compared. Default: maximum.");

    private readonly Flag<double?> _tolerance = flags.Number(
        "--periodic-tolerance", "X", "The change that counts as none. Default: from rtol and atol.", Bounds.Positive);

    private readonly Flag<int?> _maxPeriods =
        flags.Count("--max-periods", "Give up the search after this. Default: 1000.");

    public Flag<double?> Period => _period;

    /// <summary>A line for a checkpoint's identity, if there is a search.</summary>
    public string[] Identity => _period.IsGiven ? [$"--periodic {_period.Value}"] : [];

    /// <summary>Null without <c>--periodic</c>.</summary>
    public WantedCycle? Wanted(OdeProblem problem, double start, SolveOptions solver)
    {
        if (_period.Value is not { } period)
        {
            return Array.Find<Flag>([_strategy, _norm, _tolerance, _maxPeriods], flag => flag.IsGiven) is { } stray
                ? throw new UsageException($"{stray.Name} needs --periodic P.")
                : null;
        }

        var options = new PeriodicOptions { Solver = solver, Start = start, Tolerance = _tolerance.Value };
        return new(problem, period, options with
        {
            Strategy = _strategy.Value ?? options.Strategy,
            Norm = _norm.Value ?? options.Norm,
            MaxPeriods = _maxPeriods.Value ?? options.MaxPeriods,
        });
    }
}

/// <summary>The periodic solution that a command line asks for.</summary>
internal sealed record WantedCycle(OdeProblem Problem, double Period, PeriodicOptions Options)
{
    public PeriodicSearch NewSearch() => new(Problem, Period, Options);

    public GlobalError EstimateError() => GlobalError.OfCycle(Problem, Period, Options);
}
