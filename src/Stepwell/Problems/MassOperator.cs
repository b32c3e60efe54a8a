using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Problems;

/// <summary>One integrator's products with, and solves by, the mass matrix.</summary>
internal sealed class MassOperator(MassMatrix? matrix, VectorSpace space)
{
    private readonly ArrayArena? arena = ArrayArena.Current;
    private FullAccuracySolver? solver;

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

        (solver ??= Factorize(IsSingular ? Completed(mass) : mass)).Solve(b);
    }

    /// <summary>M + L Nᵀ, which is regular, with the null spaces scaled to the size of M.</summary>
    private static MassMatrix Completed(MassMatrix mass)
    {
        double scale = mass.Values.Select(Math.Abs).Where(size => size > 0).DefaultIfEmpty(1).Min();
        int[] starts = mass.Pattern.RowStarts;
        var own = from row in Enumerable.Range(0, mass.Size)
                  from k in Enumerable.Range(starts[row], starts[row + 1] - starts[row])
                  select (row, mass.Pattern.Columns[k], mass.Values[k]);
        var added = from pair in mass.NullSpaces.Constraints.Zip(mass.NullSpaces.Directions)
                    from left in pair.First
                    from right in pair.Second
                    select (left.Index, right.Index, scale * left.Value * right.Value);
        return new MassMatrix(mass.Size, own.Concat(added));
    }

    private FullAccuracySolver Factorize(MassMatrix mass)
    {
        using ArrayArena.Scope scope = ArrayArena.Open(arena);
        var values = new AlignedArray(mass.Values.Length);
        mass.Values.CopyTo(values.Span);
        var factors = new FullAccuracySolver(mass.Pattern, space.Workers);
        factors.Factor(values);
        return factors;
    }
}
