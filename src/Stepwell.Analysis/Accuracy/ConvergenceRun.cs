namespace Stepwell.Analysis;

/// <summary>One run of a <see cref="ConvergenceStudy"/>.</summary>
/// <param name="Setting">The fixed step, or the relative tolerance.</param>
/// <param name="Error">The largest |y - exact| / (atol/rtol + |exact|) at the end; null if the run failed.</param>
/// <param name="Status">How the run ended.</param>
/// <param name="Statistics">Its work.</param>
/// <param name="Seconds">Its time on the clock; for a short run, the least of a few repeats.</param>
public sealed record ConvergenceRun(
    double Setting, double? Error, SolveStatus Status, SolveStatistics Statistics, double Seconds)
{
    /// <summary>log2 of the error at twice the step over this one; null where either says nothing.</summary>
    public double? ObservedOrder { get; init; }
}
