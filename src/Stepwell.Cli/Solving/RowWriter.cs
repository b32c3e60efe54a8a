using Stepwell.Cli.Files;

namespace Stepwell.Cli.Solving;

/// <summary>Writes a solution's rows as CSV or NetCDF.</summary>
internal abstract class RowWriter
{
    public static bool IsNetCdf(string? path) => OutputPath.HasExtension(path, ".nc");

    /// <summary>Writes the header, in the format that the file's <paramref name="path"/> calls for.</summary>
    public static RowWriter Start(OutputFile file, string? path, string title, string[] names) =>
        IsNetCdf(path) ? new NetCdfRows(file, title, names, ("t", "time")) : new CsvRows(file, names);

    /// <summary>Writes the header of a NetCDF file whose rows have numbers in place of times.</summary>
    public static RowWriter StartNumbered(OutputFile file, string title, string[] names) =>
        new NetCdfRows(file, title, names, (names.Contains("row") ? "row_index" : "row", "number of the row"));

    public abstract void Write(double time, ReadOnlySpan<double> row);

    private sealed class CsvRows(OutputFile file, string[] names) : RowWriter
    {
        private readonly CsvWriter csv = new(file, ["t", .. names]);

        public override void Write(double time, ReadOnlySpan<double> row) => csv.Write(time).Write(row).EndRow();
    }

    /// <summary>An array becomes one variable, with a dimension for each index.</summary>
    private sealed class NetCdfRows : RowWriter
    {
        private readonly NetCdfWriter netCdf;
        private readonly int[] order;

        public NetCdfRows(OutputFile file, string title, string[] names, (string Name, string Meaning) along)
        {
            Quantity[] quantities = [.. Quantity.Gather(names)];
            order = [.. quantities.SelectMany(quantity => quantity.Columns)];
            netCdf = new NetCdfWriter(file, Layout(title, quantities, along));
        }

        public override void Write(double time, ReadOnlySpan<double> row)
        {
            netCdf.Write(time);
            foreach (int column in order)
            {
                netCdf.Write(row[column]);
            }

            netCdf.EndRecord();
        }

        private static NetCdfLayout Layout(string title, Quantity[] quantities, (string Name, string Meaning) along)
        {
            var layout = new NetCdfLayout(title);
            NetCdfDimension time = layout.AddTime(along.Name, ("long_name", along.Meaning));
            Dictionary<(int Axis, IndexRange Range), NetCdfDimension> shared = [];

            NetCdfDimension Dimension(IndexRange range, int axis)
            {
                if (!shared.TryGetValue((axis, range), out NetCdfDimension? dimension))
                {
                    string name = $"{(char)('i' + axis)}";
                    name += quantities.Any(quantity => quantity.Name == name) ? "_index" : "";
                    dimension = layout.AddCoordinate(name, range.Values, ("long_name", "index"));
                    shared[(axis, range)] = dimension;
                }

                return dimension;
            }

            foreach (Quantity quantity in quantities)
            {
                NetCdfDimension[] dimensions = [time, .. quantity.Ranges.Select(Dimension)];
                layout.AddRecorded(quantity.Name, dimensions, ("long_name", quantity.Name));
            }

            return layout;
        }
    }
}
