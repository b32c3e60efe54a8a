using ScottPlot;
using SkiaSharp;

namespace Stepwell.Cli.Plots;

/// <summary>
/// Lines up the data areas of a figure's panels. Left to itself, each would take whatever room its own ticks, legend
/// and colour bar leave, and one time would stand at different places in panels that lie above each other.
/// </summary>
internal sealed class FigureLayout(Panel[] panels, int columns, int width, int height)
{
    /// <summary>Fixes the data area of each panel's plot.</summary>
    public void Align(Plot[] plots)
    {
        PixelRect[] own = Array.ConvertAll(plots, Measure);
        int[] all = [.. Enumerable.Range(0, plots.Length)];
        foreach (int i in all)
        {
            int[] row = [.. all.Where(j => j / columns == i / columns)];
            int[] column = [.. all.Where(j => j % columns == i % columns)];
            int[] alike = [.. column.Where(j => IsLoneMap(j, column) == IsLoneMap(i, column))];
            var area = new PixelRect(
                left: column.Max(j => own[j].Left),
                right: alike.Min(j => own[j].Right),
                bottom: row.Min(j => own[j].Bottom),
                top: row.Max(j => own[j].Top));

            // The labels of the vertical axes line up too.
            plots[i].Axes.Left.MinimumSize = area.Left;
            area = panels[i].IsToScale ? ToScale(area, plots[i].Axes.GetLimits()) : area;
            plots[i].Layout.Fixed(new PixelPadding(area.Left, width - area.Right, height - area.Bottom, area.Top));
        }
    }

    /// <summary>The largest part of the area in which a unit is as long across as up.</summary>
    private static PixelRect ToScale(PixelRect area, AxisLimits limits)
    {
        double unit = Math.Min(area.Width / limits.HorizontalSpan, area.Height / limits.VerticalSpan);
        (float across, float up) = ((float)(unit * limits.HorizontalSpan), (float)(unit * limits.VerticalSpan));
        return new PixelRect(area.Left, area.Left + across, area.Top + up, area.Top);
    }

    /// <summary>A map that shares its axis with no chart need not give up room for the charts' legends.</summary>
    private bool IsLoneMap(int panel, int[] column) => panels[panel] is HeatMap
        && !column.Any(other => panels[other] is not HeatMap && panels[other].XLabel == panels[panel].XLabel);

    private PixelRect Measure(Plot plot)
    {
        using var nowhere = new SKNoDrawCanvas(width, height);
        plot.Render(nowhere, width, height);
        return plot.RenderManager.LastRender.DataRect;
    }
}
