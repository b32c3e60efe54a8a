using System.Numerics;
using ScottPlot;
using Stepwell.Analysis;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Plots;

/// <summary>Pictures of what methods do to y' = λy.</summary>
internal static class StabilityPlots
{
    private const int Pixels = 320;
    private const int LocusPoints = 1440;
    private const double FarthestShown = 40;

    public static Figure Regions(IReadOnlyList<(string Name, StabilityRegion Region)> regions) =>
        new([.. regions.Select(entry => Region(entry.Name, entry.Region, []))])
        {
            Columns = regions.Count == 4 ? 2 : 3,
            PanelWidth = 480,
            PanelHeight = 410,
        };

    /// <summary>
    /// The stable points, coloured by their growth factor, with the boundary locus and any given points on top.
    /// </summary>
    public static Panel Region(string title, StabilityRegion region, IReadOnlyList<Complex> points)
    {
        IReadOnlyList<Complex>[] locus =
            [.. Enumerable.Range(0, LocusPoints + 1).Select(i => region.BoundaryLocus(2 * Math.PI * i / LocusPoints))];
        (double centre, double reach) =
            Window([.. locus.SelectMany(roots => roots)], points.Where(z => z.Magnitude < FarthestShown));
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
            ValueLabel = "factor per step (white: unstable)",
            X = (centre - reach, centre + reach),
            Y = (-reach, reach),
            Limits = (0, 1),
            Outlines = [Connect(locus, reach / 4)],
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

    /// <summary>
    /// A square about a point of the real axis that holds the origin, the points, and the locus if it is bounded.
    /// </summary>
    private static (double Centre, double Reach) Window(Complex[] locus, IEnumerable<Complex> points)
    {
        Complex[] shown =
            [0, .. locus.Length > 0 && locus.All(z => z.Magnitude < 500) ? locus : [new(-4, 4), 4], .. points];
        double left = shown.Min(z => z.Real), right = shown.Max(z => z.Real);
        return ((left + right) / 2, 1.3 * Math.Max((right - left) / 2, shown.Max(z => Math.Abs(z.Imaginary))));
    }

    /// <summary>
    /// Joins each point of the locus to the nearest of those before it, unless it went through infinity.
    /// </summary>
    private static (double[] X, double[] Y) Connect(IReadOnlyList<Complex>[] locus, double longest)
    {
        List<Complex> path = [];
        foreach ((IReadOnlyList<Complex> before, IReadOnlyList<Complex> now) in locus.Zip(locus.Skip(1)))
        {
            foreach (Complex z in now)
            {
                Complex nearest = before.DefaultIfEmpty(z).MinBy(other => (other - z).Magnitude);
                path.AddRange((nearest - z).Magnitude < longest ? [nearest, z, Complex.NaN] : []);
            }
        }

        return ([.. path.Select(z => z.Real)], [.. path.Select(z => z.Imaginary)]);
    }

    private static void AddAxesAndPoints(Plot plot, IReadOnlyList<Complex> points)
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
