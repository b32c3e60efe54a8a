using Stepwell.Foundation;

namespace Stepwell.Newton;

/// <summary>The matrix of a Newton iteration with one implicit stage, or of a Rosenbrock step.</summary>
internal abstract class IterationMatrix(Linearization jacobian) : ShiftedMatrix(jacobian)
{
    /// <summary>Up to this drift two shifts differ only by rounding, as that of a last step may.</summary>
    public const double RoundingDrift = 1e-12;

    private double shift;
    private long factoredVersion = -1;

    public sealed override double Shift => shift;

    /// <summary>Whether it holds a factorisation with the present J.</summary>
    public bool IsCurrent => factoredVersion == Jacobian.Version;

    /// <summary>Whether a solve is exact but for rounding.</summary>
    public virtual bool IsExact => Jacobian.IsDirect;

    public static IterationMatrix For(Linearization jacobian) => jacobian switch
    {
        { StaticLu: not null } => new StaticIterationMatrix(jacobian),
        { Structure: not null } => new AssembledIterationMatrix(jacobian),
        _ => new MatrixFreeIterationMatrix(jacobian),
    };

    /// <summary>The relative distance from the shift of the factors to another.</summary>
    public double DriftTo(double other) => Math.Abs((other / shift) - 1);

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
}
