using Stepwell.Cli.Files;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Equilibria;

/// <summary>Writes equilibria as CSV or NetCDF.</summary>
internal static class EquilibriumTable
{
    public static void Write(OutputFile file, string? path, string title, EquilibriumResult result, Columns columns)
    {
        string[] names = result.Followed is { } followed
            ? [followed, .. columns.Names, "unstableModes", "point", "frequency"]
            : [.. columns.Names, "unstableModes"];
        double[] Numbers(EquilibriumRow row) => result.Followed is null
            ? [.. columns.Pick(row.State, row.Outputs), row.UnstableModes]
            : [row.Parameter, .. columns.Pick(row.State, row.Outputs), row.UnstableModes];
        if (RowWriter.IsNetCdf(path))
        {
            // The parameter turns back, so the coordinate is the number of the row.
            RowWriter netCdf = RowWriter.StartNumbered(file, title, names);
            foreach ((int number, EquilibriumRow row) in result.Rows.Index())
            {
                netCdf.Write(number + 1, [.. Numbers(row), (int)row.Kind, row.Frequency ?? double.NaN]);
            }

            return;
        }

        var csv = new CsvWriter(file, names);
        foreach (EquilibriumRow row in result.Rows)
        {
            csv.Write(Numbers(row));
            (result.Followed is null ? csv : csv.Write(row.Word).Write(row.Frequency ?? double.NaN)).EndRow();
        }
    }
}
