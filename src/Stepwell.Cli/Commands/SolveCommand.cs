using System.Diagnostics;
using Stepwell.Analysis;
using Stepwell.Cli.Checkpoints;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Commands;

/// <summary><c>stepwell solve</c>: integrates a model and streams its rows.</summary>
internal sealed class SolveCommand(Flags flags) : ICommand
{
    private readonly ModelFlags model = new(flags);
    private readonly RowFlags rows = new(flags);

    private readonly Flag<string?> outFile = flags.OutputFile(
        "--out", "Write the rows to a .csv or .nc (NetCDF) file. Default: CSV on standard output.", ".csv", ".nc");

    private readonly Flag<string?> plot = flags.Plot("the solution");
    private readonly SolverFlags solver = new(flags);
    private readonly ControlFlag control = new(flags);
    private readonly PeriodicFlags periodic = new(flags);
    private readonly Verification verification = new(flags);
    private readonly Checkpointer checkpoints = new(flags);
    private readonly Flag<string?> stats = flags.OutputFile("--stats", "Write the work done and its times as JSON.");
    private readonly Flag<int?> repeat = flags.Count("--repeat", "Solve N times, and report the fastest.");

    public string[] Examples =>
    [
        "stepwell solve robertson --at 1,40,1e5",
        "stepwell solve robertson --set k1=0.08 --rtol 1e-8 --out rows.csv --plot robertson.png",
    ];

    public ExitCode Run(Terminal terminal)
    {
        checkpoints.Exclude(repeat, "a repeated solve always starts from the beginning");
        if (control.IsGlobal)
        {
            checkpoints.Exclude(control.Flag, "global control solves again from the beginning");
            periodic.Period.Exclude(control.Flag, "the search for a cycle has a tolerance of its own");
        }

        int repeats = repeat.Value ?? 1;
        using ProgressBar bar = terminal.StartProgress(model.Name);

        long start = Stopwatch.GetTimestamp();
        SolveOptions options = control.AddTo(solver.ToOptions());
        OdeProblem problem = model.Load();
        (double From, double To) interval =
            periodic.Period.IsGiven
                ? model.Interval(problem, periodic.Period) : model.Interval(problem, rows.Times);
        options = rows.AddTo(options, problem) with
        {
            Compilation = repeats > 1 ? Compilation.Eager : Compilation.WhenWorthwhile,
            CancellationToken = terminal.CatchInterrupt(),
        };
        var run =
            new SolveRun(problem, interval, options, bar) { Cycle = periodic.Wanted(problem, interval.From, options) };
        double setupSeconds = Stopwatch.GetElapsedTime(start).TotalSeconds - run.BoundSeconds;

        double firstSeconds = Solve(run, rows.Columns(problem), options, terminal);
        double fastestSeconds = Math.Min(firstSeconds, run.Repeat(repeats - 1));

        // Reading this may check the run against another, whose work then counts.
        double? estimatedError = run.EstimatedError;
        var report = new SolveReport(run.Status, run.Integrator.Statistics)
        {
            Search = run.Search,
            EarlierWork = run.Search?.Statistics ?? run.Bound?.Statistics ?? default,
            EstimatedError = estimatedError,
            SetupSeconds = setupSeconds,
            FirstSolveSeconds = firstSeconds,
            SolveSeconds = fastestSeconds,
        };
        if (run.HasStart)
        {
            terminal.Tell(report.Summary(model.Name, interval.From, run.Integrator.Time));
        }

        if (report.Status == SolveStatus.Success)
        {
            GlobalError Error() =>
                run.Cycle?.EstimateError() ?? GlobalError.Of(problem, interval.From, interval.To, run.Options);
            report = report with { EstimatedError = verification.Estimate(problem, Error, terminal) ?? estimatedError };
        }

        if (stats.Value is { } path)
        {
            OutputFile.WriteAll(path, Json.Object(report.WriteFields));
        }

        return Conclude(run, terminal);
    }

    private double Solve(SolveRun run, Columns columns, SolveOptions options, Terminal terminal)
    {
        using var output = new SolutionOutput(terminal, checkpoints, columns, model.Name)
        {
            RowsPath = outFile.Value,
            PlotPath = plot.Value,
            Search = run.Search,
            DrawsWithinSteps = options is { OutputTimes: null, OutputInterval: null, FixedStep: null },
        };
        output.Resume(run.Integrator, [.. model.Identity, .. solver.Identity, .. periodic.Identity]);
        double seconds = run.WriteTo(output);
        if (run.Status is SolveStatus.Success or SolveStatus.Cancelled)
        {
            output.Save(run.Integrator);
        }
        else if (run.Integrator.Statistics.Steps > 0 || !outFile.IsGiven)
        {
            // The rows of an earlier run must not pass for this one's.
            output.Open();
        }

        output.Finish();
        return seconds;
    }

    private ExitCode Conclude(SolveRun run, Terminal terminal)
    {
        if (run.Search is { Status: SolveStatus.Success } search)
        {
            terminal.Tell(search.Summary());
        }

        if ((run.Search?.Warning ?? run.Integrator.Warning) is { } warning)
        {
            terminal.Warn(warning);
        }

        switch (run.Status)
        {
            case SolveStatus.Success:
                if (run.Integrator.StoppedBy is { } stop)
                {
                    terminal.Tell($"Stopped by the event at {stop}.");
                }

                return ExitCode.Success;
            case SolveStatus.Cancelled:
                terminal.Tell(checkpoints.HowToGoOn);
                return ExitCode.Failed;
            default:
                terminal.Error(run.Failure!.Message);
                return ExitCode.Failed;
        }
    }
}
