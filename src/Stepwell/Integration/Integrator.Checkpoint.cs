using System.Numerics;
using System.Runtime.Intrinsics;
using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Integration;
using Stepwell.Systems;

namespace Stepwell;

// A saved run has two parts, which docs/checkpoints.md lays out.
// Every later release reads the portable part: the run's identity, time, state, parameters, counts and fingerprint.
// The private part is the memory of the loop and the steppers. Where it does not fit, the method restarts.
public sealed partial class Integrator
{
    private const long Signature = 0x4C4C_4557_5045_5453; // "STEPWELL"

    internal const string UncheckedEquations = "The run was saved in format 1, from which this build cannot tell "
        + "whether the equations are the same. If they have changed since, start afresh.";

    // A host may well restore a run first and its own inputs afterwards, so this is no reason to refuse.
    private const string OtherDelegateValues = "The problem's functions give other values than when the run was saved. "
        + "Unless their inputs were changed on purpose, this joins two different problems.";

    private const string OtherSettings = "The run was saved with another interval, method, tolerance, step or set of "
        + "output times. Resume it with its original settings. Only a run that has reached its end can be given a "
        + "later one.";

    private string? caveat;

    private double[] Parameters => context.Bindings.Parameters;

    private int Entries => system.Structure?.Pattern.Count ?? 0;

    /// <summary>
    /// Saves the run. Call it between calls that advance it, or from within <see cref="SolveOptions.Progress"/>.
    /// </summary>
    /// <param name="stream">Receives the bytes, and is left open.</param>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        SavedFormat.WriteHeader(stream, Signature);
        context.Space.Copy(rows.State, scratch);
        CheckedBlock.Write(stream, block => PersistPosition(new Archive(block, isLoading: false), SavedFormat.Current));
        PrivatePart.Write(stream, archive => PersistMemory(archive, Parameters));
    }

    /// <summary>
    /// Goes on from a saved run of the same problem, interval and options. With the same build on the same kind of
    /// processor it gives the bits of a run that never stopped, and otherwise agrees with it to the tolerance.
    /// A run that had reached its end may be restored into one that ends later, and has further output times there.
    /// A problem's delegates are called once to compare them, and <see cref="Warning"/> says if they differ.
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
            int format = SavedFormat.ReadSignature(stream) == Signature
                ? SavedFormat.ReadVersion(stream)
                : throw new InvalidDataException("This is not a saved run.");
            using MemoryStream portable = CheckedBlock.Read(stream, format);
            using MemoryStream memory = CheckedBlock.Read(stream, format);
            Position saved = PersistPosition(new Archive(portable, isLoading: true), format);
            bool isOfThisBuild = PrivatePart.IsOfThisBuild(memory);
            string? doubt = format == 1 ? CompareGraphOfFormatOne(memory) : saved.Caveat;
            if (saved.IsExtended || !isOfThisBuild
                || !PrivatePart.TryRead(memory, archive => PersistMemory(archive, saved.Parameters)))
            {
                RestartFrom(saved);
            }

            (Status, Failure, context.Counters, caveat) = (SolveStatus.Running, null, saved.Counters, doubt);
            start.Leave();
        }
        catch (EndOfStreamException exception)
        {
            throw new InvalidDataException("The saved run is cut short.", exception);
        }
    }

    /// <summary>The counts in the order of the format, whatever becomes of <see cref="Counters"/>.</summary>
    internal static Counters PersistCounts(Archive archive, Counters counts) => new()
    {
        Steps = archive.Sync(counts.Steps),
        RejectedSteps = archive.Sync(counts.RejectedSteps),
        RhsEvaluations = archive.Sync(counts.RhsEvaluations),
        JacobianEvaluations = archive.Sync(counts.JacobianEvaluations),
        Factorizations = archive.Sync(counts.Factorizations),
        NewtonIterations = archive.Sync(counts.NewtonIterations),
        LinearIterations = archive.Sync(counts.LinearIterations),
        Events = archive.Sync(counts.Events),
    };

    /// <summary>Adds to a warning what has to be said about a restored run, if anything.</summary>
    internal static string? WithCaveat(string? warning, string? caveat) =>
        caveat is null ? warning : $"{warning} {caveat}".TrimStart();

    internal static InvalidDataException OtherEquations(OdeProblem problem) => SavedWith(
        problem.Compiled is null ? "other equations, or other values of what its functions read" : "other equations");

    /// <summary>A digest of the problem, the interval and these options.</summary>
    internal ulong Identity(SolveOptions options, int format) =>
        ProblemIdentity(format) ^ SettingsIdentity(options, loop.End, format);

    private static InvalidDataException SavedWith(string difference) =>
        new($"The run was saved with {difference}. Resume it with its original problem and settings.");

    private static void Require(Archive archive, ulong identity, string difference)
    {
        if (archive.Sync(identity) != identity)
        {
            throw SavedWith(difference);
        }
    }

    /// <summary>The portable part. Its state is in the scratch vector, and loading it changes nothing else.</summary>
    private Position PersistPosition(Archive archive, int format)
    {
        Require(archive, ProblemIdentity(format), "another problem");
        ulong settings = SettingsIdentity(context.Options, loop.End, format), savedSettings = archive.Sync(settings);
        archive.Sync(scratch);
        double[] parameters = [.. Parameters];
        archive.Sync(parameters.AsSpan());
        ReadOnlySpan<bool> dueInLoop = loop.Agenda.DueEvents;
        bool[] due = rows.IsBehindLoop ? new bool[dueInLoop.Length] : [.. dueInLoop];
        archive.Sync(due.AsSpan());
        var position = new Position(
            parameters,
            due,
            archive.Sync(Time),
            archive.Sync(rows.Rows),
            archive.Sync(rows.LastRowTime),
            archive.Sync(loop.IsStopped && !rows.IsBehindLoop),
            PersistCounts(archive, context.Counters));
        if (savedSettings != settings)
        {
            position = savedSettings == SettingsIdentityUpTo(position.Time, format)
                ? position with { IsExtended = true }
                : throw new InvalidDataException(OtherSettings);
        }

        Fingerprint? equations = format == 1 ? null : new(problem, position.Time, scratch, parameters);
        if (equations is null || equations.Persist(archive))
        {
            return position;
        }

        return equations.DiffersInDelegatesAlone
            ? position with { Caveat = OtherDelegateValues }
            : throw OtherEquations(problem);
    }

    private void PersistMemory(Archive archive, double[] parameters)
    {
        // The build that numbered a graph can compare it exactly, and so see what rounding would hide.
        Require(archive, GraphIdentity(SavedFormat.Current, Entries), "other equations");
        (bool, int, int) machine = (Vector512.IsHardwareAccelerated, Vector<double>.Count, context.Space.Workers.Count);
        if (archive.Sync(machine) != machine)
        {
            throw new ForeignRecordException();
        }

        if (archive.IsLoading)
        {
            TakeParameters(parameters);
        }

        rows.Persist(archive);
        loop.Persist(archive);
    }

    private void TakeParameters(double[] parameters)
    {
        parameters.CopyTo(Parameters, 0);
        ApplyParameters();
    }

    private void RestartFrom(Position saved)
    {
        TakeParameters(saved.Parameters);
        context.Space.Copy(scratch, context.End);
        loop.Estimate?.Begin(saved.Time, isInitial: false, canRepeat: false);
        loop.Resume(saved.Time, saved.IsStopped, saved.DueEvents, hadEnded: saved.IsExtended);
        rows.Resume(saved.IsExtended ? 0 : saved.Rows, saved.LastRowTime);
        if (saved.IsExtended)
        {
            rows.SkipGiven();
        }
    }

    /// <summary>
    /// Format 1 has no fingerprint, but its private part goes on with the identity of its graph. Returns a caveat where
    /// that cannot be compared: roots, and conditions that can lose their value, are now read into other nodes.
    /// </summary>
    private string? CompareGraphOfFormatOne(Stream memory)
    {
        if (problem.Compiled?.Model.Graph is not { } graph)
        {
            return UncheckedEquations;
        }

        // The pattern was counted only if the method that ran needed one.
        ulong saved = new Archive(memory, isLoading: true).Sync(0UL);
        if (saved == GraphIdentity(format: 1, Entries) || saved == GraphIdentity(format: 1, entries: 0))
        {
            return null;
        }

        bool IsRewritten(Node node) => node.Op is Op.Sqrt or Op.Power or Op.Log or Op.Log10
            ? graph.DependenceOf(node.A).HasFlag(Dependence.State)
            : node.Op == Op.Equal && node.A == node.B;
        return Entries == 0 || Enumerable.Range(0, graph.Count).Any(i => IsRewritten(graph[i]))
            ? UncheckedEquations
            : throw OtherEquations(problem);
    }

    private ulong ProblemIdentity(int format)
    {
        var digest = new Digest(format);
        foreach (string name in problem.StateNames.Concat(problem.ParameterNames))
        {
            digest.Add<char>(name + "\n");
        }

        // In single precision, so that a later release may round an initial value differently.
        digest.Add<float>([.. problem.InitialState.ToArray().Select(value => (float)value)]);
        digest.Add([problem.Events.Count + (problem.Compiled?.Model.Events.Length ?? 0)]);

        // Restoring brings back the saved parameters, which would silently undo the values that With was given.
        foreach ((int index, double value) in problem.ChangedParameters)
        {
            digest.Add([index, value]);
        }

        return digest.Value;
    }

    /// <summary>
    /// The identity that this run would have if it ended earlier; null unless it goes beyond that time. A finished run
    /// stands at its end, so that is all it takes to recognise one.
    /// </summary>
    private ulong? SettingsIdentityUpTo(double end, int format)
    {
        double[]? times = context.Options.OutputTimes?.Where(time => (time - end) * loop.Direction <= 0).ToArray();
        return (loop.End - end) * loop.Direction > 0 && (end - from) * loop.Direction >= 0
            ? SettingsIdentity(context.Options with { OutputTimes = times }, end, format)
            : null;
    }

    private ulong SettingsIdentity(SolveOptions options, double end, int format)
    {
        var digest = new Digest(format);
        digest.Add<char>(options.Method.Name);
        digest.Add([from, end, options.RelativeTolerance, options.AbsoluteTolerance ?? -1]);
        digest.Add([options.FixedStep ?? 0, options.MaxStep ?? 0, options.OutputInterval ?? 0, options.Substeps ?? 0]);
        digest.Add([(int)options.Newton, (int)options.LinearSolver]);
        digest.Add<double>([.. options.AbsoluteTolerances ?? [], -1, .. options.OutputTimes ?? []]);
        if (options.StageLimiter is not null)
        {
            digest.Add<char>("limited");
        }

        return digest.Value;
    }

    private ulong GraphIdentity(int format, int entries)
    {
        if (problem.Compiled?.Model is not { } model)
        {
            return 0;
        }

        var digest = new Digest(format);
        digest.Add([entries]);
        for (int i = 0; i < model.Graph.Count; i++)
        {
            Node node = model.Graph[i];
            digest.Add([(long)node.Op, node.A, node.B, node.C, node.Payload]);
        }

        digest.Add<int>(model.RightSide);
        foreach (LookupTable table in model.Graph.Tables)
        {
            digest.Add<double>(table.Values);
        }

        return digest.Value;
    }

    private sealed record Position(
        double[] Parameters, bool[] DueEvents, double Time, long Rows, double LastRowTime, bool IsStopped,
        Counters Counters, string? Caveat = null, bool IsExtended = false);
}
