using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Stepwell.Analysis;

/// <summary>
/// An IMEX pair on sound in a vertical slice, u' = -kx p, w' = -kz p, p' = kx u + kz w, with the z terms implicit.
/// The two parts do not commute, so R(z_fast, z_slow) would overstate the limit.
/// </summary>
internal static class SplitSound
{
    /// <summary>The largest kx h that is stable whatever kz h.</summary>
    public static double HorizontalLimit(ImexMethod pair)
    {
        double[] vertical = [.. Enumerable.Range(-30, 110).Select(i => Math.Pow(10, i / 20.0))];
        return Search.FirstFailure(kx => vertical.All(kz => Growth(pair, kx, kz) <= 1 + 1e-9), 0.1, 100, 1.5);
    }

    private static double Growth(ImexMethod pair, double kx, double kz)
    {
        Matrix<double> identity = CreateMatrix.DenseIdentity<double>(3);
        Matrix<double> slow = CreateMatrix.DenseOfRowArrays<double>([0, 0, -kx], [0, 0, 0], [kx, 0, 0]);
        Matrix<double> fast = CreateMatrix.DenseOfRowArrays<double>([0, 0, 0], [0, 0, -kz], [0, kz, 0]);
        List<Matrix<double>> stages = [];
        foreach ((double[] explicitRow, double[] implicitRow) in pair.Explicit.Table.A.Zip(pair.Implicit.Table.A))
        {
            stages.Add((identity - (implicitRow[stages.Count] * fast)).Solve(Advance(explicitRow, implicitRow)));
        }

        return Advance(pair.Explicit.Table.B, pair.Implicit.Table.B).Evd().EigenValues.Max(Complex.Abs);

        Matrix<double> Advance(double[] slowWeights, double[] fastWeights) => stages.Index().Aggregate(
            identity,
            (sum, stage) =>
                sum + (((slowWeights[stage.Index] * slow) + (fastWeights[stage.Index] * fast)) * stage.Item));
    }
}
