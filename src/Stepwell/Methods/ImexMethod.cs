using Stepwell.Methods;

namespace Stepwell;

/// <summary>An additive Runge-Kutta pair: explicit in the slow part of a problem, implicit in its fast part.</summary>
public sealed class ImexMethod : TabulatedMethod
{
    /// <summary>A pair from two tables with the same number of stages. The coupled order is computed.</summary>
    /// <param name="explicitPart">An explicit method.</param>
    /// <param name="implicitPart">A diagonally implicit method.</param>
    /// <param name="name">What reports call the method.</param>
    public ImexMethod(RungeKuttaMethod explicitPart, RungeKuttaMethod implicitPart, string name = "imex")
        : this(name, "", explicitPart, implicitPart)
    {
        ArgumentNullException.ThrowIfNull(explicitPart);
        ArgumentNullException.ThrowIfNull(implicitPart);
        if (Mismatch(explicitPart.Table, implicitPart.Table) is { } reason)
        {
            throw new ArgumentException($"These tables are no IMEX pair: {reason}.");
        }
    }

    internal ImexMethod(string name, string source, RungeKuttaMethod explicitPart, RungeKuttaMethod implicitPart)
        : base(name, source) => (Explicit, Implicit) = (explicitPart, implicitPart);

    /// <summary>The table for the slow part.</summary>
    public RungeKuttaMethod Explicit { get; }

    /// <summary>The table for the fast part.</summary>
    public RungeKuttaMethod Implicit { get; }

    /// <summary>Its K_i is the sum of both parts at stage i.</summary>
    internal DenseFormula? Dense { get; init; }

    /// <summary>Why two tables make no pair, or null if they do.</summary>
    internal static string? Mismatch(ButcherTable slow, ButcherTable fast) =>
        slow.Stages != fast.Stages ? $"the explicit one has {slow.Stages} stages and the implicit one {fast.Stages}"
        : !slow.IsExplicit ? "the explicit A must be zero on and above its diagonal"
        : !fast.IsLowerTriangular ? "the implicit A must be zero above its diagonal"
        : slow.BHat is null != fast.BHat is null ? "either both have bHat or neither"
        : null;
}
