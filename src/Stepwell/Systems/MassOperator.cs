using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Systems;

/// <summary>One integrator's products with, and solves by, the mass matrix.</summary>
internal sealed class MassOperator(MassMatrix? matrix, VectorSpace space)
{
    private readonly ArrayArena? arena = ArrayArena.Current;
    private MassSolver? solver;

    /// <summary>Null for the identity. A change of parameters overwrites its values.</summary>
    public MassMatrix? Matrix => matrix;

    /// <inheritdoc cref="MassMatrix.Version"/>
    public long Version => matrix?.Version ?? 0;

    public bool IsIdentity => Matrix is null;

    public bool IsSingular => Matrix?.NullSpaces.Dimension > 0;

    /// <summary>M x: x itself for the identity, otherwise the scratch array, filled.</summary>
    public AlignedArray Times(AlignedArray x, AlignedArray scratch)
    {
        if (Matrix is not { } mass)
        {
            return x;
        }

        int[] starts = mass.Pattern.RowStarts, columns = mass.Pattern.Columns;
        for (int row = 0; row < x.Length; row++)
        {
            double sum = 0;
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                sum += mass.Values[k] * x[columns[k]];
            }

            scratch[row] = sum;
        }

        return scratch;
    }

    /// <summary>
    /// Overwrites b with M⁻¹ b. For a singular M, with an x for which M x is the part of b that M can reach.
    /// </summary>
    public void Solve(AlignedArray b)
    {
        if (Matrix is not { } mass)
        {
            return;
        }

        if (mass.IsDiagonal && !IsSingular)
        {
            for (int i = 0; i < b.Length; i++)
            {
                b[i] /= mass.Values[i];
            }

            return;
        }

        if (solver is null || !ReferenceEquals(solver.Spaces, mass.NullSpaces))
        {
            using ArrayArena.Scope scope = ArrayArena.Open(arena);
            solver = new MassSolver(mass, space.Workers);
        }

        solver.Solve(b);
    }
}
