using System.Diagnostics;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Checkpoints;

/// <summary>
/// The flags <c>--checkpoint</c> and <c>--resume</c>, and what they do. A command calls <see cref="Begin"/>, then
/// <see cref="OpenOutput"/>; and <see cref="Save"/> between rows when <see cref="IsDue"/>, and when it stops.
/// </summary>
internal sealed class Checkpointer
{
    private const double FirstSeconds = 0.1;
    private const double UsualSeconds = 30;

    /// <summary>Unless told otherwise, a run works at least this many times as long as it spends on saving.</summary>
    private const double WorkPerSave = 20;

    private readonly Flag<string?> checkpoint;
    private readonly Flag<double?> interval;
    private readonly Flag<string?> resume;
    private string runIdentity = "";
    private Checkpoint? resumed;
    private OutputFile? output;
    private double pause = FirstSeconds;
    private long dueAt;

    public Checkpointer(Flags flags)
    {
        checkpoint = flags.OutputFile("--checkpoint", "Save the run here as it goes, and when it is interrupted.");
        interval = flags.Number(
            "--checkpoint-every", "SECONDS", "Clock time between saves. Default: often at first, then 30.",
            Bounds.NonNegative);
        resume = flags.InputFile(
            "--resume", "Go on from this checkpoint, with the same flags, and keep saving to it.", checkpoint);
    }

    /// <summary>Where the run is saved, if anywhere.</summary>
    public string? Path => checkpoint.Value ?? resume.Value;

    public bool IsDue => Path is not null && Environment.TickCount64 >= dueAt;

    /// <summary>What to tell the user of an interrupted run.</summary>
    public string HowToGoOn => Path is null
        ? "Interrupted. With --checkpoint FILE, a run can be resumed."
        : $"Interrupted. To go on, run the same command with --resume {Path}";

    /// <summary>Reads back what <see cref="Integrator.Save"/> wrote into a checkpoint.</summary>
    public static void Restore(Integrator integrator, BinaryReader saved)
    {
        try
        {
            integrator.Restore(saved.BaseStream);
        }
        catch (InvalidDataException refusal)
        {
            throw new UsageException($"the checkpoint does not fit. {refusal.Message}");
        }
    }

    /// <summary>Refuses a command line that has <paramref name="other"/> as well as a checkpoint.</summary>
    public void Exclude(Flag other, string reason)
    {
        checkpoint.Exclude(other, reason);
        resume.Exclude(other, reason);
    }

    /// <summary>Returns what <see cref="Save"/> wrote if the run is resumed, and null if it starts afresh.</summary>
    /// <param name="identity">All that decides the result, as lines like "--step 600". It must stay the same.</param>
    public BinaryReader? Begin(params string[] identity)
    {
        if (interval.IsGiven && Path is null)
        {
            throw new UsageException("--checkpoint-every needs --checkpoint FILE.");
        }

        if (Path is not null && OutputPath.IsDevice(Path))
        {
            throw new UsageException($"a checkpoint needs an ordinary file, and '{Path}' is a device.");
        }

        runIdentity = string.Join('\n', identity);
        if (resume.Value is not { } path)
        {
            return null;
        }

        resumed = Checkpoint.Read(path);
        RefuseAnotherRun(path, resumed.Identity.Split('\n'), runIdentity.Split('\n'));
        return new BinaryReader(new MemoryStream(resumed.State));
    }

    /// <summary>Opens the run's output, or standard output; a resumed run goes on after its saved rows.</summary>
    public OutputFile OpenOutput(string? path, Terminal terminal) => output = resumed is null
        ? OutputFile.Create(path, terminal)
        : OutputFile.Continue(path, terminal, resumed.Output);

    /// <summary>Puts the output on the disk, then the checkpoint. Does nothing if none was asked for.</summary>
    public void Save(Action<BinaryWriter> writeState)
    {
        if (Path is null)
        {
            return;
        }

        long start = Stopwatch.GetTimestamp();
        var state = new MemoryStream();
        using (var writer = new BinaryWriter(state))
        {
            writeState(writer);
        }

        new Checkpoint(runIdentity, output?.Commit() ?? resumed?.Output ?? default, state.ToArray()).Write(Path);
        Schedule(Stopwatch.GetElapsedTime(start).TotalSeconds);
    }

    private static void RefuseAnotherRun(string path, string[] saved, string[] current)
    {
        if (!saved.SequenceEqual(current))
        {
            string Only(string[] lines, string[] others) =>
                lines.Except(others).FirstOrDefault() is { } line ? $"'{line}'" : "nothing";

            throw new UsageException($"the checkpoint '{path}' belongs to another run: it has {Only(saved, current)} "
                + $"where this run has {Only(current, saved)}. Resume with the same model and flags.");
        }
    }

    private void Schedule(double secondsSpent)
    {
        double seconds = interval.Value ?? Math.Max(pause, WorkPerSave * secondsSpent);
        dueAt = Environment.TickCount64 + (long)Math.Min(seconds * 1000, int.MaxValue);
        pause = Math.Min(2 * pause, UsualSeconds);
    }
}
