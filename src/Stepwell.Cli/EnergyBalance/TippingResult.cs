using System.Text.Json;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Climate;

namespace Stepwell.Cli.EnergyBalance;

/// <summary>A climate that was followed, as people and scripts get to see it.</summary>
internal sealed record TippingResult(
    EnergyBalanceModel Model, EnergyBalanceOptions Options, Sweep Sweep, ClimateBranch Branch, double Seconds)
{
    /// <summary>The branches that the climate falls to. They are found only for a picture.</summary>
    public IReadOnlyList<ClimateBranch> Onward { get; init; } = [];

    /// <summary>The branches on its way back.</summary>
    public IReadOnlyList<ClimateBranch> Back { get; init; } = [];

    public string Title => EbmResult.NameOf(Model, Options);

    /// <summary>What is known at each point besides its value.</summary>
    private (string Key, string Heading, Func<ClimatePoint, double> Of)[] Columns =>
    [
        .. new (string, string, Func<ClimatePoint, double>)[]
        {
            ("annualMean", "Annual mean, °C", point => point.AnnualMean),
            ("iceCover", "Ice cover", point => point.IceCover ?? double.NaN),
            ("annualMeanSite", "Site, °C", point => point.SiteMean ?? double.NaN),
        }.Where(column => !double.IsNaN(column.Item3(Branch.Points[0]))),
    ];

    public string Summary()
    {
        string outcome = Branch.Tipping is { } tipping
            ? $"The climate tips at {Sweep.At(tipping.Value)}, where its annual mean is {tipping.AnnualMean:F2} °C."
            : $"The climate does not tip on the way to {Sweep.At(Sweep.Last)}."
                + (Model.HasIce ? "" : " Without --ice, it never does.");
        string fall = Onward.Count == 0 ? "" : $" It falls to {Onward[0].Points[0].AnnualMean:F2} °C.";
        string back = Back.Count == 0 ? ""
            : Back[0].Tipping is { } second ? $" On the way back it tips at {Sweep.At(second.Value)}."
            : $" On the way back it has not tipped by {Sweep.At(Back[0].Points[^1].Value)}.";
        return $"{Title}: {Wording.Count(Branch.Points.Count, "cycle")}, {Wording.Duration(Seconds)}.\n"
            + outcome + fall + back;
    }

    /// <summary>Both ends of each branch.</summary>
    public Table Table()
    {
        var table = new Table(["", Sweep.Name, .. Columns.Select(column => column.Heading)]);
        void Add(string name, ClimatePoint point) => table.Add(
            [name, Wording.Number(point.Value, 7), .. Columns.Select(column => $"{column.Of(point):F4}")]);

        foreach (ClimateBranch branch in Onward.Concat(Back).Prepend(Branch))
        {
            bool isTurn = Back.Count > 0 && branch == Back[0];
            Add(branch == Branch ? "Start" : isTurn ? "Way back" : "Falls to", branch.Points[0]);
            Add(branch.Tipping is null ? "End" : "Tips", branch.Points[^1]);
        }

        return table;
    }

    public void WriteCsv(OutputFile file)
    {
        var csv = new CsvWriter(file, Columns.Select(column => column.Key).Prepend(Sweep.Name));
        foreach (ClimatePoint point in Branch.Points)
        {
            csv.Write(point.Value).Write([.. Columns.Select(column => column.Of(point))]).EndRow();
        }
    }

    public void WriteFields(Utf8JsonWriter json)
    {
        void Write(ClimatePoint point)
        {
            json.Field("value", point.Value);
            Array.ForEach(Columns, column => json.Field(column.Key, column.Of(point)));
        }

        json.Field("model", Wording.Hyphenate(Model.Level.ToString()));
        json.Field("method", Options.MethodFor(Model).Name);
        json.WriteNumber("stepsPerYear", Options.StepsPerYear);
        json.Field("solveSeconds", Seconds);
        json.Field("follow", Sweep.Name);
        json.Nested("tipping", Branch.Tipping, Write);
        json.Objects("branch", Branch.Points, Write);
    }
}
