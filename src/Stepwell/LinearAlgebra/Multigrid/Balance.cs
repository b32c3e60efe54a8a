using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Factors for the rows or for the columns that make the links of a matrix symmetric, where there are any. Equations
/// that were divided by a cell's volume or heat capacity no longer sum to a conservation law, and a coarse grid that
/// sums them as they are goes wrong. The Jacobian of Δφ(u) hides its symmetry in the columns instead.
/// </summary>
internal sealed class Balance
{
    private const double Tolerance = 1e-4;

    /// <summary>Factors spread more widely than this come from convection, and are of no use.</summary>
    private const double LargestRatio = 1e8;

    public Balance(GridStructure grid, AlignedArray values)
    {
        double[]? scales = TryFindRowScales(grid, values);
        if (scales is not null && !ColumnsSumBetter(grid, values))
        {
            Rows = scales;
            return;
        }

        Rows = new double[grid.Pattern.Size];
        for (int row = 0; row < Rows.Length; row++)
        {
            Rows[row] = SignOfDiagonal(grid, values, row);
        }

        Columns = scales is null ? null : Array.ConvertAll(scales, scale => 1 / Math.Abs(scale));
    }

    /// <summary>They also make the diagonal positive.</summary>
    public double[] Rows { get; }

    /// <summary>Null if all are 1.</summary>
    public double[]? Columns { get; }

    public double Apply(int row, int column, double entry) => Rows[row] * entry * (Columns?[column] ?? 1);

    private static double[]? TryFindRowScales(GridStructure grid, AlignedArray values)
    {
        double[] scales = new double[grid.Pattern.Size];
        int[] queue = new int[scales.Length];
        for (int root = 0; root < scales.Length; root++)
        {
            if (scales[root] == 0 && !TrySpread(grid, values, root, scales, queue))
            {
                return null;
            }
        }

        return scales;
    }

    /// <summary>Whether it is the columns, and not the rows, in which the links cancel the diagonal evenly.</summary>
    private static bool ColumnsSumBetter(GridStructure grid, AlignedArray values)
    {
        double lead = 0;
        foreach ((_, int diagonal, (int Out, int Back)[] links) in grid.Samples)
        {
            double own = diagonal < 0 ? 0 : values[diagonal], rowSum = own, columnSum = own;
            foreach ((int outward, int back) in links)
            {
                (rowSum, columnSum) = (rowSum + values[outward], columnSum + (back < 0 ? 0 : values[back]));
            }

            lead += own == 0 ? 0 : (Math.Abs(rowSum) - Math.Abs(columnSum)) / Math.Abs(own);
        }

        return lead > 0;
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
