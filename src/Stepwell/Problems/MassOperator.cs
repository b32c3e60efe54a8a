using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Problems;

/// <summary>One integrator's products with, and solves by, the mass matrix.</summary>
internal sealed class MassOperator(MassMatrix? matrix, VectorSpace space)
{
    private LinearSolver? solver;

    /// <summary>Null for the identity. A change of parameters replaces it by one with the same pattern.</summary>
    public MassMatrix? Matrix
    {
        get;
        set => (field, solver) = (value, null);
    } = matrix;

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

    /// <summary>Overwrites b with M⁻¹ b. M must not be singular.</summary>
    public void Solve(AlignedArray b)
    {
        if (Matrix is not { } mass)
        {
            return;
        }

        if (mass.IsDiagonal)
        {
            for (int i = 0; i < b.Length; i++)
            {
                b[i] /= mass.Values[i];
            }

            return;
        }

        (solver ??= Factorize(mass)).Solve(b, b, 0);
    }

    private LinearSolver Factorize(MassMatrix mass)
    {
        var values = new AlignedArray(mass.Values.Length);
        mass.Values.CopyTo(values.Span);
        LinearSolver factors = LinearSolverPlan.For(mass.Pattern, LinearSolverKind.Sparse).CreateReal(space);
        factors.Factor(values);
        return factors;
    }
}
