using System.Text;
using Stepwell.Cli.Checkpoints;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Foundation;

namespace Stepwell.Cli.Solving;

/// <summary>Where the rows of a solution go: a file or standard output, a picture, and the checkpoint.</summary>
internal sealed class SolutionOutput(Terminal terminal, Checkpointer checkpoints, Columns columns, string title)
    : IDisposable
{
    private const int PiecesOfAStep = 8;

    private double[]? withinStep;
    private OutputFile? file;
    private RowWriter? writer;
    private SolutionPlot? plot;

    /// <summary>The file for the rows; null for standard output.</summary>
    public string? RowsPath { get; init; }

    /// <summary>The search for the cycle that the rows start on, which checkpoints then hold too.</summary>
    public PeriodicSearch? Search { get; init; }

    public string? PlotPath
    {
        get;
        init => (field, plot) = (value, value is null ? null : new SolutionPlot(columns));
    }

    /// <summary>The picture so far, if there is a <see cref="PlotPath"/>.</summary>
    public SolutionPlot? Plot => plot;

    /// <summary>Takes the rows in place of a file of this run's own, where several runs share one.</summary>
    public RowWriter? SharedRows { get; init; }

    /// <summary>Whether the rows are steps of a free length, which are too far apart for smooth curves.</summary>
    public bool DrawsWithinSteps { get; init; }

    /// <summary>Says what a picture does not show.</summary>
    public static void WarnOfOmissions(Terminal terminal, bool isEmpty, bool leavesSomeOut)
    {
        if (isEmpty || leavesSomeOut)
        {
            terminal.Warn(isEmpty
                ? "there is nothing to draw."
                : "the picture shows only the first columns. --select picks others.");
        }
    }

    /// <summary>Puts the integrator, the file and the picture where the checkpoint has them, if there is one.</summary>
    public void Resume(Integrator integrator, IEnumerable<string> identity, Action<Stream> tryOut)
    {
        string format = RowWriter.IsNetCdf(RowsPath) ? $"NetCDF output of {title}" : "CSV output";
        using BinaryReader? saved = checkpoints.Begin(["stepwell solve", format, .. identity], tryOut);
        if (saved is null)
        {
            return;
        }

        Search?.Restore(saved.BaseStream);
        Checkpointer.Restore(integrator, saved);
        if (saved.ReadUInt32() != ColumnsChecksum())
        {
            throw new UsageException("the checkpoint's run wrote other columns. Resume with the same --select.");
        }

        if (saved.ReadBoolean())
        {
            plot?.Restore(saved);
        }
        else if (plot is not null)
        {
            terminal.Warn("the checkpoint's run had no --plot, so the picture starts at the checkpoint.");
        }

        Open();
    }

    /// <summary>Writes the header, if that has not been done. Until then, an existing file is left alone.</summary>
    public RowWriter Open()
    {
        if (SharedRows is not null)
        {
            return SharedRows;
        }

        file ??= checkpoints.OpenOutput(RowsPath, terminal);
        return writer ??= RowWriter.Start(file, RowsPath, title, columns.Names);
    }

    public void Write(double time, ReadOnlySpan<double> state, ReadOnlySpan<double> outputs)
    {
        ReadOnlySpan<double> row = columns.Pick(state, outputs);
        Open().Write(time, row);
        plot?.Add(time, row);
    }

    /// <summary>Writes the integrator's present row.</summary>
    public void Write(Integrator integrator)
    {
        if (DrawsWithinSteps && plot?.LatestTime is { } start && start != integrator.Time)
        {
            DrawStep(plot, integrator, start);
        }

        Write(integrator.Time, integrator.State, integrator.Outputs);
    }

    /// <summary>Does what is due between rows or steps: lets waiting rows out, and saves the run.</summary>
    public void KeepUp(Integrator integrator)
    {
        file?.EndRow();
        if (checkpoints.IsDue)
        {
            Save(integrator);
        }
    }

    public void Save(Integrator integrator)
    {
        Open();
        checkpoints.Save(writer =>
        {
            Search?.Save(writer.BaseStream);
            integrator.Save(writer.BaseStream);
            writer.Write(ColumnsChecksum());
            writer.Write(plot is not null);
            plot?.Save(writer);
        });
    }

    /// <summary>Writes the last rows and draws the picture.</summary>
    public void Finish()
    {
        file?.Flush();
        if (plot is { IsEmpty: false })
        {
            plot.Draw(PlotPath!, title);
        }

        WarnOfOmissions(terminal, plot is { IsEmpty: true }, plot is { LeavesSomeOut: true });
    }

    public void Dispose() => file?.Dispose();

    private void DrawStep(SolutionPlot plot, Integrator integrator, double start)
    {
        int size = integrator.State.Length;
        Span<double> values = withinStep ??= new double[size + integrator.Outputs.Length];
        for (int piece = 1; piece < PiecesOfAStep; piece++)
        {
            double time = start + ((integrator.Time - start) * piece / PiecesOfAStep);
            integrator.Interpolate(time, values[..size], values[size..]);
            if (Array.TrueForAll(withinStep, double.IsFinite))
            {
                plot.Add(time, columns.Pick(values[..size], values[size..]));
            }
        }
    }

    private uint ColumnsChecksum() => Checksum.Of(Encoding.UTF8.GetBytes(string.Join(' ', columns.Names)));
}
