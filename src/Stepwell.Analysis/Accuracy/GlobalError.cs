namespace Stepwell.Analysis;

/// <summary>The true error of a run's rows, which a tolerance for each step does not bound.</summary>
/// <param name="Estimate">The largest |y - exact| / (atol/rtol + |exact|) over the rows and the columns.</param>
/// <param name="Time">The time of that row.</param>
/// <param name="State">The index of the state with the largest error in that row.</param>
/// <param name="Uncertainty">How far the most accurate solutions that it was compared with lie apart.</param>
public sealed record GlobalError(double Estimate, double Time, int State, double Uncertainty)
{
    /// <summary>
    /// The index of the output whose error is the <see cref="Estimate"/>, if that exceeds those of the states. For an
    /// output, a thousandth of its size takes the place of atol/rtol.
    /// </summary>
    public int? Output { get; init; }

    /// <summary>The largest error in the time of an event; null if none fired, or their number is wrong.</summary>
    public double? EventTimeError { get; init; }

    /// <summary>Why the estimate does not vouch for the run, or null.</summary>
    public string? Warning { get; init; }

    /// <summary>
    /// False where no solution clearly better than the run could be had: near rounding, or under chaos.
    /// </summary>
    public bool IsResolved => Uncertainty <= Estimate / 2;

    /// <summary>
    /// Repeats a run beside three more accurate ones, and tightens these until they agree far better with each other
    /// than with it. This costs many times the run, and no memory for its rows.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="from">The time of the initial state.</param>
    /// <param name="to">The end time.</param>
    /// <param name="options">The options of the run.</param>
    /// <exception cref="SolveException">The run fails, or no more accurate one reaches its end.</exception>
    public static GlobalError Of(OdeProblem problem, double from, double to, SolveOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        options ??= new SolveOptions();
        return new Verifier(problem, options, (settings, _) => problem.CreateRun(from, to, settings)).Verify();
    }

    /// <summary>The same for one period of a cycle. Each more accurate run searches for its own.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="period">The period.</param>
    /// <param name="options">The options of the search.</param>
    /// <exception cref="SolveException">The search fails, or no more accurate one succeeds.</exception>
    public static GlobalError OfCycle(OdeProblem problem, double period, PeriodicOptions options)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(options);
        double from = options.Start ?? problem.Interval?.From ?? 0;

        // A search would have to close the cycle to the same depth, which the noise of its steps forbids.
        return new Verifier(problem, options.Solver, Start) { Depths = [1] }.Verify();

        Integrator Start(SolveOptions settings, bool isReference)
        {
            PeriodicOptions search = isReference ? new() { Solver = settings, Start = from } : options;
            Integrator integrator = problem.CreateRun(from, from + period, settings);
            new PeriodicSearch(problem, period, search).Run().StartOnCycle(integrator);
            return integrator;
        }
    }

    internal GlobalError WarningAlso(string warning) =>
        this with { Warning = Warning is null ? warning : $"{Warning} {warning}" };
}
