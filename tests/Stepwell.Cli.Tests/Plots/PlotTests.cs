using System.Xml.Linq;
using CsCheck;
using SkiaSharp;
using Stepwell.Cli.Plots;

namespace Stepwell.Cli.Tests;

public sealed class PlotTests : IDisposable
{
    private static readonly double[] Even = [.. Enumerable.Range(0, 201).Select(i => i / 10.0)];
    private static readonly double[] Geometric = [0, .. Enumerable.Range(-60, 111).Select(i => Math.Pow(10, i / 10.0))];

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void TimeIsLogarithmicOnlyWhereTheChangeIsEarly()
    {
        Assert.True(AxisMap.ForX(AxisScale.Auto, [Line(Geometric, t => 1 / (1 + t))]).IsLog);
        Assert.False(AxisMap.ForX(AxisScale.Auto, [Line(Geometric, t => t)]).IsLog);
        Assert.False(AxisMap.ForX(AxisScale.Auto, [Line(Even, Math.Sin)]).IsLog);
        Assert.False(AxisMap.ForX(AxisScale.Auto, [Line(Even, _ => 1)]).IsLog);
    }

    [Fact]
    public void ValuesAreLogarithmicOnlyWhereSizesDifferAndSignsDoNot()
    {
        Curve large = Line(Even, t => 1 + t);

        Assert.True(AxisMap.ForY(AxisScale.Auto, [large, Line(Even, t => (1e-6 * t) - 1e-15)]).IsLog);
        Assert.True(AxisMap.ForY(AxisScale.Auto, [Line(Even, t => Math.Exp(-2 * t))]).IsLog);
        Assert.False(AxisMap.ForY(AxisScale.Auto, [large, Line(Even, t => 1e-6 * Math.Sin(t))]).IsLog);
        Assert.False(AxisMap.ForY(AxisScale.Auto, [large, Line(Even, _ => 0)]).IsLog);
    }

    [Fact]
    public void AStreamedCurveStaysSmallAndKeepsItsEndsAndSpikes() =>
        Gen.Select(Gen.Int[3, 50_000], Gen.Double[0, 0.99]).Sample(
            (count, where) =>
            {
                int spike = (int)(where * count);
                var stream = new StreamedCurve("y");
                for (int i = 0; i < count; i++)
                {
                    stream.Add(i, i == spike ? 7 : Math.Sin(i));
                }

                Curve kept = stream.ToCurve();
                Assert.InRange(kept.X.Length, Math.Min(count, 1000), 4100);
                Assert.Equal(kept.X.Order(), kept.X);
                Assert.Equal((0.0, count - 1.0), (kept.X[0], kept.X[^1]));
                Assert.Equal(spike, kept.X[Array.IndexOf(kept.Y, 7)]);
            },
            seed: "0N0XIzNsQ0O2",
            iter: 20);

    [Fact]
    public void AHeatMapHasItsFirstRowAtTheBottom()
    {
        new Figure(new HeatMap([-1, -1, 1, 1], columns: 2) { Diverging = true }).Save(scratch["map.png"]);

        using SKBitmap picture = SKBitmap.Decode(scratch["map.png"]);
        SKColor top = picture.GetPixel(picture.Width / 3, picture.Height / 4);
        SKColor bottom = picture.GetPixel(picture.Width / 3, 3 * picture.Height / 4);
        Assert.True(top.Red > top.Blue + 50 && bottom.Blue > bottom.Red + 50, $"{top} over {bottom}");
    }

    [Fact]
    public void StackedChartsPutOneTimeAtOnePlace()
    {
        Curve brief = Line(Even[..11], t => -1e5 * t) with { Name = "a name that needs room" };
        ScottPlot.Plot[] plots = new Figure(
            new LineChart(brief) { XLabel = "t" },
            new LineChart(Line(Even, Math.Sin)) { XLabel = "t" },
            new LineChart(Line([0, 500], x => x)) { XLabel = "x" }).ToPlots();
        Array.ForEach(plots, plot => plot.RenderInMemory(900, 380));

        Assert.All([0.0, 20], t => Assert.Equal(plots[0].GetPixel(new(t, 0)).X, plots[1].GetPixel(new(t, 0)).X));
        Assert.InRange(plots[0].Axes.GetLimits().Right, 20, 21);
        Assert.InRange(plots[2].Axes.GetLimits().Right, 500, 525);
    }

    [Fact]
    public void AColourBarKeepsItsDistanceFromTheNextPanel()
    {
        HeatMap Map() => new([1e-7, 2e-7, 3e-7, 4e-7], columns: 2) { ValueLabel = "value", YLabel = "up" };
        new Figure(Map(), Map()) { Columns = 2, PanelWidth = 400 }.Save(scratch["maps.png"]);

        using SKBitmap picture = SKBitmap.Decode(scratch["maps.png"]);
        bool IsBlank(int x) => Enumerable.Range(0, picture.Height).All(y => picture.GetPixel(x, y) == SKColors.White);
        Assert.All(Enumerable.Range(400, 30), x => Assert.True(IsBlank(x), $"ink at {x}"));
    }

    [Fact]
    public void NamesStayTextInSvg()
    {
        new Figure(new LineChart(Line(Even, Math.Sin) with { Name = "<θ&[1]>" })).Save(scratch["line.svg"]);

        Assert.Contains("<θ&[1]>", XDocument.Load(scratch["line.svg"]).Root.Value);
    }

    [Theory]
    [InlineData(new double[0])]
    [InlineData(new[] { 0.0 })]
    [InlineData(new[] { 5.0, 5, 5 })]
    [InlineData(new[] { 1, 1 + 1e-15, 1 })]
    [InlineData(new[] { double.NaN, 1, double.PositiveInfinity })]
    [InlineData(new[] { 1e-320, 1e-310, 0 })]
    [InlineData(new[] { -1.7e308, 0, 1.7e308 })]
    [InlineData(new[] { 1e-300, 1, 1e300, 1e-300 })]
    public void AwkwardValuesStillGiveAPicture(double[] values)
    {
        double[] x = Even[..values.Length];
        new Figure(
            new LineChart(new Curve("auto", x, values)),
            new LineChart(new Curve("log", values, values)) { XScale = AxisScale.Log, YScale = AxisScale.Log },
            new HeatMap([.. values, 0], columns: 1))
        { PanelWidth = 300, PanelHeight = 200 }.Save(scratch["awkward.png"]);

        using SKBitmap picture = SKBitmap.Decode(scratch["awkward.png"]);
        Assert.Contains(picture.Pixels, pixel => pixel.Red < 100);
    }

    private static Curve Line(double[] x, Func<double, double> y) => new("", x, [.. x.Select(y)]);
}
