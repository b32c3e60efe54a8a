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
    private readonly ModelFlags _model = new(flags);
    private readonly RowFlags _rows = new(flags);

    private readonly Flag<string?> _out = flags.OutputFile(
        "--out", "Write the rows to a .csv or .nc (NetCDF) file. Default: CSV on standard output.", ".csv", ".nc");

    private readonly Flag<string?> _plot = flags.Plot("the solution");
    private readonly SolverFlags _solver = new(flags);
    private readonly PeriodicFlags _periodic = new(flags);
    private readonly Verification _verification = new(flags);
    private readonly Checkpointer _checkpoints = new(flags);
    private readonly Flag<string?> _stats = flags.OutputFile("--stats", "Write the work done and its times as JSON.");
    private readonly Flag<int?> _repeat = flags.Count("--repeat", "Solve N times, and report the fastest.");

    public string[] Examples =>
    [
        "stepwell solve robertson --at 1,40,1e5",
        "stepwell solve robertson --set k1=0.08 --rtol 1e-8 --out rows.csv --plot robertson.png",
    ];

    public ExitCode Run(Terminal terminal)
    {
        _checkpoints.Exclude(_repeat, "a repeated solve always starts from the beginning");
        int repeats = _repeat.Value ?? 1;
        using ProgressBar bar = terminal.StartProgress(_model.Name);

        long start = Stopwatch.GetTimestamp();
        SolveOptions options = _solver.ToOptions();
        OdeProblem problem = _model.Load();
        (double From, double To) interval =
            _periodic.Period.IsGiven
                ? _model.Interval(problem, _periodic.Period) : _model.Interval(problem, _rows.Times);
        options = _rows.AddTo(options, problem) with
        {
            Compilation = repeats > 1 ? Compilation.Eager : Compilation.WhenWorthwhile,
            CancellationToken = terminal.CatchInterrupt(),
        };
        var run =
            new SolveRun(problem, interval, options, bar) { Cycle = _periodic.Wanted(problem, interval.From, options) };
        double setupSeconds = Stopwatch.GetElapsedTime(start).TotalSeconds;

        double firstSeconds = Solve(run, _rows.Columns(problem), options, terminal);
        double fastestSeconds = Math.Min(firstSeconds, run.Repeat(repeats - 1));
        var report = new SolveReport(run.Status, run.Integrator.Statistics)
        {
            Search = run.Search,
            SetupSeconds = setupSeconds,
            FirstSolveSeconds = firstSeconds,
            SolveSeconds = fastestSeconds,
        };
        if (run.Search?.Failure is null)
        {
            terminal.Tell(report.Summary(_model.Name, interval.From, run.Integrator.Time));
        }

        if (report.Status == SolveStatus.Success)
        {
            GlobalError Error() =>
                run.Cycle?.EstimateError() ?? GlobalError.Of(problem, interval.From, interval.To, options);
            report = report with { EstimatedError = _verification.Estimate(problem, Error, terminal) };
        }

        if (_stats.Value is { } path)
        {
            OutputFile.WriteAll(path, Json.Object(report.WriteFields));
        }

        return Conclude(run, terminal);
    }

    private double Solve(SolveRun run, Columns columns, SolveOptions options, Terminal terminal)
    {
        using var output = new SolutionOutput(terminal, _checkpoints, columns, _model.Name)
        {
            RowsPath = _out.Value,
            PlotPath = _plot.Value,
            Search = run.Search,
            DrawsWithinSteps = options is { OutputTimes: null, OutputInterval: null, FixedStep: null },
        };
        output.Resume(run.Integrator, [.. _model.Identity, .. _solver.Identity, .. _periodic.Identity]);
        double seconds = run.WriteTo(output);
        if (run.Status is SolveStatus.Success or SolveStatus.Cancelled)
        {
            output.Save(run.Integrator);
        }
        else if (run.Integrator.Statistics.Steps > 0 || !_out.IsGiven)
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
                terminal.Tell(_checkpoints.HowToGoOn);
                return ExitCode.Failed;
            default:
                terminal.Error(run.Failure!.Message);
                return ExitCode.Failed;
        }
    }
}
