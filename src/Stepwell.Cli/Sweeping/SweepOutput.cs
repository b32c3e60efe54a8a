using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Sweeping;

/// <summary>Writes the members' rows in their order, as CSV or NetCDF, and tells of those that failed.</summary>
/// <param name="terminal">Gets the rows if there is no path, and the failures.</param>
/// <param name="path">The file for the rows.</param>
/// <param name="title">The model's name.</param>
/// <param name="columns">The columns after the time.</param>
/// <param name="echoed">The names under which a member's own values end its rows; none to leave them out.</param>
internal sealed class SweepOutput(Terminal terminal, string? path, string title, string[] columns, string[] echoed)
    : IDisposable
{
    private const int MostFailuresTold = 5;

    private OutputFile? file;
    private CsvWriter? csv;
    private NetCdfWriter? netCdf;
    private long members, rows;

    public long Failed { get; private set; }

    public MemberWarnings Warnings { get; } = new();

    /// <summary>That of the first member to fail.</summary>
    public SolveStatus Status { get; private set; } = SolveStatus.Success;

    public void Write(double[] values, MemberResult result)
    {
        file ??= Open();
        members++;
        string word = result.Status == SolveStatus.Success ? "success" : SolveReport.Word(result.Status);
        for (int at = 0; at < result.Rows.Length; at += 1 + columns.Length)
        {
            ReadOnlySpan<double> row = result.Rows.AsSpan(at, 1 + columns.Length);
            ReadOnlySpan<double> own = values.AsSpan(0, echoed.Length);
            csv?.Write(members).Write(word).Write(row).Write(own).EndRow();
            netCdf?.Write(++rows, members, result.Status == SolveStatus.Success ? 0 : 1)
                .Write(row).Write(own).EndRecord();
        }

        if (result is { Status: SolveStatus.Success, Message.Length: > 0 })
        {
            Warnings.Add(members, result.Message);
        }

        if (result.Status != SolveStatus.Success && ++Failed <= MostFailuresTold)
        {
            Status = Failed == 1 ? result.Status : Status;
            terminal.Error($"member {members}: {result.Message}");
        }
    }

    public void Flush() => file?.Flush();

    public void Dispose() => file?.Dispose();

    private OutputFile Open()
    {
        var file = OutputFile.Create(path, terminal);
        string[] names = ["t", .. columns, .. echoed];
        if (!RowWriter.IsNetCdf(path))
        {
            csv = new CsvWriter(file, ["member", "status", .. names]);
            return file;
        }

        var layout = new NetCdfLayout(title);
        NetCdfDimension row = layout.AddTime("row");
        Array.ForEach(["member", "failed", .. names], name => layout.AddRecorded(name, [row], ("long_name", name)));
        netCdf = new NetCdfWriter(file, layout);
        return file;
    }
}
