using System.Diagnostics;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;
using Stepwell.Cli.Sweeping;

namespace Stepwell.Cli.Commands;

/// <summary><c>stepwell sweep</c>: streams members in and their rows out, a batch at a time.</summary>
internal sealed class SweepCommand(Flags flags) : ICommand
{
    /// <summary>Enough that the lanes are full nearly throughout a batch.</summary>
    private const int MembersPerThread = 512;
    private const int FewestMembersPerThread = 16;
    private const double MostNumbersPerThread = 1 << 20;

    private readonly ModelFlags modelFlags = new(flags);

    private readonly Flag<string?> members = flags.InputFile(
        "--members", "A table with one run (a member) in each row. Its header names parameters or states.");

    private readonly Flag<string[]> vary = flags.Repeated<string[]>(
        "--vary", "NAME=RANGE",
            "Vary NAME over FROM:TO:COUNT, FROM:TO:COUNT:log or A,B,C. Repeat the flag to get all combinations.",
            [], all => all);

    private readonly RowFlags rowFlags = new(flags);

    private readonly Flag<string?> outFile = flags.OutputFile(
        "--out", "Write the rows to a .csv or .nc (NetCDF) file. Default: CSV on standard output.", ".csv", ".nc");

    private readonly Flag<string?> plotFile = flags.Plot("the spread of the results, or a map over two varied names,");
    private readonly SolverFlags solverFlags = new(flags, threadsByDefault: "all cores");
    private readonly ControlFlag control = new(flags);
    private readonly Flag<string?> stats = flags.OutputFile("--stats",
        "Write the work counters and the timings as JSON.");
    private readonly Flag<int?> repeat = flags.Count("--repeat",
        "Solve N times, and report the time of the fastest solve.");

    public string[] Examples =>
    [
        "stepwell sweep robertson --vary k1=1e-3:1:20:log",
        "stepwell sweep dosing --vary volume=8:16:20 --vary capacity=20:40:20 --plot map.png",
        "stepwell sweep dosing --vary volume=8:16:20 --vary capacity=20:40:20 --every 1 --plot spread.png",
    ];

    public ExitCode Run(Terminal terminal) => Ranks.Run(ranks =>
    {
        long start = Stopwatch.GetTimestamp();
        using ProgressBar bar = ranks.IsFirst ? terminal.StartProgress(modelFlags.Name) : new("", isVisible: false);
        using MemberSource source = ranks.Together(OpenMembers);
        if (ranks.IsFirst && source is MemberFile { Labels: [_, ..] labels })
        {
            terminal.Warn($"passing over '{string.Join("', '", labels)}': the model has no such param or state.");
        }

        var progress = new BatchProgress(bar, source.Count);
        BatchSolver solver = ranks.Together(() =>
            new BatchSolver(modelFlags, rowFlags, source, Options(terminal, progress)) { Repeats = repeat.Value ?? 1 });
        double setupSeconds = Stopwatch.GetElapsedTime(start).TotalSeconds;

        using var output = new SweepOutput(
            terminal, outFile.Value, modelFlags.Name, solver.Columns, Echoed(source, solver));
        SpreadPlot? plot = plotFile.IsGiven ? new SpreadPlot(solver.Columns, source.Names, source.Varying) : null;
        double[] buffer = new double[BatchSize(solver, ranks) * source.Names.Length];
        while (ranks.Together(() => source.Read(buffer)) is int count and > 0)
        {
            progress.Next(count);
            double[][] members = [.. buffer.Chunk(source.Names.Length).Take(count)];
            IEnumerable<MemberResult> results = ranks.Gather(ranks.Together(() => solver.Solve(ranks.Share(members))));
            ranks.Together(() => Write(members.Zip(results), output, plot));
            Garbage.Drop();
        }

        solver.Work.Join(ranks);
        return ranks.Together(() =>
            ranks.IsFirst ? Conclude(solver.Work, output, plot, setupSeconds, terminal) : ExitCode.Success);
    });

    private static bool Write(IEnumerable<(double[], MemberResult)> members, SweepOutput output, SpreadPlot? plot)
    {
        foreach ((double[] values, MemberResult result) in members)
        {
            output.Write(values, result);
            plot?.Add(values, result);
        }

        output.Flush();
        return true;
    }

    private MemberSource OpenMembers()
    {
        members.Exclude(vary, "each of them says what the members are");
        return members.Value is { } path ? new MemberFile(path, name => VariedNames.IsKnown(modelFlags, name))
            : vary.IsGiven ? new MemberGrid(vary.Value)
            : throw new UsageException("say what the members are, with --members FILE or --vary NAME=FROM:TO:COUNT.");
    }

    private SolveOptions Options(Terminal terminal, IProgress<double> progress) =>
        control.AddTo(solverFlags.ToOptions()) with
        {
            Compilation = repeat.Value > 1 ? Compilation.Eager : Compilation.WhenWorthwhile,
            CancellationToken = terminal.CatchInterrupt(),
            Progress = progress,
        };

    /// <summary>
    /// The values of <c>--vary</c> stand nowhere else, so they end each row. A state's is called y(0).
    /// </summary>
    private string[] Echoed(MemberSource source, BatchSolver solver) => !vary.IsGiven ? [] : Array.ConvertAll(
        source.Names, name => solver.Problem.StateNames.Contains(name) ? $"{name}(0)" : name);

    /// <summary>The same on all ranks.</summary>
    private int BatchSize(BatchSolver solver, Ranks ranks)
    {
        (double from, double to) = modelFlags.Interval(solver.Problem, rowFlags.Times);
        double? spacing = rowFlags.PickTimes ? rowFlags.AddTo(new SolveOptions(), solver.Problem).OutputInterval : null;
        double rows = rowFlags.Times?.Length ?? 1 + (Math.Abs(to - from) / spacing) ?? 1;
        double each = Math.Clamp(
            MostNumbersPerThread / (rows * (1 + solver.Problem.Size)), FewestMembersPerThread, MembersPerThread);
        Span<double> threads = [solverFlags.ToOptions().Threads ?? Environment.ProcessorCount];
        ranks.Sum(threads);
        return (int)each * (int)threads[0];
    }

    private ExitCode Conclude(
        SweepWork work, SweepOutput output, SpreadPlot? plot, double setupSeconds, Terminal terminal)
    {
        terminal.Tell(work.Summary(modelFlags.Name));
        if (plot is { IsEmpty: false })
        {
            plot.Draw(plotFile.Value!, modelFlags.Name);
        }

        string? omission = plot switch
        {
            { IsEmpty: true } => "there is nothing to draw.",
            { LeavesSomeOut: true } => "the picture shows only the first columns. --select picks others.",
            _ => null,
        };
        string?[] warnings = [output.Warnings.IsEmpty ? work.Warning : null, .. output.Warnings.Lines, omission];
        Array.ForEach([.. warnings.OfType<string>()], terminal.Warn);
        if (stats.Value is { } path)
        {
            OutputFile.WriteAll(path, Json.Object(json =>
            {
                json.Field("status", SolveReport.Word(output.Status));
                json.WriteNumber("failed", output.Failed);
                work.WriteFields(json);
                json.Field("setupSeconds", setupSeconds);
            }));
        }

        if (output.Failed > 0)
        {
            terminal.Error($"{Wording.Count(output.Failed, "member")} failed. The status column says which.");
        }

        return output.Failed > 0 ? ExitCode.Failed : ExitCode.Success;
    }

    /// <summary>Turns the fraction of a batch into the fraction of the sweep.</summary>
    private sealed class BatchProgress(ProgressBar bar, long? total) : IProgress<double>
    {
        private long before, batch;

        public void Next(int members) => (before, batch) = (before + batch, members);

        public void Report(double value) => bar.Report((before + (value * batch)) / total ?? 0);
    }
}
