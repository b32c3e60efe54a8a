using ScottPlot;
using ScottPlot.Plottables;

namespace Stepwell.Cli.Plots;

/// <summary>A line. One with an empty name stays out of the legend; NaN leaves a gap.</summary>
internal sealed record Curve(string Name, double[] X, double[] Y)
{
    /// <summary>Whether the points are marked. A line of few points always has them marked.</summary>
    public bool Markers { get; init; }

    public bool Dashed { get; init; }

    /// <summary>A colour such as "#808080", in place of the next of the palette.</summary>
    public string? Color { get; init; }
}

/// <summary>Lines over a shared axis, with the legend beside them so that it hides nothing.</summary>
internal sealed class LineChart(params IReadOnlyList<Curve> lines) : Panel
{
    private const int FewPoints = 25;
    private const int LongestName = 32;

    public AxisScale XScale { get; init; }

    public AxisScale YScale { get; init; }

    public (double Low, double High)? XLimits { get; init; }

    public (double Low, double High)? YLimits { get; init; }

    protected override void Draw(Plot plot)
    {
        AxisMap x = AxisMap.ForX(XScale, lines);
        AxisMap y = AxisMap.ForY(YScale, lines);
        for (int i = 0; i < lines.Count; i++)
        {
            AddLine(plot, lines[i], i, x, y);
        }

        bool hasMarkers = lines.Any(IsMarked);
        IEnumerable<double> shownY = lines.SelectMany(line => line.Y.Where((_, i) => !x.IsLog || line.X[i] >= x.Floor));
        x.Fit(plot.Axes.Bottom, lines.SelectMany(line => line.X).Select(x.Place), hasMarkers ? 0.03 : 0, XLimits);
        y.Fit(plot.Axes.Left, shownY.Select(y.Place), 0.04, YLimits);
        if (lines.Any(line => line.Name.Length > 0))
        {
            plot.ShowLegend(Edge.Right).Padding = new PixelPadding(6);
        }
    }

    private static bool IsMarked(Curve line) => line.Markers || (line.X.Length <= FewPoints && !line.Dashed);

    private static void AddLine(Plot plot, Curve line, int index, AxisMap x, AxisMap y)
    {
        Color[] palette = new ScottPlot.Palettes.Category10().Colors;
        LinePattern[] patterns = [LinePattern.Solid, LinePattern.DenselyDashed, LinePattern.Dotted];
        Scatter scatter = plot.Add.Scatter(Array.ConvertAll(line.X, x.Place), Array.ConvertAll(line.Y, y.Place));
        scatter.LegendText = line.Name.Length > LongestName ? line.Name[..(LongestName - 1)] + "…" : line.Name;
        scatter.Color = line.Color is { } color ? Color.FromHex(color) : palette[index % palette.Length];
        scatter.LineWidth = line.Dashed ? 1.3f : 1.8f;
        scatter.MarkerSize = IsMarked(line) ? 6 : 0;
        scatter.LinePattern = line.Dashed ? LinePattern.Dashed
            : line.Color is null ? patterns[index / palette.Length % patterns.Length]
            : LinePattern.Solid;
    }
}
