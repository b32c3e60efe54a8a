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

    /// <summary>In pixels, if not the usual width.</summary>
    public float? Width { get; init; }

    /// <summary>Whether it may leave the picture: the vertical axis is fitted to the other lines.</summary>
    public bool IsOffScale { get; init; }

    /// <summary>Whether it is a thin, pale line behind the others, with no marks.</summary>
    public bool IsFaint { get; init; }

    /// <summary>Whether the points are marked and not joined.</summary>
    public bool IsScatter { get; init; }

    /// <summary>Whether the points are not marked, however few they are.</summary>
    public bool IsPlain { get; init; }
}

/// <summary>Lines over a shared axis, with the legend beside them so that it hides nothing.</summary>
internal sealed class LineChart(params IReadOnlyList<Curve> lines) : Panel
{
    private const int FewPoints = 25;
    private const int LongestName = 32;

    /// <summary>Shares of the data's extent left free around it: usually, and to see a line leave the scale.</summary>
    private const double Margin = 0.04, WideMargin = 0.5;

    /// <summary>In heights of the panel. Skia loses its way with points that lie much farther out.</summary>
    private const double FarthestDrawn = 100;

    private static readonly Color[] Palette = new ScottPlot.Palettes.Category10().Colors;

    private readonly IReadOnlyList<Curve> lines = lines;

    // The lines of all charts that have this one's horizontal axis.
    private IReadOnlyList<Curve> alongX = lines;

    public AxisScale XScale { get; init; }

    public AxisScale YScale { get; init; }

    public (double Low, double High)? XLimits { get; init; }

    public (double Low, double High)? YLimits { get; init; }

    /// <summary>The colour that the line of this number has by default.</summary>
    public static string ColorOf(int index) => Palette[index % Palette.Length].ToHex();

    /// <summary>Gives charts of the same quantity one scale and one range, unless they have their own limits.</summary>
    public static void ShareHorizontalAxes(IEnumerable<LineChart> charts)
    {
        foreach (IEnumerable<LineChart> group in charts.Where(chart => chart.XLabel != "" && chart.XLimits is null)
            .GroupBy(chart => (chart.XLabel, chart.XScale)))
        {
            Curve[] all = [.. group.SelectMany(chart => chart.lines)];
            foreach (LineChart chart in group)
            {
                chart.alongX = all;
            }
        }
    }

    protected override void Draw(Plot plot)
    {
        Curve[] onScale = [.. lines.Where(line => !line.IsOffScale)];
        AxisMap x = AxisMap.ForX(XScale, [.. alongX.Where(line => !line.IsOffScale)]);
        AxisMap y = AxisMap.ForY(YScale, onScale);
        IEnumerable<double> shownX = alongX.SelectMany(line => line.X);
        IEnumerable<double> shownY =
            onScale.SelectMany(line => line.Y.Where((_, i) => !x.IsLog || line.X[i] >= x.Floor));
        x.Fit(plot.Axes.Bottom, shownX.Select(x.Place), alongX.Any(IsMarked) ? 0.03 : 0, XLimits);
        y.Fit(plot.Axes.Left, shownY.Select(y.Place), onScale.Length < lines.Count ? WideMargin : Margin, YLimits);
        for (int i = 0; i < lines.Count; i++)
        {
            AddLine(plot, lines[i], i, x, y);
        }

        if (lines.Any(line => line.Name.Length > 0))
        {
            plot.ShowLegend(Edge.Right).Padding = new PixelPadding(6);
        }
    }

    private static bool IsMarked(Curve line) => line.Markers || line.IsScatter
        || (line.X.Length <= FewPoints && !line.Dashed && !line.IsFaint && !line.IsPlain);

    private static void AddLine(Plot plot, Curve line, int index, AxisMap x, AxisMap y)
    {
        LinePattern[] patterns = [LinePattern.Solid, LinePattern.DenselyDashed, LinePattern.Dotted];
        IAxis axis = plot.Axes.Left;
        double reach = line.IsOffScale ? FarthestDrawn * Math.Abs(axis.Max - axis.Min) : double.PositiveInfinity;
        Scatter scatter = plot.Add.Scatter(
            Array.ConvertAll(line.X, x.Place),
            Array.ConvertAll(line.Y, value => Math.Clamp(y.Place(value), axis.Min - reach, axis.Max + reach)));
        scatter.LegendText = line.Name.Length > LongestName ? line.Name[..(LongestName - 1)] + "…" : line.Name;
        Color color = line.Color is { } hex ? Color.FromHex(hex) : Palette[index % Palette.Length];
        scatter.Color = line.IsFaint ? color.WithAlpha(0.35) : color;
        scatter.LineWidth = line.Width ?? (line.IsScatter ? 0 : line.IsFaint ? 1 : line.Dashed ? 1.3f : 1.8f);
        scatter.MarkerSize = IsMarked(line) ? 6 : 0;
        scatter.LinePattern = line.Dashed ? LinePattern.Dashed
            : line.Color is null ? patterns[index / Palette.Length % patterns.Length]
            : LinePattern.Solid;
    }
}
