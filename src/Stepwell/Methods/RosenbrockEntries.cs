namespace Stepwell.Methods;

/// <summary>The entries that decide a Rosenbrock method's order and stability, as they were written.</summary>
internal sealed record RosenbrockEntries(
    Coefficient Gamma, Coefficient[][] StageA, Coefficient[][] StageC, Coefficient[] M, Coefficient[] E)
{
    /// <summary>The nodes and the weights of ∂f/∂t, which follow from the others.</summary>
    public Coefficient[] C { get; init; } = [];

    /// <inheritdoc cref="C"/>
    public Coefficient[] D { get; init; } = [];
}
