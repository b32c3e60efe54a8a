using System.Numerics;
using static System.FormattableString;

namespace Stepwell.Analysis;

/// <summary>Whether a problem is stiff, where and because of what, and which method suits it.</summary>
public sealed class Diagnosis
{
    // From here on, BDF's single factorisation pays.
    private const int Large = 300;

    // An implicit step costs several explicit ones.
    private const double ExplicitStepsPerImplicit = 3;

    // Where the slow part is at least this much faster than at the stiffest point, a split method is judged again.
    private const double NotablyFaster = 1.01;

    private readonly OdeProblem problem;
    private readonly Solution solution;
    private readonly bool isAtGivenTime;
    private readonly double duration;
    private readonly CancellationToken cancellation;

    private Diagnosis(OdeProblem problem, double from, double to, SolveOptions options, double? at)
    {
        (this.problem, isAtGivenTime, duration) = (problem, at is not null, to - from);
        cancellation = options.CancellationToken;
        solution = problem.Solve(from, to, options with
        {
            EstimatesError = false,
            Method = problem.Size < Large ? Method.Named("radau5") : Method.Bdf,
            FixedStep = null,
            StageLimiter = null,
            OutputTimes = null,
            OutputInterval = null,
        }).Partial;
        Failure = solution.Failure;
        if (solution.Times.Count == 0)
        {
            throw new ArgumentException($"There is no solution to look along. {Failure}");
        }

        var survey = new StiffnessSurvey(problem, solution, to < from ? -1 : 1, options.CancellationToken);
        History = survey.Run();
        Point = survey.At(at ?? StiffnessSurvey.Stiffest(History).Time);
        (RecommendedMethod, Reason) = Recommend(solution.Statistics.Steps, options.RelativeTolerance);
    }

    /// <summary>The point that was asked for, or else the stiffest by its step ratio.</summary>
    public StiffnessSample Point { get; }

    /// <summary>Points along the whole run.</summary>
    public IReadOnlyList<StiffnessSample> History { get; }

    /// <summary>A method for the whole run.</summary>
    public Method RecommendedMethod { get; }

    /// <summary>Why that method.</summary>
    public string Reason { get; }

    /// <summary>Set if the problem could not be solved to the end. The diagnosis then covers the part before.</summary>
    public SolveFailure? Failure { get; }

    /// <summary>Solves a problem, and looks at its eigenvalues along the way.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="from">The time of the initial state.</param>
    /// <param name="to">The end time.</param>
    /// <param name="options">The tolerances and limits. The method and the output times are not used.</param>
    /// <param name="at">The time to report on, in place of the stiffest.</param>
    /// <exception cref="SolveException">The run failed before that time.</exception>
    public static Diagnosis Of(
        OdeProblem problem, double from, double to, SolveOptions? options = null, double? at = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return at is null || (at >= Math.Min(from, to) && at <= Math.Max(from, to))
            ? new Diagnosis(problem, from, to, options ?? new SolveOptions(), at)
            : throw new ArgumentOutOfRangeException(
                nameof(at), Invariant($"The time {at} is outside the run, from {from} to {to}."));
    }

    /// <summary>
    /// The stable step of a split method at the time that was asked for. Without one, it is the shorter of those at the
    /// stiffest point and where the slow part is fastest, which is what mostly limits such a method.
    /// </summary>
    /// <param name="method">An IMEX, semi-implicit, split-explicit or multirate method.</param>
    /// <param name="substeps">The substeps in a step, for the last two. By default as many as a run would take.</param>
    /// <exception cref="ArgumentException">The method is not split, or cannot solve this problem.</exception>
    public SplitStability StabilityOf(Method method, int? substeps = null)
    {
        SplitModel atPoint = Linearize(Point.Time);
        var stability = new SplitStability(atPoint, substeps, duration, cancellation);
        SplitModel? busiest = isAtGivenTime ? null
            : History.Select(sample => Linearize(sample.Time)).Where(model => model.IsFinite).MaxBy(m => m.SlowRate);
        if (!(busiest?.SlowRate > NotablyFaster * atPoint.SlowRate))
        {
            return stability;
        }

        var other = new SplitStability(busiest, substeps, duration, cancellation);
        return other.LargestStep < stability.LargestStep ? other : stability;

        SplitModel Linearize(double time) => new(problem, method, time, solution.At(time), duration < 0 ? -1 : 1);
    }

    /// <summary>
    /// A mode that BDF5 would have to shorten its steps for: far from the real axis, and not resolved.
    /// </summary>
    private static bool RingsFast(StiffnessSample sample) => sample.Spectrum.Eigenvalues.Any(lambda =>
        lambda.Real <= 0 && Math.Abs(lambda.Imaginary) > -lambda.Real && lambda.Magnitude * sample.AccuracyStep > 0.5);

    private (Method, string) Recommend(long implicitSteps, double tolerance)
    {
        double explicitSteps = StepsForStability(StabilityRegion.Of(Method.Named("tsit5")));
        string stiff = Invariant($"stiff: stability alone would ask for {explicitSteps:0.#e0} explicit steps");
        if (problem.Mass is null && explicitSteps <= ExplicitStepsPerImplicit * Math.Max(implicitSteps, 10))
        {
            return (Method.Named(tolerance < 1e-8 ? "vern7" : "tsit5"), "not stiff: accuracy sets the step");
        }

        string why = problem.Mass is null ? stiff : "its mass matrix calls for an implicit method";
        return History.Any(RingsFast) ? (Method.Radau, $"{why}; fast oscillating modes rule out BDF")
            : problem.Size >= Large ? (Method.Bdf, $"{why}; at this size one factorisation for many steps pays")
            : tolerance >= 1e-4 ? (Method.Named("rodas5p"), $"{why}; a loose tolerance needs no Newton iteration")
            : (Method.Radau, why);
    }

    private double StepsForStability(StabilityRegion region)
    {
        double[] rates =
            [.. History.Select(sample => 1 / region.LargestStableStep(sample.Spectrum.Eigenvalues.Where(IsBounded)))];
        return Enumerable.Range(1, History.Count - 1)
            .Sum(i => Math.Abs(History[i].Time - History[i - 1].Time) * (rates[i] + rates[i - 1]) / 2);

        static bool IsBounded(Complex lambda) => lambda.Real <= 0;
    }
}
