using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;
using Stepwell.Climate;

namespace Stepwell.Cli.Flow;

/// <summary>Maps of a flow's fields, in kilometres.</summary>
internal static class FieldMaps
{
    /// <summary>
    /// A field that has blown up would have more contours than this on a side of zero, and gets none.
    /// </summary>
    private const int MostContours = 40;

    /// <summary>A panel for each named field, from the given column eastwards.</summary>
    public static Panel[] Of(FlowModel model, Integrator end, int firstColumn, params string[] names) =>
        Of(model, end, firstColumn, [.. names.Select(name => (name, default(double?)))]);

    /// <summary>The same, with contours at all multiples of a field's interval but zero.</summary>
    public static Panel[] Of(
        FlowModel model, Integrator end, int firstColumn, (string Name, double? Interval)[] maps) =>
    [
        .. from field in model.Fields(end.State)
           join map in maps on field.Name equals map.Name
           select Map(model, field, end.Time, firstColumn, map.Interval),
    ];

    private static HeatMap Map(FlowModel model, FlowField field, double time, int firstColumn, double? interval)
    {
        (GridAxis x, GridAxis y) = (model.X, model.Y);
        double[] shown = [.. field.Values.Where((_, cell) => cell % x.Cells >= firstColumn)];
        (double, double) across = ((x.Start + (firstColumn * x.Spacing)) / 1000, (x.Start + x.Length) / 1000);
        (double, double) up = (y.Start / 1000, (y.Start + y.Length) / 1000);
        string units = field.Units switch { "m s-1" => "m/s", "s-1" => "1/s", _ => field.Units };
        double[] levels = Levels(shown, interval);
        return new HeatMap(shown, x.Cells - firstColumn)
        {
            Title = $"{model.Title}: {field.Description} at {Moment(time)}"
                + (levels.Length > 0 ? $", contours every {Wording.Number(interval!.Value)} {units}" : ""),
            XLabel = $"{x.Name} (km)",
            YLabel = $"{y.Name} (km)",
            X = across,
            Y = up,
            ValueLabel = units,
            Diverging = true,
            Smooth = levels.Length > 0,
            Outlines = levels.Length > 0 ? [Contours.OfCells(shown, x.Cells - firstColumn, across, up, levels)] : [],
        };
    }

    private static double[] Levels(double[] values, double? interval) =>
        values.Max(Math.Abs) / interval is double count and <= MostContours
            ? [.. Enumerable.Range(1, (int)count).SelectMany(n => new[] { -n, n }).Select(n => n * interval!.Value)]
            : [];

    private static string Moment(double seconds) =>
        seconds < 7200 ? $"{Wording.Number(seconds)} s" : $"{Wording.Number(seconds / 3600)} h";
}
