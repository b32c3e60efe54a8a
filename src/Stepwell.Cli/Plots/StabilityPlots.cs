using System.Numerics;
using ScottPlot;
using Stepwell.Analysis;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Plots;

/// <summary>Pictures of what methods do to y' = λy.</summary>
internal static class StabilityPlots
{
    public const string GrowthLabel = "factor per step (white: unstable)";

    private const int Pixels = 320;
    private const double FarthestShown = 40;

    /// <summary>
    /// The stable points, coloured by their growth factor, with the boundary locus and any given points on top.
    /// </summary>
    public static Panel Region(string title, StabilityRegion region, IReadOnlyList<Complex> points)
    {
        var locus = new Locus(region);
        (double centre, double reach) =
            Locus.Window([.. locus.Extent, .. points.Where(z => z.Magnitude < FarthestShown)]);
        int hidden = points.Count(z => Math.Max(Math.Abs(z.Real - centre), Math.Abs(z.Imaginary)) > reach);
        double[] growth = new double[Pixels * Pixels];
        for (int i = 0; i < growth.Length; i++)
        {
            double factor = region.Growth(new Complex(centre + Offset(i % Pixels), Offset(i / Pixels)));
            growth[i] = factor <= 1 ? factor : double.NaN;
        }

        return new HeatMap(growth, Pixels)
        {
            Title = title,
            XLabel = hidden == 0
                ? "Re hλ"
                : $"Re hλ ({hidden} out of view, up to |hλ| = {Wording.Number(points.Max(Complex.Abs), 2)})",
            YLabel = "Im hλ",
            ValueLabel = GrowthLabel,
            X = (centre - reach, centre + reach),
            Y = (-reach, reach),
            Limits = (0, 1),
            Outlines = [Locus.Path(locus.Segments(longest: reach / 4))],
            IsToScale = true,
            Decorate = plot => AddAxesAndPoints(plot, points),
        };

        double Offset(int pixel) => reach * (((2.0 * pixel) + 1) / Pixels - 1);
    }

    public static Figure Waves(IReadOnlyList<(string Name, StabilityRegion Region)> regions)
    {
        double[] steps = [.. Enumerable.Range(1, 200).Select(i => Math.PI * i / 200)];
        return new(
            Chart("amplitude after one step", wave => wave.Amplitude),
            Chart("phase speed / true speed", wave => wave.PhaseSpeed));

        LineChart Chart(string label, Func<WaveResponse, double> pick) => new(
        [
            .. regions.Select(
                entry => new Curve(entry.Name, steps, [.. steps.Select(y => pick(entry.Region.Wave(y)))])),
            new Curve("exact", [0, Math.PI], [1, 1]) { Dashed = true, Color = "#808080" },
        ])
        {
            XLabel = "ωΔt",
            YLabel = label,
            XScale = AxisScale.Linear,
            YScale = AxisScale.Linear,
            YLimits = (0, 1.6),
        };
    }

    public static void AddAxesAndPoints(Plot plot, IReadOnlyList<Complex> points)
    {
        AxisLimits limits = plot.Axes.GetLimits();
        plot.Add.HorizontalLine(0, width: 1, Colors.Gray.WithAlpha(0.6));
        plot.Add.VerticalLine(0, width: 1, Colors.Gray.WithAlpha(0.6));
        foreach (Complex z in points.Where(z => limits.Rect.Contains(z.Real, z.Imaginary)))
        {
            plot.Add.Marker(z.Real, z.Imaginary, MarkerShape.FilledCircle, size: 7, Colors.Red);
        }

        plot.Axes.SetLimits(limits);
    }
}
