using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Estimates the spectral radius of an operator from how its products grow. That tends to be low, but needs no basis
/// as <see cref="Arnoldi"/> does, and so suits a time step.
/// </summary>
/// <param name="space">The vectors' space.</param>
/// <param name="weights">Those of the norm.</param>
/// <param name="mostProducts">The products that an estimate may take.</param>
/// <param name="averaged">
/// The growth is averaged over this many of the last. It is even, since an oscillation passes between states of
/// different scale, and only two products together show its rate.
/// </param>
internal readonly struct PowerMethod(VectorSpace space, AlignedArray weights, int mostProducts, int averaged)
{
    /// <summary>Writes a direction that has a share of every mode.</summary>
    public void FillIrregular(AlignedArray direction)
    {
        for (int i = 0; i < direction.Length; i++)
        {
            direction[i] = IrregularVector.Centred(i) / weights[i];
        }
    }

    /// <summary>The estimate; 0 if a product vanishes, and not a number if one is not finite.</summary>
    /// <param name="matrix">It is given vectors of norm 1.</param>
    /// <param name="direction">The start, which is overwritten.</param>
    /// <param name="image">Room for a product. It may be the direction if the operator allows that.</param>
    /// <param name="harmless">An estimate up to this need not be improved.</param>
    public double Estimate(ILinearOperator matrix, AlignedArray direction, AlignedArray image, double harmless = 0)
    {
        Span<double> growths = stackalloc double[averaged];
        double length = space.Norm(direction, weights), radius = 0;
        for (int product = 0; product < mostProducts && double.IsNormal(length); product++)
        {
            space.Scale(1 / length, product == 0 ? direction : image, direction);
            matrix.Apply(direction, image);
            growths[product % averaged] = length = space.Norm(image, weights);
            if (product + 1 >= averaged && (radius = GeometricMean(growths)) <= harmless)
            {
                break;
            }
        }

        return double.IsFinite(length) ? radius : double.NaN;
    }

    private static double GeometricMean(ReadOnlySpan<double> values)
    {
        double logarithms = 0;
        foreach (double value in values)
        {
            logarithms += Math.Log(value);
        }

        return Math.Exp(logarithms / values.Length);
    }
}
