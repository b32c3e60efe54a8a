using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>The entries of a matrix that lie in this process's rows and in the columns of other processes.</summary>
internal sealed class HaloCoupling(StateHalo halo)
{
    private readonly double[] copies = new double[halo.Copies.Length];

    public StateHalo Halo => halo;

    /// <summary>In the order of the halo's pattern.</summary>
    public double[] Values { get; } = new double[halo.Pattern.Count];

    /// <summary>The rows that have any.</summary>
    public int[] Rows { get; } =
        Array.FindAll(Permutation.Identity(halo.Pattern.Size), row => !halo.Pattern.ColumnsOf(row).IsEmpty);

    /// <summary>
    /// Adds their product with x to the result, each row times the factor and its scale, if there are scales.
    /// </summary>
    public void AddProduct(AlignedArray x, AlignedArray result, double factor, ReadOnlySpan<double> scales = default)
    {
        halo.Fetch(x, copies);
        int[] starts = halo.Pattern.RowStarts, columns = halo.Pattern.Columns;
        foreach (int row in Rows)
        {
            double sum = 0;
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                sum += Values[k] * copies[columns[k]];
            }

            result[row] += factor * (scales.IsEmpty ? sum : scales[row] * sum);
        }
    }

    public (double Signed, double Absolute) SumsOf(int row)
    {
        double signed = 0, absolute = 0;
        for (int k = halo.Pattern.RowStarts[row]; k < halo.Pattern.RowStarts[row + 1]; k++)
        {
            (signed, absolute) = (signed + Values[k], absolute + Math.Abs(Values[k]));
        }

        return (signed, absolute);
    }
}
