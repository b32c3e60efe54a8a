using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Steppers.Radau;

namespace Stepwell.Tests.Integration;

public class RadauSchemeTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(5)]
    [InlineData(7)]
    public void TheDerivedSchemeIsThePublishedTable(int stages)
    {
        var table = (RungeKuttaMethod)Method.Named($"radau{(2 * stages) - 1}");
        RadauScheme scheme = RadauScheme.With(stages);

        for (int j = 0; j < stages; j++)
        {
            Assert.Equal(table.C[j], scheme.Nodes[j], 1e-15);
            for (int lane = 0; lane < 8; lane++)
            {
                // T⁻¹ D A = T⁻¹, and T⁻¹ D = Λ T⁻¹ in complex arithmetic.
                double product = Enumerable.Range(0, stages)
                    .Sum(i => scheme.SlopeToModes[(8 * i) + lane] * table.A[i][j]);
                double rotated = (scheme.Eigenvalues[lane % 4] * scheme.ToModes[(8 * j) + lane])
                    + ((lane < 4 ? -1 : 1) * scheme.Eigenvalues[4 + (lane % 4)] * scheme.ToModes[(8 * j) + (lane ^ 4)]);
                Assert.Equal(scheme.ToModes[(8 * j) + lane], product, 1e-10);
                Assert.Equal(scheme.SlopeToModes[(8 * j) + lane], rotated, 1e-7);
            }
        }
    }

    [Theory]
    [InlineData(3, 5)]
    [InlineData(5, 7)]
    [InlineData(7, 3)]
    public void EveryWidthContinuesACubicExactly(int fromStages, int toStages)
    {
        (RadauScheme from, RadauScheme to) = (RadauScheme.With(fromStages), RadauScheme.With(toStages));
        static double Cubic(double x) => x * (1 + (x * (2 - x)));
        AlignedArray[] a = AlignedArray.Many(4, 8);
        for (int j = 0; j < fromStages; j++)
        {
            a[0][j] = Cubic(from.Nodes[j]);
        }

        StageArithmetic[] widths = [new StageLoops<Lanes8>(), new StageLoops<Lanes4>(), new StageLoops<Lanes2>()];
        foreach (StageArithmetic arithmetic in widths)
        {
            a[2].Span.Clear();
            arithmetic.Extrapolate(from, a[0], to, 0.7, a[1].Slice(0, 1), a[2], a[3]);

            Assert.All(
                Enumerable.Range(0, 8),
                j => Assert.Equal(Cubic(1 + (0.7 * to.Nodes[j])) - Cubic(1), a[2][j], 1e-11));
        }
    }

    [Fact]
    public void TheRoughPowerIsWithinTwoPercent()
    {
        for (double x = 1e-12; x < 1e12; x *= 1.37)
        {
            Assert.All(
                new[] { -0.5, -0.125, 0.2 },
                p => Check.Near(Math.Pow(x, p), RoughPower.Of(x, p), 0.02));
        }
    }
}
