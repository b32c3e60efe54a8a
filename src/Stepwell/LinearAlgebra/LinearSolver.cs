using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Solves A x = b for a sequence of real matrices that share one pattern. Nothing is allocated once the first
/// factorisation has settled the structure.
/// </summary>
internal abstract class LinearSolver
{
    /// <summary>Krylov iterations so far; 0 for a direct solver.</summary>
    public long Iterations { get; protected set; }

    /// <summary>The sign of the determinant of the matrix last factorised, or 0 where it is not known.</summary>
    public virtual int DeterminantSign => 0;

    /// <summary>
    /// Takes the entries in the pattern's order; they stay untouched until the next call. False if singular.
    /// </summary>
    public abstract bool Factor(AlignedArray values);

    /// <summary>
    /// Overwrites b with x. An iterative solver stops when its estimate of the root mean square of weight times error
    /// is under the tolerance, and returns false if it cannot get there.
    /// </summary>
    public abstract bool Solve(AlignedArray b, AlignedArray weights, double tolerance);

    /// <summary>
    /// Forgets what earlier matrices have left behind, so that a new run gives the bits of the first.
    /// </summary>
    public virtual void Reset()
    {
    }

    /// <summary>
    /// Saves or restores whatever earlier matrices have left behind (pivot order, an aged preconditioner), such that a
    /// restored solver goes on with the same bits. The values are those of the last <see cref="Factor"/>.
    /// </summary>
    public virtual void Persist(Archive archive, AlignedArray values)
    {
        if (archive.IsLoading)
        {
            Factor(values);
        }
    }
}

/// <summary>As <see cref="LinearSolver"/>, for complex matrices and vectors held as real and imaginary parts.</summary>
internal abstract class ComplexLinearSolver
{
    public long Iterations { get; protected set; }

    public abstract bool Factor(AlignedArray real, AlignedArray imaginary);

    public abstract bool Solve(AlignedArray real, AlignedArray imaginary, AlignedArray weights, double tolerance);

    public virtual void Reset()
    {
    }

    public virtual void Persist(Archive archive, AlignedArray real, AlignedArray imaginary)
    {
        if (archive.IsLoading)
        {
            Factor(real, imaginary);
        }
    }
}
