using ScottPlot;
using SkiaSharp;

namespace Stepwell.Cli.Plots;

/// <summary>Sets all text in DejaVu Sans, which the tool carries: a machine may have no fonts at all.</summary>
internal sealed class EmbeddedFont : IFontResolver
{
    private static readonly Lazy<bool> Installed = new(() =>
    {
        Fonts.FontResolvers.Insert(0, new EmbeddedFont());
        Fonts.Default = "DejaVu Sans";
        return true;
    });

    private readonly SKTypeface typeface =
        SKTypeface.FromStream(typeof(EmbeddedFont).Assembly.GetManifestResourceStream("DejaVuSans.ttf"));

    public static void Install() => _ = Installed.Value;

    public SKTypeface CreateTypeface(string fontName, bool bold, bool italic) => typeface;

    public SKTypeface CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing width) =>
        typeface;
}
