using System.Diagnostics;
using System.Globalization;
using System.Text;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Foundation;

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

    /// <summary>Starts the line of an identity that only tells which command wrote the file.</summary>
    private const string CommandMark = "written by ";

    private readonly Flags flags;
    private readonly Flag<string?> checkpoint;
    private readonly Flag<bool> overwrite;
    private readonly Flag<double?> interval;
    private readonly Flag<string?> resume;
    private string runIdentity = "";
    private OutputFile? output;
    private double pause = FirstSeconds;
    private long dueAt;

    public Checkpointer(Flags flags)
    {
        this.flags = flags;
        checkpoint = flags.OutputFile("--checkpoint",
            "Save the run to this file regularly and when it is interrupted, so that it can be resumed.");
        interval = flags.Number(
            "--checkpoint-every", "SECONDS",
            "The wall-clock time between checkpoints. Default: short at first, then 30.",
            Bounds.NonNegative);
        resume = flags.InputFile(
            "--resume", "Continue from this checkpoint, and keep saving to it. A later --to extends a finished run.",
            checkpoint);
        overwrite = flags.Switch("--overwrite", "Let --checkpoint replace a file that belongs to another run.");
    }

    /// <summary>Where the run is saved, if anywhere.</summary>
    public string? Path => checkpoint.Value ?? resume.Value;

    public bool IsDue => Path is not null && Environment.TickCount64 >= dueAt;

    /// <summary>What to tell the user of an interrupted run.</summary>
    public string HowToGoOn => Path is null
        ? "Interrupted. With --checkpoint FILE, a run can be resumed."
        : $"Interrupted. To go on, run the same command with --resume {Path}";

    private Checkpoint? Resumed => field ??= resume.Value is { } path ? Checkpoint.Read(path) : null;

    /// <summary>A checksum of the command line, without the flags of this class.</summary>
    private string Command
    {
        get
        {
            string[] valued = [checkpoint.Name, resume.Name, interval.Name];
            IEnumerable<string> words = flags.Words.Where((word, k) => word != overwrite.Name
                && !valued.Contains(word.Split('=')[0]) && !(k > 0 && valued.Contains(flags.Words[k - 1])));
            string line = string.Join('\0', words.Prepend(flags.Syntax.Name));
            return $"{CommandMark}{Checksum.Of(Encoding.UTF8.GetBytes(line)):x8}";
        }
    }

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

    /// <summary>
    /// The number that the resumed run had for a flag. A default that follows from the length of a run is taken from
    /// here, so that it stays when the run is extended.
    /// </summary>
    public double? SavedValue(string flag) => Resumed is null ? null : ValueOf(flag, Settings(Resumed));

    /// <summary>Returns what <see cref="Save"/> wrote if the run is resumed, and null if it starts afresh.</summary>
    /// <param name="identity">All that decides the result, as lines like "--step 600". It must stay the same.</param>
    /// <param name="tryOut">
    /// Where the lines do not say all: restores a saved state into a spare run, and so throws
    /// <see cref="InvalidDataException"/> for that of another.
    /// </param>
    public BinaryReader? Begin(string[] identity, Action<Stream>? tryOut = null)
    {
        if (interval.IsGiven && Path is null)
        {
            throw new UsageException("--checkpoint-every needs --checkpoint FILE.");
        }

        if (Path is not null && OutputPath.IsDevice(Path))
        {
            throw new UsageException($"a checkpoint needs an ordinary file, and '{Path}' is a device.");
        }

        if (overwrite.Value && !checkpoint.IsGiven)
        {
            throw new UsageException("--overwrite needs --checkpoint FILE.");
        }

        if (Path is null)
        {
            return null;
        }

        runIdentity = string.Join('\n', [.. identity, Command]);
        string[] settings = string.Join('\n', identity).Split('\n');
        if (Resumed is not null && Difference(Settings(Resumed), settings) is { } difference)
        {
            throw new UsageException($"the checkpoint '{resume.Value}' belongs to another run: {difference}. "
                + "Resume with the same model and flags.");
        }

        if (Path != resume.Value && !overwrite.Value && WhyKeep(Path, settings, tryOut) is { } reason)
        {
            throw new UsageException($"'{Path}' {reason}. Name another file, or add --overwrite to replace it.");
        }

        return Resumed is null ? null : new BinaryReader(new MemoryStream(Resumed.State));
    }

    /// <summary>Opens the run's output, or standard output; a resumed run goes on after its saved rows.</summary>
    public OutputFile OpenOutput(string? path, Terminal terminal) => output = Resumed is null
        ? OutputFile.Create(path, terminal)
        : OutputFile.Continue(path, terminal, Resumed.Output);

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

        new Checkpoint(runIdentity, output?.Commit() ?? Resumed?.Output ?? default, state.ToArray()).Write(Path);
        Schedule(Stopwatch.GetElapsedTime(start).TotalSeconds);
    }

    private static string[] Settings(Checkpoint saved) =>
        Array.FindAll(saved.Identity.Split('\n'), line => !line.StartsWith(CommandMark, StringComparison.Ordinal));

    private static double? ValueOf(string flag, string[] lines) =>
        lines.Select(line => line.Split(' ')).FirstOrDefault(words => words[0] == flag) is [_, string text, ..]
        && double.TryParse(text, CultureInfo.InvariantCulture, out double value) ? value : null;

    /// <summary>
    /// How two runs differ, or null. A later end is left to the integrator, which knows if it may be.
    /// </summary>
    private static string? Difference(string[] saved, string[] current)
    {
        if (ValueOf("--to", current) > ValueOf("--to", saved))
        {
            static bool IsNotEnd(string line) => !line.StartsWith("--to ", StringComparison.Ordinal);
            (saved, current) = (Array.FindAll(saved, IsNotEnd), Array.FindAll(current, IsNotEnd));
        }

        static string Only(string[] lines, string[] others) =>
            lines.Except(others).FirstOrDefault() is { } line ? $"'{line}'" : "nothing";

        return saved.SequenceEqual(current)
            ? null
            : $"it has {Only(saved, current)} where this run has {Only(current, saved)}";
    }

    /// <summary>
    /// Why a file must not be replaced; null if it holds nothing, or this run. The same command is the same run, even
    /// if its model has been edited since.
    /// </summary>
    private string? WhyKeep(string path, string[] settings, Action<Stream>? tryOut)
    {
        try
        {
            if (new FileInfo(path) is not { Exists: true, Length: > 0 } || Checkpoint.ReadIfWhole(path) is not { } old
                || old.Identity.Split('\n').Contains(Command))
            {
                return null;
            }

            if (Difference(Settings(old), settings) is { } difference)
            {
                return $"is the checkpoint of another run: {difference}";
            }

            tryOut?.Invoke(new MemoryStream(old.State));
            return null;
        }
        catch (InvalidDataException)
        {
            return "is the checkpoint of another run, with another model or other settings";
        }
        catch (UsageException)
        {
            return "exists, and is not a checkpoint that this release can read";
        }
    }

    private void Schedule(double secondsSpent)
    {
        double seconds = interval.Value ?? Math.Max(pause, WorkPerSave * secondsSpent);
        dueAt = Environment.TickCount64 + (long)Math.Min(seconds * 1000, int.MaxValue);
        pause = Math.Min(2 * pause, UsualSeconds);
    }
}
