using System.Numerics;
using Stepwell.Analysis;

namespace Stepwell.Cli.Plots;

/// <summary>Pictures of what an IMEX pair does to y' = λ_fast y + λ_slow y, where both parts act at once.</summary>
internal static class JointRegionPlots
{
    private const int Pixels = 240;

    /// <summary>
    /// The range of ω_fast h, as powers of ten: from waves that a step resolves to those far beyond it.
    /// </summary>
    private const double SlowestWave = -2, FastestWave = 2;

    /// <summary>Rounding must not count as growth.</summary>
    private const double Neutral = 1 + 1e-13;

    /// <summary>
    /// The slow eigenvalues that are stable beside every fast one in a wedge, coloured by the widest such wedge.
    /// </summary>
    public static Panel Region(string name, SplitStabilityFunction function, StabilityRegion slowAlone)
    {
        var locus = new Locus(slowAlone);
        (double centre, double reach) = Locus.Window(locus.Extent);
        double[] angles = new double[Pixels * Pixels];

        // The coefficients are real, so the lower half mirrors the upper.
        Parallel.For(0, angles.Length / 2, i =>
        {
            (int row, int column) = Math.DivRem(i, Pixels);
            var slow = new Complex(centre + (reach * Offset(column)), reach * Offset(row));
            angles[i] = angles[((Pixels - 1 - row) * Pixels) + column] = function.StableAngle(slow) ?? double.NaN;
        });
        return new HeatMap(angles, Pixels)
        {
            Title = $"{name}, joint region",
            XLabel = "Re hλ_slow (line: the slow part alone)",
            YLabel = "Im hλ_slow",
            ValueLabel = "stable while |arg(-λ_fast)| ≤ this angle (°)",
            X = (centre - reach, centre + reach),
            Y = (-reach, reach),
            Limits = (0, 90),
            Outlines = [Locus.Path(locus.Segments(longest: reach / 4))],
            IsToScale = true,
            Decorate = plot => StabilityPlots.AddAxesAndPoints(plot, []),
        };
    }

    /// <summary>
    /// |R| for a slow and a fast wave, which go the same way on the right and opposite ways on the left.
    /// </summary>
    public static Panel Waves(string name, SplitStabilityFunction function, StabilityRegion slowAlone)
    {
        double reach = Locus.Window(new Locus(slowAlone).Extent).Reach;
        double[] growth = new double[Pixels * Pixels];
        for (int i = 0; i < growth.Length; i++)
        {
            double fast = Math.Pow(10, double.Lerp(SlowestWave, FastestWave, (Offset(i / Pixels) + 1) / 2));
            double factor = function.At(new Complex(0, fast), new Complex(0, reach * Offset(i % Pixels))).Magnitude;
            growth[i] = factor <= Neutral ? factor : double.NaN;
        }

        return new HeatMap(growth, Pixels)
        {
            Title = $"{name}, a slow and a fast wave",
            XLabel = "ω_slow h",
            YLabel = "ω_fast h",
            ValueLabel = StabilityPlots.GrowthLabel,
            X = (-reach, reach),
            Y = (SlowestWave, FastestWave),
            IsLogY = true,
            Limits = (0, 1),
        };
    }

    /// <summary>A pixel's centre, from -1 to 1.</summary>
    private static double Offset(int pixel) => (((2.0 * pixel) + 1) / Pixels) - 1;
}
