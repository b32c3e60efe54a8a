using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Whether a matrix looks symmetric, from a sample of its entries. That is enough to pick a Krylov method by: if the
/// sample misleads, conjugate gradients fail to converge and GMRES takes over.
/// </summary>
internal sealed class SymmetryTest
{
    /// <summary>Loose enough for a Jacobian that was found by differences.</summary>
    private const double Tolerance = 1e-5;

    private readonly (int Entry, int Mirror)[] pairs;

    public SymmetryTest(SparsityPattern pattern)
    {
        var found = new List<(int, int)>();
        foreach (int row in Permutation.Sample(pattern.Size))
        {
            for (int k = pattern.RowStarts[row]; k < pattern.RowStarts[row + 1]; k++)
            {
                found.Add((k, pattern.IndexOf(pattern.Columns[k], row)));
            }
        }

        pairs = [.. found];
    }

    public bool Holds(AlignedArray values)
    {
        foreach ((int entry, int mirror) in pairs)
        {
            if (Math.Abs(values[entry] - (mirror < 0 ? 0 : values[mirror])) > Tolerance * Math.Abs(values[entry]))
            {
                return false;
            }
        }

        return true;
    }
}
