namespace Stepwell.Analysis;

/// <summary>
/// The ways to integrate a model with fast and slow processes, from the cheapest step to the dearest.
/// </summary>
public enum Scheme
{
    /// <summary>Everything explicit, by third-order Runge-Kutta.</summary>
    FullyExplicit,

    /// <summary>An IMEX pair that is implicit within columns alone (HEVI).</summary>
    VerticallyImplicit,

    /// <summary>
    /// Runge-Kutta steps, with horizontal waves in forward-backward substeps and vertical ones implicit.
    /// </summary>
    SplitExplicit,

    /// <summary>Filtered leapfrog, with all waves averaged between the old and the new level.</summary>
    SemiImplicit,

    /// <summary>Everything implicit, by backward Euler or Crank-Nicolson.</summary>
    FullyImplicit,
}

/// <summary>The grounds on which a scheme can be turned down.</summary>
[Flags]
public enum Objections
{
    /// <summary>The scheme will do.</summary>
    None = 0,

    /// <summary>It is unstable at the wanted step.</summary>
    Unstable = 1,

    /// <summary>It needs a global solve, which is ruled out.</summary>
    EllipticSolve = 2,

    /// <summary>It moves waves at the wrong speed.</summary>
    PhaseError = 4,

    /// <summary>It damps waves too much.</summary>
    Damping = 8,
}

/// <summary>How one scheme fares in a <see cref="Scenario"/>.</summary>
/// <param name="Scheme">The scheme.</param>
/// <param name="Method">The method of the catalogue that it was judged by.</param>
/// <param name="LargestStableStep">Its CFL limit; infinity if it has none.</param>
public sealed record SchemeVerdict(Scheme Scheme, string Method, double LargestStableStep)
{
    /// <summary>What speaks against the scheme.</summary>
    public Objections Objections { get; init; }

    /// <summary>The verdict's grounds, in a sentence or a few.</summary>
    public string Reason { get; init; } = "";

    /// <summary>The substeps in each step of the split-explicit scheme.</summary>
    public int? Substeps { get; init; }

    /// <summary>The largest relative error in the speed of a resolved wave; null if the scheme is unstable.</summary>
    public double? PhaseError { get; init; }

    /// <summary>The largest share of its amplitude that a resolved wave loses in a step; null if unstable.</summary>
    public double? Damping { get; init; }
}
