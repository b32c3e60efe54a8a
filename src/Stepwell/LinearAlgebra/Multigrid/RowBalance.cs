using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Equations that were divided by a cell's volume or heat capacity no longer sum to a conservation law, and a coarse
/// grid that sums them as they are goes wrong. This finds those divisors again, from the symmetry that they hide.
/// </summary>
internal static class RowBalance
{
    private const double Tolerance = 1e-4;

    /// <summary>Factors spread more widely than this come from convection, and are of no use.</summary>
    private const double LargestRatio = 1e8;

    /// <summary>Factors for the rows that make the links symmetric, or else just the signs of the diagonal.</summary>
    public static double[] Of(GridStructure grid, AlignedArray values)
    {
        double[] scales = new double[grid.Pattern.Size];
        int[] queue = new int[scales.Length];
        for (int root = 0; root < scales.Length; root++)
        {
            if (scales[root] == 0 && !TrySpread(grid, values, root, scales, queue))
            {
                for (int row = 0; row < scales.Length; row++)
                {
                    scales[row] = SignOfDiagonal(grid, values, row);
                }
            }
        }

        return scales;
    }

    private static double SignOfDiagonal(GridStructure grid, AlignedArray values, int row) =>
        grid.Diagonals[row] is >= 0 and int k && values[k] < 0 ? -1 : 1;

    private static bool TrySpread(GridStructure grid, AlignedArray values, int root, double[] scales, int[] queue)
    {
        SparsityPattern pattern = grid.Pattern;
        scales[queue[0] = root] = SignOfDiagonal(grid, values, root);
        for (int next = 0, end = 1; next < end; next++)
        {
            int row = queue[next];
            for (int k = pattern.RowStarts[row]; k < pattern.RowStarts[row + 1]; k++)
            {
                int column = pattern.Columns[k], mirror = grid.IsLocal[k] ? -1 : pattern.IndexOf(column, row);
                if (mirror < 0 || values[k] == 0 || values[mirror] == 0)
                {
                    continue;
                }

                double wanted = scales[row] * values[k] / values[mirror];
                if (scales[column] == 0)
                {
                    scales[queue[end++] = column] = wanted;
                }

                double size = wanted * SignOfDiagonal(grid, values, column);
                bool agrees = Math.Abs(scales[column] - wanted) <= Tolerance * size;
                if (!agrees || size is not (> 1 / LargestRatio and < LargestRatio))
                {
                    return false;
                }
            }
        }

        return true;
    }
}
