using ScottPlot;
using ScottPlot.Plottables;

namespace Stepwell.Cli.Plots;

/// <summary>A field on an even grid, with a colour bar. NaN is left blank.</summary>
/// <param name="values">Row after row, from the bottom row up: x varies fastest.</param>
/// <param name="columns">The number of values in a row.</param>
internal sealed class HeatMap(double[] values, int columns) : Panel
{
    /// <summary>The outer edges of the grid.</summary>
    public (double Left, double Right) X { get; init; } = (0, columns);

    /// <inheritdoc cref="X"/>
    public (double Bottom, double Top) Y { get; init; } = (0, values.Length / columns);

    /// <summary>Whether <see cref="X"/> is given as log10 of the quantity, and labelled with the quantity.</summary>
    public bool IsLogX { get; init; }

    /// <summary>The same for <see cref="Y"/>.</summary>
    public bool IsLogY { get; init; }

    /// <summary>The same for the values and their <see cref="Limits"/>.</summary>
    public bool IsLogValue { get; init; }

    /// <summary>The label of the colour bar.</summary>
    public string ValueLabel { get; init; } = "";

    /// <summary>Blue below zero and red above, for a field whose sign matters.</summary>
    public bool Diverging { get; init; }

    /// <summary>The values at the ends of the colour bar, if not the field's own extremes.</summary>
    public (double Low, double High)? Limits { get; init; }

    /// <summary>Whether to blend neighbouring cells.</summary>
    public bool Smooth { get; init; }

    /// <summary>Thin lines on top, such as coasts.</summary>
    public IReadOnlyList<(double[] X, double[] Y)> Outlines { get; init; } = [];

    /// <summary>The colour of the outlines.</summary>
    public string OutlineColor { get; init; } = "#202020";

    private static AxisMap Linear => new(IsLog: false);

    protected override void Draw(Plot plot)
    {
        // ScottPlot refuses a map that is all blank.
        bool isBlank = !Array.Exists(values, double.IsFinite);
        Heatmap map = plot.Add.Heatmap(isBlank ? new double[1, 1] : TopRowFirst());
        map.IsVisible = !isBlank;
        map.Rectangle = new CoordinateRect(X.Left, X.Right, Y.Bottom, Y.Top);
        map.Colormap = Diverging ? BlueToRed() : new ScottPlot.Colormaps.Viridis();
        map.Smooth = Smooth;
        (double low, double high) = Limits ?? Extremes();
        map.ManualRange = new ScottPlot.Range(low, high);

        ScottPlot.Panels.ColorBar bar = plot.Add.ColorBar(map);
        bar.Label = ValueLabel;
        bar.LabelStyle.FontSize = 14;
        bar.Width = 18;
        bar.Axis.TickGenerator = IsLogValue ? Ticks.Logarithmic(low, high) : Ticks.Linear();
        ((ScottPlot.AxisPanels.AxisBase)bar.Axis).PaddingBetweenTickAndAxisLabels = new PixelPadding(9, 3);
        foreach ((double[] x, double[] y) in Outlines)
        {
            plot.Add.ScatterLine(x, y, Color.FromHex(OutlineColor)).LineWidth = 0.9f;
        }

        plot.Axes.Bottom.TickGenerator = IsLogX ? Ticks.Logarithmic(X.Left, X.Right) : Ticks.Linear();
        plot.Axes.Left.TickGenerator = IsLogY ? Ticks.Logarithmic(Y.Bottom, Y.Top) : Ticks.Linear();
        plot.HideGrid();
        plot.Axes.Right.MinimumSize = 0;
        plot.Axes.SetLimits(X.Left, X.Right, Y.Bottom, Y.Top);
    }

    private static ScottPlot.Colormaps.CustomInterpolated BlueToRed() =>
        new(Color.FromHex(["#14407a", "#4c95c6", "#ffffff", "#dc6a50", "#7a0c22"]));

    private double[,] TopRowFirst()
    {
        int rows = values.Length / columns;
        double[,] cells = new double[rows, columns];
        for (int i = 0; i < values.Length; i++)
        {
            cells[rows - 1 - (i / columns), i % columns] = Linear.Place(values[i]);
        }

        return cells;
    }

    private (double Low, double High) Extremes()
    {
        double[] finite = [.. values.Select(Linear.Place).Where(double.IsFinite).DefaultIfEmpty(0)];
        double size = finite.Max(Math.Abs);
        (double low, double high) = Diverging ? (-size, size) : (finite.Min(), finite.Max());
        double room = high - low > 1e-9 * size ? 0 : size > 0 ? size / 20 : 1;
        return (low - room, high + room);
    }
}
