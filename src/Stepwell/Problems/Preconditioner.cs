namespace Stepwell;

/// <summary>Your own way to solve (M − γ J) x = b, roughly or exactly, where J is ∂f/∂y.</summary>
public abstract class Preconditioner
{
    /// <summary>Whether <see cref="Solve"/> is exact, so that no Krylov iteration is needed around it.</summary>
    public virtual bool IsExact => false;

    /// <summary>Gets ready for solves with a new γ or a new J. The result may depend on the arguments alone.</summary>
    /// <param name="t">The time at which J is taken.</param>
    /// <param name="y">The state at which J is taken.</param>
    /// <param name="gamma">The step size times a coefficient of the method.</param>
    public abstract void Prepare(double t, ReadOnlySpan<double> y, double gamma);

    /// <summary>Overwrites b with x.</summary>
    /// <param name="b">The right side on entry, the solution on return.</param>
    public abstract void Solve(Span<double> b);
}
