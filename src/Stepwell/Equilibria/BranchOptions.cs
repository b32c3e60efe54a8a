namespace Stepwell;

/// <summary>How to follow a <see cref="Branch"/>. Every setting has a default that works.</summary>
public sealed record BranchOptions
{
    /// <summary>
    /// How the run to the first equilibrium is made, and each period of a cycle. Its progress is told the parameter.
    /// </summary>
    public SolveOptions Solver { get; init; } = new();

    /// <summary>The period of the forcing, if there is one. The points are then cycles.</summary>
    public double? Period { get; init; }

    /// <summary>Values of the parameter that get a point wherever the branch crosses them.</summary>
    public IReadOnlyList<double>? At { get; init; }

    /// <summary>Ends the branch where it turns unstable, which is as far as a slow change takes the system.</summary>
    public bool StopsWhereUnstable { get; init; }

    /// <summary>The branch is given up after this many points.</summary>
    public int MaxPoints { get; init; } = 20_000;
}
