namespace Stepwell.Analysis;

/// <summary>The true error of a run's rows, which a tolerance for each step does not bound.</summary>
/// <param name="Estimate">The largest |y - exact| / (atol/rtol + |exact|) over the rows and the states.</param>
/// <param name="Time">The time of that row.</param>
/// <param name="State">The index of that state.</param>
/// <param name="Uncertainty">How far the two most accurate solutions that it was compared with lie apart.</param>
public sealed record GlobalError(double Estimate, double Time, int State, double Uncertainty)
{
    private const double Tightening = 30;

    /// <summary>
    /// False where no solution clearly better than the run could be had: near rounding, or under chaos.
    /// </summary>
    public bool IsResolved => Uncertainty <= Estimate / 2;

    /// <summary>
    /// Repeats a run beside two more accurate ones, and tightens these until they agree far better with each other than
    /// with it. This costs several times the run, and no memory for its rows.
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
        return Of(problem, options, (settings, _) => problem.CreateIntegrator(from, to, settings));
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
        return Of(problem, options.Solver, (settings, isReference) =>
        {
            PeriodicOptions search = isReference ? new() { Solver = settings, Start = from } : options;
            Integrator integrator = problem.CreateIntegrator(from, from + period, settings);
            new PeriodicSearch(problem, period, search).Run().StartOnCycle(integrator);
            return integrator;
        });
    }

    /// <summary>The runs are started by a function, which is also told whether it starts a more accurate one.</summary>
    private static GlobalError Of(OdeProblem problem, SolveOptions options, Func<SolveOptions, bool, Integrator> start)
    {
        var measure = new ErrorMeasure(problem, options);
        double tolerance =
            Math.Max(Math.Min(measure.Tolerance, 1e-4) / (Tightening * Tightening), ErrorMeasure.Tightest);

        // Some problems cannot be solved to that tolerance, but to one that still beats the run.
        double loosest = options.FixedStep is null ? measure.Tolerance / 10 : 1e-5;
        GlobalError? error;
        while ((error = CompareAt(tolerance, mayFail: 3 * tolerance <= loosest)) is null)
        {
            tolerance *= 3;
        }

        for (GlobalError? better = error; better is { IsResolved: false } && tolerance > ErrorMeasure.Tightest;)
        {
            tolerance = Math.Max(tolerance / Tightening, ErrorMeasure.Tightest);
            better = CompareAt(tolerance, mayFail: true);
            error = better ?? error;
        }

        // The run is no better than what is left of the best solution's own error.
        return error with { Estimate = Math.Max(error.Estimate, error.Uncertainty / Tightening) };

        GlobalError? CompareAt(double best, bool mayFail)
        {
            try
            {
                return Compare(
                    start(options with { Progress = null }, false),
                    start(measure.ForReference(Tightening * best), true),
                    start(measure.ForReference(best), true),
                    measure);
            }
            catch (SolveException) when (mayFail && !options.CancellationToken.IsCancellationRequested)
            {
                return null;
            }
        }
    }

    private static GlobalError Compare(Integrator run, Integrator good, Integrator best, ErrorMeasure measure)
    {
        GlobalError upToRow = new(0, run.Time, 0, 0), beforeRow = upToRow;
        double previous = double.NaN;
        while (run.NextRow())
        {
            // The two rows of an event do not count: in another run it falls a little earlier or later.
            if (run.Time == previous)
            {
                upToRow = beforeRow;
                continue;
            }

            (beforeRow, previous) = (upToRow, run.Time);
            good.AdvanceTo(run.Time);
            best.AdvanceTo(run.Time);
            (double error, int state) = measure.Worst(run.State, best.State);
            double uncertainty = Math.Max(upToRow.Uncertainty, measure.Worst(good.State, best.State).Error);
            upToRow = error > upToRow.Estimate
                ? new(error, run.Time, state, uncertainty)
                : upToRow with { Uncertainty = uncertainty };
        }

        return run.Failure is { } failure ? throw new SolveException(failure) : upToRow;
    }
}
