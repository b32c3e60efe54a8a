using System.Text.Json;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;
using Stepwell.Climate;

namespace Stepwell.Cli.EnergyBalance;

/// <summary>
/// The globe, a hemisphere or the site: its mean through the last year, and its annual mean in each year of a record.
/// </summary>
internal sealed record Region(string Name, string Key, double[] Cycle, double[] History);

/// <summary>A finished run of the energy balance model, as people and scripts get to see it.</summary>
internal sealed record EbmResult(
    EnergyBalanceModel Model, EnergyBalanceOptions Options, EnergyBalanceRun Run, double Seconds)
{
    public ModelYear Year => Run.LastYear;

    public bool IsMean => Model.Level == EnergyBalanceLevel.Mean;

    /// <summary>In years from the March equinox.</summary>
    public double[] Times =>
        [.. Enumerable.Range(0, Options.StepsPerYear).Select(k => (double)k / Options.StepsPerYear)];

    /// <summary>The calendar years of the CO2 record.</summary>
    public double[] Years => [.. Run.History.Select((_, i) => (double)Options.Co2Series!.FirstYear + i)];

    /// <summary>The globe first. The mean model has no hemispheres.</summary>
    public Region[] Regions => field ??=
    [
        .. new Region[]
        {
            new("Globe", "global", [.. Year.Global], [.. Run.History.Select(year => (year.North + year.South) / 2)]),
            new("North", "north", [.. Year.North], [.. Run.History.Select(year => year.North)]),
            new("South", "south", [.. Year.South], [.. Run.History.Select(year => year.South)]),
        }.Take(IsMean ? 1 : 3),
        .. Options.Site is null ? [] : new Region[] { new("Site", "site", [.. Year.Site], [.. Run.SiteHistory]) },
    ];

    /// <summary>The share of the globe under ice, if the model has ice.</summary>
    public Region? Ice => Model.HasIce ? new("Ice", "iceCover", [.. Year.IceCover], [.. Run.IceHistory]) : null;

    public string Title => $"{NameOf(Model, Options)}, " + (Options.Co2Series is null
        ? $"{Wording.Number(Model.Co2, 6)} ppm"
        : $"{Years[^1]} at {Wording.Number(Options.Co2Series.Values[^1])} ppm");

    public static string NameOf(EnergyBalanceModel model, EnergyBalanceOptions options) =>
        $"{model.Level} model{(model.HasIce ? " with ice" : "")}, {options.MethodFor(model).Name}";

    public string Summary()
    {
        string ice = Ice is null ? "" : $" Ice covers {100 * Ice.Cycle.Average():F2} % of the globe.";
        string record = Options.Co2Series is null ? "" : $" Then {Years[0]} to {Years[^1]}, over which the annual "
            + $"mean goes from {Regions[0].History[0]:F3} to {Regions[0].History[^1]:F3} °C.";
        return $"{Title}: {Wording.Duration(Seconds)}.\n"
            + $"Equilibrium after {Run.Search.Outcome("model year", " K")}.{record}{ice}";
    }

    public Table Table()
    {
        var table = new Table("°C", "Annual mean", "Coldest", "Warmest", "Seasonal range");
        foreach ((string name, _, double[] cycle, _) in Regions)
        {
            (double coldest, double warmest) = (cycle.Min(), cycle.Max());
            table.Add(name, $"{cycle.Average():F4}", $"{coldest:F4}", $"{warmest:F4}", $"{warmest - coldest:F4}");
        }

        return table;
    }

    public void WriteFields(Utf8JsonWriter json)
    {
        json.Field("model", Wording.Hyphenate(Model.Level.ToString()));
        json.Field("method", Options.MethodFor(Model).Name);
        json.WriteNumber("stepsPerYear", Options.StepsPerYear);
        json.WriteNumber("yearsIntegrated", Run.YearsIntegrated);
        json.Field("distance", Run.Search.Distance);
        json.WriteNumber("factorizations", Run.Search.Statistics.Factorizations);
        json.Field("solveSeconds", Seconds);
        foreach (Region region in Regions)
        {
            string suffix = region == Regions[0] ? "" : region.Name;
            json.Field($"annualMean{suffix}", region.Cycle.Average());
            json.Field($"seasonalRange{suffix}", region.Cycle.Max() - region.Cycle.Min());
            json.Field($"cycle{suffix}", region.Cycle);
        }

        if (Ice is not null)
        {
            json.Field("iceCover", Ice.Cycle.Average());
        }

        if (Options.Co2Series is { } series)
        {
            json.WriteStartObject("co2Series");
            json.Field("year", Years);
            json.Field("co2", series.Values);
            json.Field("annualMean", Regions[0].History);
            if (Options.Site is not null)
            {
                json.Field("annualMeanSite", Run.SiteHistory);
            }

            if (Ice is not null)
            {
                json.Field("iceCover", Ice.History);
            }

            json.WriteEndObject();
        }
    }
}
