using Stepwell.Foundation;

namespace Stepwell.Newton;

/// <summary>The matrix of a Newton iteration with one implicit stage, or of a Rosenbrock step.</summary>
internal abstract class IterationMatrix(Linearization jacobian) : ShiftedMatrix(jacobian)
{
    private double shift;
    private long factoredVersion = -1;

    public sealed override double Shift => shift;

    /// <summary>Whether it holds a factorisation with the present J.</summary>
    public bool IsCurrent => factoredVersion == Jacobian.Version;

    /// <summary>Whether a solve is exact but for rounding.</summary>
    public virtual bool IsExact => Jacobian.IsDirect;

    public static IterationMatrix For(Linearization jacobian) =>
        jacobian.StaticLu is not null ? new StaticIterationMatrix(jacobian)
        : jacobian.Structure is not null ? new AssembledIterationMatrix(jacobian)
        : new MatrixFreeIterationMatrix(jacobian);

    /// <summary>Factorises with the present J. False if the matrix is singular.</summary>
    public bool Factor(double newShift)
    {
        Jacobian.Context.Counters.Factorizations++;
        return FactorUncounted(newShift);
    }

    /// <summary>For a matrix that is part of another, which does the counting.</summary>
    public bool FactorUncounted(double newShift)
    {
        shift = newShift;
        bool isRegular = Jacobian.Context.Space.All(Decompose());
        factoredVersion = isRegular ? Jacobian.Version : -1;
        return isRegular;
    }

    public override void Reset() => factoredVersion = -1;

    public override void Persist(Archive archive)
    {
        archive.Sync(ref shift);
        archive.Sync(ref factoredVersion);
    }

    protected abstract bool Decompose();

    /// <summary>The relative distance from the shift of the factors to another.</summary>
    public double DriftTo(double shift) => Math.Abs((shift / Shift) - 1);
}
