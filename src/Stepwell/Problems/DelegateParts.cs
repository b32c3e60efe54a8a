namespace Stepwell.Problems;

/// <summary>The two parts of a problem that was split by hand.</summary>
internal sealed record DelegateParts(OdeProblem Fast, RightSide Slow, Func<Substep>? Substep);
