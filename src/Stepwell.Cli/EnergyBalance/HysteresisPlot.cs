using ScottPlot;
using Stepwell.Cli.Plots;
using Stepwell.Climate;

namespace Stepwell.Cli.EnergyBalance;

/// <summary>Draws the loop of hysteresis, and the world on both sides of the tipping point.</summary>
internal static class HysteresisPlot
{
    private const string OutColor = "#d62728", BackColor = "#1f77b4";

    public static Figure Of(TippingResult result) =>
        new([
            Loop(result, result.Title, "annual mean, °C", point => point.AnnualMean),
            .. result.Model.HasIce
                ? [Loop(result, "Ice cover", "% of the globe", point => 100 * point.IceCover!.Value)]
                : Array.Empty<Panel>(),
            .. result.Model.Level == EnergyBalanceLevel.Mean ? [] : Maps(result),
        ])
        {
            Columns = result.Model.HasIce ? 2 : 1,
            PanelWidth = 680,
            PanelHeight = 400,
        };

    private static LineChart Loop(TippingResult result, string title, string unit, Func<ClimatePoint, double> height)
    {
        (ClimateBranch[] Branches, string Name, string Color)[] ways =
            [([result.Branch, .. result.Onward], "way out", OutColor), ([.. result.Back], "way back", BackColor)];
        Coordinates Place(ClimatePoint point) =>
            new(result.Sweep.IsLogarithmic ? Math.Log10(point.Value) : point.Value, height(point));

        // Room at both ends, for the falls that happen there.
        double[] places =
            [.. from way in ways from branch in way.Branches from point in branch.Points select Place(point).X];
        double room = 0.04 * (places.Max() - places.Min());
        double Value(double place) => result.Sweep.IsLogarithmic ? Math.Pow(10, place) : place;
        return new([.. ways.Where(way => way.Branches.Length > 0).Select(way => new Curve(
            way.Name, Joined(way.Branches, point => point.Value), Joined(way.Branches, height)) { Color = way.Color })])
        {
            Title = title,
            XLabel = $"{result.Sweep.Name}, {result.Sweep.Unit}".TrimEnd(',', ' '),
            YLabel = unit,
            XScale = result.Sweep.IsLogarithmic ? AxisScale.Log : AxisScale.Linear,
            XLimits = (Value(places.Min() - room), Value(places.Max() + room)),
            YScale = AxisScale.Linear,
            Decorate = plot =>
                Array.ForEach(ways, way => MarkFalls(plot, way.Branches, Color.FromHex(way.Color), Place)),
        };
    }

    /// <summary>The values along all branches, with a gap after each.</summary>
    private static double[] Joined(ClimateBranch[] branches, Func<ClimatePoint, double> value) =>
        [.. branches.SelectMany(branch => branch.Points.Select(value).Append(double.NaN))];

    private static void MarkFalls(
        Plot plot, ClimateBranch[] branches, Color color, Func<ClimatePoint, Coordinates> place)
    {
        for (int k = 0; k < branches.Length && branches[k].Tipping is { } tipping; k++)
        {
            plot.Add.Marker(place(tipping), MarkerShape.FilledCircle, 10, color);
            if (k + 1 < branches.Length)
            {
                ScottPlot.Plottables.Arrow arrow = plot.Add.Arrow(place(tipping), place(branches[k + 1].Points[0]));
                (arrow.ArrowFillColor, arrow.ArrowLineWidth, arrow.ArrowWidth) = (color.WithAlpha(0.55), 0, 1.5f);
                (arrow.ArrowheadWidth, arrow.ArrowheadLength, arrow.ArrowheadAxisLength) = (10, 12, 10);
            }
        }
    }

    /// <summary>Before and after the fall or, without one, at both ends; on one scale.</summary>
    private static Panel[] Maps(TippingResult result)
    {
        ClimateBranch branch = result.Branch;
        string end = branch.Tipping is null ? "At the end" : "At the tipping point";
        (ModelYear Year, string Title)[] sides = result.Onward is [var fallen, ..]
            ? [(branch.LastYear, end), (fallen.FirstYear, "After the fall")]
            : [(branch.FirstYear, "At the start"), (branch.LastYear, end)];
        double[][] means = Array.ConvertAll(sides, side => side.Year.Temperatures().Mean);
        double size = means.Max(mean => mean.Max(Math.Abs));
        HeatMap Map(int side) =>
            new WorldMap(result.Model.Geography, sides[side].Year.MeanIce()) { Site = result.Options.Site }
                .Of(means[side], sides[side].Title, "annual mean, °C", isSigned: true, (-size, size));
        return [Map(0), Map(1)];
    }
}
