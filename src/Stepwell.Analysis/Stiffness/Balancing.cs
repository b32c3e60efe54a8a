using MathNet.Numerics.LinearAlgebra;

namespace Stepwell.Analysis;

/// <summary>
/// Osborne's balancing. States in very different units would otherwise cost eigenvalues all their digits.
/// </summary>
internal static class Balancing
{
    private const int MostSweeps = 50;

    public static Matrix<double> Balanced(Matrix<double> a)
    {
        double[] scale = Scales(a.RowCount, a.EnumerateIndexed(Zeros.AllowSkip));
        return a.MapIndexed((i, j, entry) => entry * scale[j] / scale[i]);
    }

    /// <summary>Powers of two d for which each row of D⁻¹ A D weighs about as much as its column.</summary>
    public static double[] Scales(int size, IEnumerable<(int Row, int Column, double Value)> entries)
    {
        (int Row, int Column, double Value)[] all = [.. entries.Where(entry => entry.Value != 0)];
        var (rows, columns) = (all.ToLookup(entry => entry.Row), all.ToLookup(entry => entry.Column));
        double[] scale = [.. Enumerable.Repeat(1.0, size)];
        bool changed = true;
        for (int sweep = 0; changed && sweep < MostSweeps; sweep++)
        {
            changed = false;
            for (int i = 0; i < size; i++)
            {
                // With the diagonal in both sums, a triangular matrix is not scaled without end.
                double ratio = rows[i].Sum(Weight) / columns[i].Sum(Weight);
                if (double.IsNormal(ratio) && ratio is > 4 or < 0.25)
                {
                    scale[i] = Math.ScaleB(scale[i], (int)Math.Round(Math.Log2(ratio) / 2));
                    changed = true;
                }
            }
        }

        return scale;

        double Weight((int Row, int Column, double Value) entry) =>
            Math.Abs(entry.Value) * scale[entry.Column] / scale[entry.Row];
    }
}
