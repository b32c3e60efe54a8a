using Stepwell.Expressions;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Arnoldi's method for the outer eigenvalues of an operator A, which the caller applies. With the orthonormal basis V
/// of a Krylov space, those of the Hessenberg matrix H = Vᵀ A V approach them.
/// </summary>
internal sealed class Arnoldi
{
    private readonly VectorSpace space;
    private readonly List<AlignedArray> basis;

    /// <param name="space">The vectors' space.</param>
    /// <param name="start">The first direction, which becomes part of the basis.</param>
    /// <param name="mostDimensions">How often <see cref="Extend"/> may be called.</param>
    public Arnoldi(VectorSpace space, AlignedArray start, int mostDimensions)
    {
        (this.space, basis) = (space, new(mostDimensions + 1));
        Hessenberg = new double[mostDimensions + 1, mostDimensions];
        Append(start);
    }

    /// <summary>H, in the leading <see cref="Dimension"/> rows and columns.</summary>
    public double[,] Hessenberg { get; }

    public int Dimension => basis.Count - 1;

    /// <summary>The first <see cref="Dimension"/> vectors are V, and the last is the next to apply A to.</summary>
    public IReadOnlyList<AlignedArray> Basis => basis;

    /// <summary>The length of what was new in the last vector. Near 0, the eigenvalues of H are those of A.</summary>
    public double Remainder { get; private set; }

    /// <summary>Begins anew from another first direction.</summary>
    public void Restart(AlignedArray start)
    {
        basis.Clear();
        Array.Clear(Hessenberg);
        Append(start);
    }

    /// <summary>Adds a dimension, given A times the last vector of the basis. That becomes part of the basis.</summary>
    public void Extend(AlignedArray image)
    {
        // Gram-Schmidt, twice over for accuracy.
        int column = Dimension;
        for (int pass = 0; pass < 2; pass++)
        {
            for (int row = 0; row <= column; row++)
            {
                double overlap = space.Dot(basis[row], image);
                Hessenberg[row, column] += overlap;
                space.AddScaled(-overlap, basis[row], image);
            }
        }

        Append(image);
        Hessenberg[column + 1, column] = Remainder;
    }

    private void Append(AlignedArray direction)
    {
        Remainder = Math.Sqrt(space.Dot(direction, direction));
        space.Scale(Remainder > 0 ? 1 / Remainder : 0, direction, direction);
        basis.Add(direction);
    }
}
