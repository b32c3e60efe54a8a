using ScottPlot.TickGenerators;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.EnergyBalance;

/// <summary>Draws a run of the energy balance model: its annual cycle, its way there, its maps and its years.</summary>
internal static class EbmPlot
{
    public static Figure Of(EbmResult result) =>
        new([AnnualCycle(result), Convergence(result), .. result.IsMean ? [] : Maps(result), .. Record(result)])
        {
            Columns = 2,
            PanelWidth = 680,
            PanelHeight = 380,
        };

    private static LineChart AnnualCycle(EbmResult result) =>
        new([.. result.Regions.Select(region => new Curve(region.Name, result.Times, region.Cycle))])
        {
            Title = result.Title,
            XLabel = "years from the March equinox",
            YLabel = result.Options.Site is null ? "area mean, °C" : "area means and the site, °C",
            XScale = AxisScale.Linear,
            YScale = AxisScale.Linear,
            XLimits = (0, 1),
        };

    private static LineChart Convergence(EbmResult result)
    {
        double tolerance = result.Options.Tolerance;
        double[] changes = [.. result.Run.Search.Changes
            .Select(change => change is > 0 and < double.PositiveInfinity ? change * tolerance : double.NaN)];
        double[] years = [.. changes.Select((_, i) => i + 1.0)];
        return new(
            new Curve(Wording.Hyphenate(result.Options.Strategy.ToString()), years, changes),
            new Curve("tolerance", [1, years[^1]], [tolerance, tolerance]) { Dashed = true, Color = "#808080" })
        {
            Title = "The way to equilibrium",
            XLabel = "model year",
            YLabel = "change over the year, K",
            XScale = AxisScale.Linear,
            YScale = AxisScale.Log,
            Decorate = plot => plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true },
        };
    }

    private static Panel[] Maps(EbmResult result)
    {
        (double[] mean, double[] least, double[] most) = result.Year.Temperatures();
        var world = new WorldMap(result.Model.Geography, result.Year.MeanIce())
        {
            Site = result.Options.Site,
        };
        return
        [
            world.Of(mean, "Annual mean", "°C", isSigned: true),
            world.Of([.. most.Zip(least, (high, low) => high - low)], "Seasonal range", "K", isSigned: false),
        ];
    }

    private static Panel[] Record(EbmResult result) => result.Options.Co2Series is not { } series ? [] :
    [
        OverTheYears("The record of CO2", "ppm", new Curve("", result.Years, [.. series.Values])),
        OverTheYears("Annual means", "°C", [.. result.Regions.Select(r => new Curve(r.Name, result.Years, r.History))]),
    ];

    private static LineChart OverTheYears(string title, string unit, params Curve[] curves) => new(curves)
    {
        Title = title,
        XLabel = "year",
        YLabel = unit,
        XScale = AxisScale.Linear,
        YScale = AxisScale.Linear,
    };
}
