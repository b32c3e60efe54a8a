using System.Diagnostics;
using Stepwell.Methods;

namespace Stepwell.Analysis;

/// <summary>Measures methods on one problem, against a solution as accurate as double precision allows.</summary>
public sealed class ConvergenceStudy
{
    private const long MostSteps = 200_000;

    private readonly OdeProblem problem;
    private readonly double from, to;
    private readonly ErrorMeasure measure;
    private readonly double[] reference;

    /// <summary>Computes the solution to compare with.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="from">The time of the initial state.</param>
    /// <param name="to">The time at which errors are measured.</param>
    /// <param name="options">
    /// Settings for every run. Of the tolerances only the ratio counts, as the scale of errors.
    /// </param>
    /// <exception cref="SolveException">The problem cannot be solved accurately.</exception>
    public ConvergenceStudy(OdeProblem problem, double from, double to, SolveOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        if (from == to)
        {
            throw new ArgumentException("The interval has no length, so there is no error to measure.");
        }

        (this.problem, this.from, this.to) = (problem, from, to);
        measure = new ErrorMeasure(problem, options ?? new SolveOptions());
        double[] good = Reference(1e-7);
        reference = Reference(1e-9);
        foreach (double tolerance in (double[])[1e-11, 1e-13, ErrorMeasure.Tightest])
        {
            if (!(Solve(measure.ForReference(tolerance)) is { Failure: null } better))
            {
                break;
            }

            (good, reference) = (reference, better.Final);
        }

        ErrorFloor = Math.Max(measure.Worst(good, reference).Error, 1e-14);

        double[] Reference(double tolerance) => Solve(measure.ForReference(tolerance)).Final;
    }

    /// <summary>Errors below this cannot be told from those of the reference, or from rounding.</summary>
    public double ErrorFloor { get; }

    /// <summary>Halves a fixed step until the order is steady, or the error meets the floor.</summary>
    /// <param name="method">The method. One of variable order has no order to show, and is not run.</param>
    /// <param name="firstStep">The longest step; by default a quarter of the interval.</param>
    /// <param name="halvings">How often to halve it, whatever the errors do.</param>
    public OrderObservation HalveSteps(Method method, double? firstStep = null, int? halvings = null)
    {
        ArgumentNullException.ThrowIfNull(method);
        List<ConvergenceRun> runs = [];
        if (method is AdaptiveMethod)
        {
            return new OrderObservation(method, runs);
        }

        // The tolerance tells an implicit method how far to iterate.
        SolveOptions options = measure.At(1e-12) with { Method = method, MaxStep = null };
        double step = firstStep ?? Math.Abs(to - from) / 4;
        for (; halvings is null ? !HasSeenEnough(runs) : runs.Count <= halvings; step /= 2)
        {
            ConvergenceRun run = Run(step, options with { FixedStep = step });
            double? ratio = runs.LastOrDefault()?.Error / run.Error;
            bool isTelling = ratio > 0 && runs[^1].Error < 1 && !IsNoise(run);
            runs.Add(isTelling ? run with { ObservedOrder = Math.Log2(ratio!.Value) } : run);
        }

        return new OrderObservation(method, runs);
    }

    /// <summary>
    /// Error against work under error control, from a tolerance of 1e-2 down to 1e-11 or to too many steps.
    /// </summary>
    /// <returns>No runs for a method that has no error control.</returns>
    public IReadOnlyList<ConvergenceRun> TightenTolerance(Method method)
    {
        List<ConvergenceRun> runs = [];
        if (method is SemiImplicitMethod)
        {
            return runs;
        }

        for (int digits = 2; digits <= 11 && runs.LastOrDefault()?.Status != SolveStatus.TooManySteps; digits++)
        {
            SolveOptions options = measure.At(1 / Math.Pow(10, digits));
            runs.Add(Run(
                options.RelativeTolerance, options with { Method = method, MaxSteps = options.MaxSteps ?? MostSteps }));
        }

        return runs;
    }

    private bool HasSeenEnough(List<ConvergenceRun> runs)
    {
        if (runs is not [.., var last])
        {
            return false;
        }

        bool showsOrder = runs.Count > 4 && last.ObservedOrder > 0.5
            && runs[^3..].All(run => run.ObservedOrder - last.ObservedOrder is > -0.1 and < 0.1);
        double nextWork = 2 * Math.Abs(to - from) / last.Setting * Math.Max(1, problem.Size / 5);
        return showsOrder || IsNoise(last) || nextWork > MostSteps;
    }

    /// <summary>Rounding errors add up like a random walk.</summary>
    private bool IsNoise(ConvergenceRun run) =>
        run.Error <= (3 * ErrorFloor) + (2e-15 * Math.Sqrt(run.Statistics.Steps));

    private Solution Solve(SolveOptions options)
    {
        Solution solution = problem.Solve(
            from, to, options with { OutputTimes = [to], Compilation = Compilation.Eager, EstimatesError = false });
        options.CancellationToken.ThrowIfCancellationRequested();
        return solution;
    }

    private ConvergenceRun Run(double setting, SolveOptions options)
    {
        Solution solution;
        List<double> seconds = [];
        do
        {
            long start = Stopwatch.GetTimestamp();
            solution = Solve(options);
            seconds.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
        }
        while (options.FixedStep is null && seconds.Count < 5 && seconds.Sum() < 0.1);
        double? error = solution.Failure is null ? measure.Worst(solution.Final, reference).Error : null;
        return new ConvergenceRun(setting, error, solution.Status, solution.Statistics, seconds.Min());
    }
}
