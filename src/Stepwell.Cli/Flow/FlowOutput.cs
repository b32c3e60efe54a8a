using Stepwell.Cli.Checkpoints;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Climate;

namespace Stepwell.Cli.Flow;

/// <summary>
/// The NetCDF records and the checkpoints of a run. Records are interpolated, so they do not alter the steps.
/// </summary>
internal sealed class FlowOutput(FlowRun run, Checkpointer checkpoints, string? path, double interval) : IDisposable
{
    private const double MostRecords = 1e6;

    private OutputFile? file;
    private NetCdfWriter? netCdf;
    private long records;

    /// <summary>The number of the record at the end of the run.</summary>
    private double LastRecord => run.Duration == 0 ? 0 : Math.Ceiling(run.Duration / interval * (1 - 1e-9));

    private double NextTime => records == LastRecord ? run.Duration : records * interval;

    /// <summary>Puts the run where the checkpoint has it, if there is one, and opens the file.</summary>
    public void Begin(Terminal terminal, string[] identity)
    {
        if (LastRecord > MostRecords)
        {
            throw new UsageException(
                $"--every {interval} would write {LastRecord:N0} records. It is given in seconds.");
        }

        string steps = $"--step {run.Options.FixedStep} --substeps {run.Options.Substeps ?? 1}";
        using BinaryReader? saved = checkpoints.Begin(
        [
            run.Model.Title, FlowReport.Describe(run.Model), $"--to {run.Duration}",
            $"--method {run.Options.Method.Name}",
            steps, $"--every {interval}", .. identity,
        ]);
        if (saved is not null)
        {
            Checkpointer.Restore(run.Integrator, saved);
            records = saved.ReadInt64();

            // The last record of a run that is now extended may lie before the multiple that has its number.
            double time = run.Integrator.Time;
            records -= time < run.Duration && (records - 1) * interval * (1 - 1e-9) > time ? 1 : 0;
        }

        if (path is not null)
        {
            file = checkpoints.OpenOutput(path, terminal);
            netCdf = new NetCdfWriter(file, Layout());
        }
    }

    /// <summary>Writes the records that the last step has passed, and saves the run if that is due.</summary>
    public void KeepUp()
    {
        for (; records <= LastRecord && NextTime <= run.Integrator.Time; records++)
        {
            if (netCdf is not null)
            {
                WriteRecord(netCdf, NextTime);
            }
        }

        if (checkpoints.IsDue)
        {
            Save();
        }
    }

    public void Save() => checkpoints.Save(writer =>
    {
        run.Integrator.Save(writer.BaseStream);
        writer.Write(records);
    });

    public void Dispose() => file?.Dispose();

    private void WriteRecord(NetCdfWriter netCdf, double time)
    {
        double[] state = new double[run.Integrator.State.Length];
        run.Integrator.Interpolate(time, state);
        netCdf.Write(time);
        foreach (FlowField field in run.Model.Fields(state))
        {
            netCdf.Write([.. field.Values]);
        }

        netCdf.EndRecord();
    }

    private NetCdfLayout Layout()
    {
        var layout = new NetCdfLayout(run.Model.Title);
        layout.Attributes.Add(("comment", $"{run.Options.Method.Name} with steps of {run.Options.FixedStep} s"));
        NetCdfDimension time = layout.AddTime(
            "time", ("standard_name", "time"), ("units", "seconds since 2000-01-01 00:00:00"),
            ("calendar", "standard"));
        NetCdfDimension[] dimensions = [time, AddAxis(layout, run.Model.Y), AddAxis(layout, run.Model.X)];
        foreach (FlowField field in run.Model.Fields(run.Integrator.State))
        {
            (string, object)[] standard = field.StandardName is { } name ? [("standard_name", name)] : [];
            layout.AddRecorded(
                field.Name, dimensions, [.. standard, ("long_name", field.Description), ("units", field.Units)]);
        }

        return layout;
    }

    private static NetCdfDimension AddAxis(NetCdfLayout layout, GridAxis axis)
    {
        (string, object)[] meaning = axis.Name == "z"
            ? [("standard_name", "height"), ("positive", "up")]
            : [("standard_name", $"projection_{axis.Name}_coordinate")];
        return layout.AddCoordinate(
            axis.Name,
            [.. Enumerable.Range(0, axis.Cells).Select(axis.Centre)],
            [.. meaning, ("units", "m"), ("axis", axis.Name.ToUpperInvariant())]);
    }
}
