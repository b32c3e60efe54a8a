using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary>The rows of several runs, one run after the other, with a first column that says whose each is.</summary>
/// <param name="terminal">Gets the rows if there is no path.</param>
/// <param name="path">The file for the rows.</param>
/// <param name="title">The model's name.</param>
/// <param name="runs">The names of the runs.</param>
/// <param name="columns">The columns after the time.</param>
internal sealed class ComparedRows(Terminal terminal, string? path, string title, string[] runs, string[] columns)
    : RowWriter, IDisposable
{
    private OutputFile? file;
    private CsvWriter? csv;
    private NetCdfWriter? netCdf;
    private long rows;

    /// <summary>The place of the run whose rows come next.</summary>
    public int Run { get; set; }

    public override void Write(double time, ReadOnlySpan<double> row)
    {
        file ??= Open();
        csv?.Write(runs[Run]).Write(time).Write(row).EndRow();
        netCdf?.Write(++rows, Run + 1, time).Write(row).EndRecord();
    }

    public void Flush() => file?.Flush();

    public void Dispose() => file?.Dispose();

    private OutputFile Open()
    {
        var opened = OutputFile.Create(path, terminal);
        if (!IsNetCdf(path))
        {
            csv = new CsvWriter(opened, ["method", "t", .. columns]);
            return opened;
        }

        var layout = new NetCdfLayout(title);
        NetCdfDimension row = layout.AddTime("row");
        string key = string.Join(", ", runs.Select((run, k) => $"{k + 1}: {run}"));
        layout.AddRecorded("method", [row], ("long_name", key));
        Array.ForEach(["t", .. columns], name => layout.AddRecorded(name, [row], ("long_name", name)));
        netCdf = new NetCdfWriter(opened, layout);
        return opened;
    }
}
