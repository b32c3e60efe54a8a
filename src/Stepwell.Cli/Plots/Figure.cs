using ScottPlot;
using SkiaSharp;
using Stepwell.Cli.Files;

namespace Stepwell.Cli.Plots;

/// <summary>
/// A picture of one or more panels, filled in row by row. Their data areas line up, and charts with the same
/// <see cref="Panel.XLabel"/> share that axis.
/// </summary>
internal sealed class Figure(params Panel[] panels)
{
    /// <summary>Pixels after each panel, which keep its colour bar or legend apart from the next one's label.</summary>
    private const int Gutter = 32, Margin = 8;

    public int Columns { get; init; } = 1;

    public int PanelWidth { get; init; } = 900;

    public int PanelHeight { get; init; } = panels.Length > 1 ? 380 : 560;

    private int Width => ((PanelWidth + Gutter) * Math.Min(Columns, panels.Length)) - Gutter + Margin;

    private int Height => PanelHeight * ((panels.Length + Columns - 1) / Columns);

    /// <summary>Writes SVG if the path ends in .svg, and PNG otherwise.</summary>
    public void Save(string path) =>
        OutputFile.WriteAll(path, OutputPath.HasExtension(path, ".svg") ? ToSvg() : ToPng());

    /// <summary>A plot for each panel, ready to be drawn. The caller disposes of them.</summary>
    public Plot[] ToPlots()
    {
        EmbeddedFont.Install();
        LineChart.ShareHorizontalAxes(panels.OfType<LineChart>());
        Plot[] plots = Array.ConvertAll(panels, panel => panel.ToPlot());
        new FigureLayout(panels, Columns, PanelWidth, PanelHeight).Align(plots);
        return plots;
    }

    private byte[] ToPng()
    {
        using var surface = SKSurface.Create(new SKImageInfo(Width, Height));
        Draw(surface.Canvas);
        using SKImage image = surface.Snapshot();
        using SKData png = image.Encode(SKEncodedImageFormat.Png, 100);
        return png.ToArray();
    }

    private byte[] ToSvg()
    {
        using var svg = new MemoryStream();
        using (SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(Width, Height), svg))
        {
            Draw(canvas);
        }

        return svg.ToArray();
    }

    private void Draw(SKCanvas canvas)
    {
        canvas.Clear(SKColors.White);
        Plot[] plots = ToPlots();
        for (int i = 0; i < panels.Length; i++)
        {
            using Plot plot = plots[i];
            plot.RenderManager.ClearCanvasBeforeEachRender = false;
            int depth = canvas.Save();
            canvas.Translate(i % Columns * (PanelWidth + Gutter), i / Columns * PanelHeight);
            plot.Render(canvas, PanelWidth, PanelHeight);
            canvas.RestoreToCount(depth);
        }
    }
}
