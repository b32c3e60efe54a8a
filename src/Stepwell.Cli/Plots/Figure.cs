using ScottPlot;
using SkiaSharp;
using Stepwell.Cli.Files;

namespace Stepwell.Cli.Plots;

/// <summary>A picture of one or more panels, filled in row by row.</summary>
internal sealed class Figure(params Panel[] panels)
{
    public int Columns { get; init; } = 1;

    public int PanelWidth { get; init; } = 900;

    public int PanelHeight { get; init; } = panels.Length > 1 ? 380 : 560;

    private int Width => PanelWidth * Math.Min(Columns, panels.Length);

    private int Height => PanelHeight * ((panels.Length + Columns - 1) / Columns);

    /// <summary>Writes SVG if the path ends in .svg, and PNG otherwise.</summary>
    public void Save(string path)
    {
        EmbeddedFont.Install();
        OutputFile.WriteAll(path, OutputPath.HasExtension(path, ".svg") ? ToSvg() : ToPng());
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
        for (int i = 0; i < panels.Length; i++)
        {
            using Plot plot = panels[i].ToPlot();
            plot.RenderManager.ClearCanvasBeforeEachRender = false;
            int depth = canvas.Save();
            canvas.Translate(i % Columns * PanelWidth, i / Columns * PanelHeight);
            plot.Render(canvas, PanelWidth, PanelHeight);
            canvas.RestoreToCount(depth);
        }
    }
}
