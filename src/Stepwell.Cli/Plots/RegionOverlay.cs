using System.Numerics;
using Stepwell.Analysis;

namespace Stepwell.Cli.Plots;

/// <summary>
/// The stability regions of several methods on one scale. Some lie inside their boundary and some outside, so fills
/// would cover each other: each boundary is hatched on its stable side instead.
/// </summary>
internal static class RegionOverlay
{
    /// <summary>Between regions that differ more in size than this, the small ones need a closer look.</summary>
    private const double LargestSizeRatio = 4;

    /// <summary>The length of a stroke of the hatching, and their distance, as shares of half the picture.</summary>
    private const double Stroke = 0.034, Spacing = 0.016;

    /// <summary>On the locus one factor has modulus 1, up to the error of the roots. No other may be larger.</summary>
    private const double OnBoundary = 1 + 1e-6;

    /// <summary>All regions whole, and the surroundings of the origin if some are small.</summary>
    public static Panel[] Of(IReadOnlyList<(string Name, StabilityRegion Region)> regions)
    {
        Locus[] loci = [.. regions.Select(entry => new Locus(entry.Region))];
        (double centre, double reach) = Locus.Window(loci.SelectMany(locus => locus.Extent), margin: 1.12);
        double smallest = loci.Min(locus => Locus.Window(locus.Extent).Reach);
        Panel whole = Chart("Stable on the hatched side", centre, reach);
        return reach > LargestSizeRatio * smallest
            ? [whole, Chart("Near the origin", 0, Math.Sqrt(reach * smallest))]
            : [whole];

        LineChart Chart(string title, double middle, double half) => new(
        [
            .. regions.SelectMany((entry, i) => Curves(entry.Name, entry.Region, loci[i], half)
                .Select(curve => curve with { Color = LineChart.ColorOf(i) })),
        ])
        {
            Title = title,
            XLabel = "Re hλ",
            YLabel = "Im hλ",
            XScale = AxisScale.Linear,
            YScale = AxisScale.Linear,
            XLimits = (middle - half, middle + half),
            YLimits = (-half, half),
            IsToScale = true,
            Decorate = plot => StabilityPlots.AddAxesAndPoints(plot, []),
        };
    }

    /// <summary>The boundary and its hatching, for a picture that reaches this far from its middle.</summary>
    public static Curve[] Curves(string name, StabilityRegion region, Locus locus, double reach)
    {
        (Complex From, Complex To)[] boundary =
        [
            .. locus.Segments(longest: reach / 4)
                .Where(piece => piece.To.Magnitude < 4 * reach && region.Growth(piece.To) <= OnBoundary),
        ];
        (double[] x, double[] y) = Locus.Path(boundary);
        (double[] strokeX, double[] strokeY) = Locus.Path(Hatching(region, boundary, reach));
        return
        [
            new Curve("", strokeX, strokeY) { IsFaint = true, Width = 1.7f },
            new Curve(boundary.Length > 1 ? name : $"{name} (no boundary)", x, y),
        ];
    }

    private static IEnumerable<(Complex, Complex)> Hatching(
        StabilityRegion region, (Complex From, Complex To)[] boundary, double reach)
    {
        double spacing = Spacing * reach;
        List<Complex> feet = [];
        foreach ((Complex from, Complex to) in boundary.Where(piece => piece.From != piece.To))
        {
            double length = (to - from).Magnitude;
            Complex along = (to - from) / length, across = Stroke * reach * Complex.ImaginaryOne * along;
            for (double gone = 0; gone < length; gone += spacing / 4)
            {
                Complex foot = from + (gone * along);
                if (feet.FindLastIndex(other => (other - foot).Magnitude < spacing) >= 0)
                {
                    continue;
                }

                // Leapfrog's region is a line, with no stable side.
                feet.Add(foot);
                foreach (Complex side in new[] { across, -across }.Where(side => IsStable(foot + (side / 4))))
                {
                    yield return (foot, foot + (IsStable(foot + side) ? side : side / 4));
                }
            }
        }

        bool IsStable(Complex z) => region.Growth(z) <= 1;
    }
}
