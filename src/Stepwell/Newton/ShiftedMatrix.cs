using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Problems;

namespace Stepwell.Newton;

/// <summary>shift·M − J for a real shift, ready to solve with.</summary>
internal abstract class ShiftedMatrix(Linearization jacobian) : IStepMatrix
{
    public Linearization Jacobian { get; } = jacobian;

    /// <summary>The shift of the last factorisation.</summary>
    public abstract double Shift { get; }

    /// <summary>The sign of the determinant, or 0 where it is not known.</summary>
    public virtual int DeterminantSign => 0;

    /// <summary>Whether the pivots are the diagonal's, so that <see cref="IsPivotPositive"/> has a meaning.</summary>
    public virtual bool HasDiagonalPivots => false;

    /// <summary>Whether all pivots are known to be on the diagonal and positive.</summary>
    public virtual bool AllPivotsArePositive => false;

    public virtual bool IsPivotPositive(int state) => true;

    MatrixStructure? IStepMatrix.Structure => Jacobian.Structure;

    double IStepMatrix.JacobianEntry(int position) => Jacobian.Values[position];

    /// <summary>Overwrites b with the solution. An iterative solver aims at the tolerance, and may fail.</summary>
    public abstract bool Solve(AlignedArray b, double tolerance);

    /// <summary>Asks for the next factorisation to be checked, after a failure that bad pivots could explain.</summary>
    public virtual void Distrust()
    {
    }

    /// <summary>Forgets what earlier matrices have taught it.</summary>
    public abstract void Reset();

    /// <summary>Saves or restores it, after its Jacobian.</summary>
    public abstract void Persist(Archive archive);
}
