using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;
using Stepwell.Climate;

namespace Stepwell.Cli.Flow;

/// <summary>Maps of a flow's fields, in kilometres.</summary>
internal static class FieldMaps
{
    /// <summary>A panel for each named field, from the given column eastwards.</summary>
    public static Panel[] Of(FlowModel model, Integrator end, int firstColumn, params string[] names)
    {
        (GridAxis x, GridAxis y) = (model.X, model.Y);
        return
        [
            .. from field in model.Fields(end.State)
               where names.Contains(field.Name)
               let shown = field.Values.Where((_, cell) => cell % x.Cells >= firstColumn)
               select new HeatMap([.. shown], x.Cells - firstColumn)
               {
                   Title = $"{model.Title}: {field.Description} at {Moment(end.Time)}",
                   XLabel = $"{x.Name} (km)",
                   YLabel = $"{y.Name} (km)",
                   X = ((x.Start + (firstColumn * x.Spacing)) / 1000, (x.Start + x.Length) / 1000),
                   Y = (y.Start / 1000, (y.Start + y.Length) / 1000),
                   ValueLabel = field.Units switch { "m s-1" => "m/s", "s-1" => "1/s", _ => field.Units },
                   Diverging = true,
               },
        ];
    }

    private static string Moment(double seconds) =>
        seconds < 7200 ? $"{Wording.Number(seconds)} s" : $"{Wording.Number(seconds / 3600)} h";
}
