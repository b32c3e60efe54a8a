namespace Stepwell.Analysis;

/// <summary>How a method's error falls as its step is halved.</summary>
/// <param name="Method">The method.</param>
/// <param name="Runs">From the longest step down.</param>
public sealed record OrderObservation(Method Method, IReadOnlyList<ConvergenceRun> Runs)
{
    /// <summary>
    /// The last order on which two halvings in a row agree; null if the errors never settled into one.
    /// </summary>
    public double? ObservedOrder => Runs.Skip(1)
        .Where((run, before) => run.ObservedOrder - Runs[before].ObservedOrder is > -0.3 and < 0.3)
        .LastOrDefault()?.ObservedOrder;

    /// <summary>The order settled clearly below the method's, as stiffness or a rough solution can make it.</summary>
    public bool IsReduced => ObservedOrder < Method.Order - 0.6;
}
