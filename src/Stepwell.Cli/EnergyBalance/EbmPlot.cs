using ScottPlot.TickGenerators;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;
using Stepwell.Climate;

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
            YLabel = "area mean, °C",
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
        (double[] mean, double[] least, double[] most) = result.Climatology();
        Geography geography = result.Model.Geography;
        return
        [
            Map(geography, mean, "Annual mean", "°C", isSigned: true),
            Map(geography, [.. most.Zip(least, (high, low) => high - low)], "Seasonal range", "K", isSigned: false),
        ];
    }

    private static HeatMap Map(Geography geography, double[] values, string title, string unit, bool isSigned)
    {
        // From the South Pole up, and with 180° at both ends.
        double[] cells = [.. values.Chunk(geography.Columns).Reverse().SelectMany(row => row.Append(row[0]))];
        bool diverges = isSigned && values.Min() < 0 && values.Max() > 0;
        double half = 180.0 / geography.Columns;
        return new(cells, geography.Columns + 1)
        {
            Title = title,
            XLabel = "degrees east",
            YLabel = "degrees north",
            ValueLabel = unit,
            X = (-180 - half, 180 + half),
            Y = (-90 - half, 90 + half),
            Diverging = diverges,
            Outlines = [Coastline.Of(geography)],
            OutlineColor = diverges ? "#202020" : "#ffffff",
            Decorate = plot =>
            {
                plot.Axes.SetLimits(-180, 180, -90, 90);
                plot.Axes.Bottom.TickGenerator = new NumericFixedInterval(60);
                plot.Axes.Left.TickGenerator = new NumericFixedInterval(30);
            },
        };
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
