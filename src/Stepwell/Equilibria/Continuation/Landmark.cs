namespace Stepwell.Equilibria;

/// <summary>A special point within a step, or a crossing of a value that the user has listed.</summary>
/// <param name="Place">How far along the step it is, from 0 to 1.</param>
/// <param name="U">The point.</param>
/// <param name="Kind">What happens there.</param>
/// <param name="UnstableAfter">The number of unstable modes beyond it, if that changes there.</param>
/// <param name="Frequency">That of a Hopf point.</param>
internal sealed record Landmark(
    double Place, double[] U, BranchPointKind Kind, int? UnstableAfter = null, double? Frequency = null);
