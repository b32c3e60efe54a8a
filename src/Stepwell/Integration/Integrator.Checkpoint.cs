using System.Numerics;
using System.Runtime.Intrinsics;
using Stepwell.Expressions;
using Stepwell.Foundation;

namespace Stepwell;

// A saved run has two parts, each a length, the bytes and their checksum.
// The first is the format, and every later release reads it: the run's identity, time, state, parameters and counts.
// The second is the memory of the steppers. Only the build that wrote it reads it; any other restarts from the first.
public sealed partial class Integrator
{
    private const ulong Magic = 0x4C4C_4557_5045_5453; // "STEPWELL"
    private const int FormatVersion = 1;

    /// <summary>
    /// Saves the run. Call it between calls that advance it, or from within <see cref="SolveOptions.Progress"/>.
    /// </summary>
    /// <param name="stream">Receives the bytes, and is left open.</param>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        var header = new Archive(stream, isLoading: false);
        header.Sync(Magic);
        header.Sync(FormatVersion);
        context.Space.Copy(rows.State, scratch);
        CheckedBlock.Write(stream, archive => PersistPosition(archive));
        CheckedBlock.Write(stream, archive => PersistMemory(archive));
    }

    /// <summary>
    /// Goes on from a saved run of the same problem, interval and options. With the same build on the same kind of
    /// processor it gives the bits of a run that never stopped, and otherwise agrees with it to the tolerance.
    /// </summary>
    /// <param name="stream">What <see cref="Save"/> wrote. It is read to the end of that, and left open.</param>
    /// <exception cref="InvalidDataException">
    /// The bytes are damaged, or are of another problem or a later release.
    /// </exception>
    public void Restore(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        try
        {
            var header = new Archive(stream, isLoading: true);
            if (header.Sync(Magic) != Magic || header.Sync(FormatVersion) > FormatVersion)
            {
                throw new InvalidDataException(
                    "This is not a saved run, or it was saved by a later release of Stepwell.");
            }

            (Archive position, Archive memory) = (CheckedBlock.Read(stream), CheckedBlock.Read(stream));
            bool isSameBuild = IsSameBuild(memory);
            Position saved = PersistPosition(position);
            ApplyParameters();
            if (!isSameBuild || !PersistSteppers(memory))
            {
                RestartFrom(saved);
            }

            (Status, Failure, context.Counters) = (SolveStatus.Running, null, saved.Counters);
        }
        catch (EndOfStreamException exception)
        {
            throw new InvalidDataException("The saved run is cut short.", exception);
        }
    }

    /// <summary>A hash of the problem, the interval and these options.</summary>
    internal ulong Identity(SolveOptions options) => ProblemIdentity() ^ SettingsIdentity(options);

    private Position PersistPosition(Archive archive)
    {
        Require(archive, ProblemIdentity(), "another problem");
        const string OtherSettings = "another interval, method, tolerance, step or set of output times";
        Require(archive, SettingsIdentity(context.Options), OtherSettings);
        archive.Sync(scratch);
        archive.Sync(context.Bindings.Parameters.AsSpan());
        Span<bool> dueInLoop = loop.Discontinuities.DueEvents;
        bool[] due = rows.IsBehindLoop ? new bool[dueInLoop.Length] : [.. dueInLoop];
        archive.Sync(due.AsSpan());
        return new Position(
            archive.Sync(Time),
            archive.Sync(rows.Rows),
            archive.Sync(rows.LastRowTime),
            archive.Sync(loop.IsStopped && !rows.IsBehindLoop),
            archive.Sync(context.Counters),
            due);
    }

    private void PersistMemory(Archive archive)
    {
        IsSameBuild(archive);
        PersistSteppers(archive);
    }

    private bool IsSameBuild(Archive archive)
    {
        Guid build = typeof(Integrator).Module.ModuleVersionId;
        if (archive.Sync(build) != build)
        {
            return false;
        }

        Require(archive, EquationsIdentity(), "other equations");
        return true;
    }

    private bool PersistSteppers(Archive archive)
    {
        (bool, int, int) machine = (Vector512.IsHardwareAccelerated, Vector<double>.Count, context.Space.Workers.Count);
        if (archive.Sync(machine) != machine)
        {
            return false;
        }

        rows.Persist(archive);
        loop.Persist(archive);
        return true;
    }

    private void RestartFrom(Position saved)
    {
        context.Space.Copy(scratch, context.End);
        loop.Resume(saved.Time, saved.IsStopped, saved.DueEvents);
        rows.Resume(saved.Rows, saved.LastRowTime);
    }

    private static void Require(Archive archive, ulong identity, string difference)
    {
        if (archive.Sync(identity) != identity)
        {
            throw new InvalidDataException(
                $"The run was saved with {difference}. Resume it with what it was started with.");
        }
    }

    private ulong ProblemIdentity()
    {
        var hash = new Checksum();
        foreach (string name in problem.StateNames.Concat(problem.ParameterNames))
        {
            hash.Add<char>(name + "\n");
        }

        // In single precision, so that a later release may round an initial value differently.
        hash.Add<float>([.. problem.InitialState.ToArray().Select(value => (float)value)]);
        hash.Add([loop.Discontinuities.DueEvents.Length]);
        return hash.Value;
    }

    private ulong SettingsIdentity(SolveOptions options)
    {
        var hash = new Checksum();
        hash.Add<char>(options.Method.Name);
        hash.Add([from, loop.End, options.RelativeTolerance, options.AbsoluteTolerance ?? -1, options.FixedStep ?? 0]);
        hash.Add([options.MaxStep ?? 0, options.OutputInterval ?? 0, options.Substeps ?? 0]);
        hash.Add([(int)options.Newton, (int)options.LinearSolver]);
        hash.Add<double>([.. options.AbsoluteTolerances ?? [], -1, .. options.OutputTimes ?? []]);
        return hash.Value;
    }

    /// <summary>The graph is numbered by the build that made it, so only that build can compare it.</summary>
    private ulong EquationsIdentity()
    {
        var hash = new Checksum();
        hash.Add([system.Structure?.Pattern.Count ?? 0]);
        if (problem.Compiled?.Model is { } model)
        {
            for (int i = 0; i < model.Graph.Count; i++)
            {
                Node node = model.Graph[i];
                hash.Add([(long)node.Op, node.A, node.B, node.C, node.Payload]);
            }

            hash.Add<int>(model.RightSide);
            foreach (LookupTable table in model.Graph.Tables)
            {
                hash.Add<double>(table.Values);
            }
        }

        return hash.Value;
    }

    private sealed record Position(
        double Time, long Rows, double LastRowTime, bool IsStopped, Problems.Counters Counters, bool[] DueEvents);
}
