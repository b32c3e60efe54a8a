using Stepwell.Integration;

namespace Stepwell.Analysis;

/// <summary>
/// The largest |y - reference| / (atol/rtol + |reference|), and tolerances that keep the ratio atol/rtol.
/// </summary>
internal sealed class ErrorMeasure
{
    /// <summary>About the tightest relative tolerance that double precision can meet.</summary>
    public const double Tightest = 1e-14;

    private readonly SolveOptions options;
    private readonly double[] scale;

    public ErrorMeasure(OdeProblem problem, SolveOptions options)
    {
        this.options = options;
        double[] absolute = problem.AbsoluteTolerancesFor(options);

        // Without a relative tolerance, the largest absolute one takes its place.
        Tolerance = options.RelativeTolerance > 0 ? options.RelativeTolerance : Math.Min(absolute.Max(), 1e-3);
        scale = Array.ConvertAll(absolute, tolerance => tolerance / Tolerance);
    }

    public double Tolerance { get; }

    public (double Error, int State) Worst(ReadOnlySpan<double> y, ReadOnlySpan<double> reference) =>
        Beside.Worst(y, reference, scale, relative: 1);

    /// <summary>The caller's options, with error control at another tolerance.</summary>
    public SolveOptions At(double tolerance) => options with
    {
        RelativeTolerance = tolerance,
        AbsoluteTolerances = Array.ConvertAll(scale, size => size * tolerance),
        AbsoluteTightening = 1,
        FixedStep = null,
        OutputTimes = null,
        OutputInterval = null,
        Progress = null,
    };

    /// <summary>Options for a run to compare with, which owes nothing to the caller's choice of method.</summary>
    public SolveOptions ForReference(double tolerance) => At(tolerance) with
    {
        Method = Method.Auto,
        Newton = NewtonKind.Auto,
        Substeps = null,
        StageLimiter = null,
        InitialStep = null,
        MaxSteps = null,
    };
}
