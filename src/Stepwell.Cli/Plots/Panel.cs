using ScottPlot;

namespace Stepwell.Cli.Plots;

/// <summary>One pair of axes in a <see cref="Figure"/>.</summary>
internal abstract class Panel
{
    public string Title { get; init; } = "";

    public string XLabel { get; init; } = "";

    public string YLabel { get; init; } = "";

    /// <summary>Whether a unit is as long on one axis as on the other, so that a circle looks like one.</summary>
    public bool IsToScale { get; init; }

    /// <summary>Draws more, after all else. On a logarithmic axis, coordinates are the log10 of the values.</summary>
    public Action<Plot>? Decorate { get; init; }

    public Plot ToPlot()
    {
        var plot = new Plot();
        plot.Title(Title, size: 16);
        plot.XLabel(XLabel, size: 14);
        plot.YLabel(YLabel, size: 14);
        plot.Axes.Left.MinimumSize = 64;
        plot.Axes.Right.MinimumSize = 24;
        plot.Axes.Bottom.TickGenerator = Ticks.Linear();
        plot.Axes.Left.TickGenerator = Ticks.Linear();
        plot.Legend.FontSize = 13;
        plot.Legend.ShadowColor = Colors.Transparent;
        plot.Legend.OutlineColor = Colors.Transparent;
        Draw(plot);
        Decorate?.Invoke(plot);
        return plot;
    }

    protected abstract void Draw(Plot plot);
}
