namespace Stepwell.Methods;

/// <summary>The entries that decide a Rosenbrock method's order and stability, as they were written.</summary>
internal sealed record RosenbrockEntries(
    Coefficient Gamma, Coefficient[][] StageA, Coefficient[][] StageC, Coefficient[] M, Coefficient[] E);
