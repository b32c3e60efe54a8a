using System.Diagnostics;
using System.Text.Json;
using Stepwell.Analysis;
using Stepwell.Cli.Checkpoints;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Commands;

/// <summary><c>stepwell solve</c>: integrates a model, by one method or several, and streams its rows.</summary>
internal sealed class SolveCommand(Flags flags) : ICommand
{
    private readonly ModelFlags model = new(flags);
    private readonly RowFlags rows = new(flags);

    private readonly Flag<string?> outFile = RowFlags.Out(flags);

    private readonly Flag<string?> plot = flags.Plot("the solution");
    private readonly SolverFlags solver = new(flags, compares: true);
    private readonly ControlFlag control = new(flags);
    private readonly PeriodicFlags periodic = new(flags);
    private readonly Verification verification = new(flags);
    private readonly NewtonFlags newtonFlags = new(flags);
    private readonly Checkpointer checkpoints = new(flags);
    private readonly Flag<string?> stats = flags.OutputFile("--stats",
        "Write the work counters and the timings as JSON.");
    private readonly Flag<int?> repeat = flags.Count("--repeat",
        "Solve N times, and report the time of the fastest solve.");

    public string[] Examples =>
    [
        "stepwell solve robertson --at 1,40,1e5",
        "stepwell solve robertson --set k1=0.08 --rtol 1e-8 --out rows.csv --plot robertson.png",
        "stepwell solve prothero-robinson --method crank-nicolson,backward-euler --step 0.1 --plot both.png",
        "stepwell solve vanderpol --set eps=1 --method sdirk2 --step 0.5 --newton full,simplified --newton-plot n.png",
    ];

    public ExitCode Run(Terminal terminal)
    {
        checkpoints.Exclude(repeat, "a repeated solve always starts from the beginning");
        if (control.IsGlobal)
        {
            checkpoints.Exclude(control.Flag, "global control solves again from the beginning");
            periodic.Period.Exclude(control.Flag, "the search for a cycle has a tolerance of its own");
        }

        using ProgressBar bar = terminal.StartProgress(model.Name);
        using NewtonOutput newton = newtonFlags.ToOutput(checkpoints);
        Job[] jobs = Prepare(bar, terminal);
        return jobs is [var only] ? SolveOne(only, newton, terminal) : Compare(jobs, newton, bar, terminal);
    }

    /// <summary>Sets up every run before the first starts, so that a mistake in any touches no output.</summary>
    private Job[] Prepare(ProgressBar bar, Terminal terminal)
    {
        long start = Stopwatch.GetTimestamp();
        Variant[] variants = Array.ConvertAll(solver.ToVariants(), v => v with { Options = control.AddTo(v.Options) });
        if (variants.Length > 1 && checkpoints.Path is not null)
        {
            throw new UsageException("a checkpoint holds one run. Name one method and one kind of Newton iteration.");
        }

        OdeProblem problem = model.Load();
        (double From, double To) interval =
            periodic.Period.IsGiven
                ? model.Interval(problem, periodic.Period) : model.Interval(problem, rows.Times);
        double loadSeconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        return Array.ConvertAll(variants, variant =>
        {
            long own = Stopwatch.GetTimestamp();
            SolveOptions options = rows.AddTo(variant.Options, problem) with
            {
                Compilation = repeat.Value > 1 ? Compilation.Eager : Compilation.WhenWorthwhile,
                CancellationToken = terminal.CatchInterrupt(),
            };
            WantedCycle? cycle = periodic.Wanted(problem, interval.From, options);
            var run = new SolveRun(problem, interval, options, bar) { Cycle = cycle };
            double seconds = loadSeconds + Stopwatch.GetElapsedTime(own).TotalSeconds - run.BoundSeconds;
            return new Job(variant with { Options = options }, problem, interval, run, seconds);
        });
    }

    private ExitCode SolveOne(Job job, NewtonOutput newton, Terminal terminal)
    {
        SolveReport report = Report(job, Solve(job, newton, terminal), model.Name, terminal);
        WriteStats(report.WriteFields);
        newton.Finish(model.Name, terminal);
        return Conclude(job.Run, "", terminal);
    }

    /// <summary>
    /// A run that fails keeps its rows so far, and the next one starts. An interruption ends them all.
    /// </summary>
    private ExitCode Compare(Job[] jobs, NewtonOutput newton, ProgressBar bar, Terminal terminal)
    {
        // There is no checkpoint, but this refuses a flag that needs one.
        checkpoints.Begin([]);
        Columns columns = rows.Columns(jobs[0].Problem);
        using var table = new ComparedRows(
            terminal, outFile.Value, model.Name, Array.ConvertAll(jobs, job => job.Variant.Name), columns.Names);
        var picture = new ComparisonPlot();
        List<(string Name, SolveReport Report)> reports = [];
        foreach ((int place, Job job) in jobs.Index())
        {
            string name = job.Variant.Name;
            (table.Run, bar.Label) = (place, $"{model.Name}, {name}");
            using SolutionOutput output = NewOutput(job, columns, table, terminal);
            double seconds = newton.Watch(job.Run.Integrator, job.Variant, () => job.Run.WriteTo(output));
            table.Flush();
            reports.Add((name, Report(job, seconds, name, terminal)));
            bool hasFinished = Conclude(job.Run, $"{name}: ", terminal) == ExitCode.Success;
            if (output.Plot is { } drawn)
            {
                picture.Add(name, place, drawn, hasFinished, isTrusted: hasFinished && job.Run.Warning is null);
            }

            if (job.Run.Status == SolveStatus.Cancelled)
            {
                break;
            }
        }

        if (plot.Value is { } path)
        {
            picture.Finish(path, model.Name, terminal);
        }

        SolveStatus status = reports.Select(entry => entry.Report.Status)
            .FirstOrDefault(ending => ending != SolveStatus.Success, SolveStatus.Success);
        WriteStats(json => SolveReport.WriteAll(json, status, reports));
        newton.Finish(model.Name, terminal);
        return status == SolveStatus.Success ? ExitCode.Success : ExitCode.Failed;
    }

    /// <summary>Repeats and verifies a run as asked, and tells the user how it went.</summary>
    private SolveReport Report(Job job, double firstSeconds, string name, Terminal terminal)
    {
        (_, OdeProblem problem, (double from, double to), SolveRun run, double setupSeconds) = job;
        double fastestSeconds = Math.Min(firstSeconds, run.Repeat((repeat.Value ?? 1) - 1));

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
            terminal.Tell(report.Summary(name, from, run.Integrator.Time));
        }

        GlobalError Error() => run.Cycle?.EstimateError() ?? GlobalError.Of(problem, from, to, run.Options);

        return report.Status == SolveStatus.Success
            ? report with { EstimatedError = verification.Estimate(problem, Error, terminal) ?? estimatedError }
            : report;
    }

    private void WriteStats(Action<Utf8JsonWriter> writeFields)
    {
        if (stats.Value is { } path)
        {
            OutputFile.WriteAll(path, Json.Object(writeFields));
        }
    }

    private SolutionOutput NewOutput(Job job, Columns columns, RowWriter? shared, Terminal terminal) =>
        new(terminal, checkpoints, columns, model.Name)
        {
            RowsPath = outFile.Value,
            SharedRows = shared,
            PlotPath = plot.Value,
            Search = job.Run.Search,
            DrawsWithinSteps = job.Variant.Options is { OutputTimes: null, OutputInterval: null, FixedStep: null },
        };

    private double Solve(Job job, NewtonOutput newton, Terminal terminal)
    {
        SolveRun run = job.Run;
        using SolutionOutput output = NewOutput(job, rows.Columns(job.Problem), shared: null, terminal);
        output.Resume(run.Integrator, [.. model.Identity, .. solver.Identity, .. periodic.Identity], saved =>
        {
            run.Cycle?.NewSearch().Restore(saved);
            job.Problem.CreateIntegrator(job.Interval.From, job.Interval.To, run.Options).Restore(saved);
        });
        double seconds = newton.Watch(run.Integrator, job.Variant, () => run.WriteTo(output));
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

    /// <summary>Tells how a run has ended, with <paramref name="whose"/> before each warning and error.</summary>
    private ExitCode Conclude(SolveRun run, string whose, Terminal terminal)
    {
        if (run.Search is { Status: SolveStatus.Success } search)
        {
            terminal.Tell(search.Summary());
        }

        if (run.Warning is { } warning)
        {
            terminal.Warn(whose + warning);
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
                terminal.Tell(whose == "" ? checkpoints.HowToGoOn : "Interrupted.");
                return ExitCode.Failed;
            default:
                terminal.Error(whose + run.Failure!.Message);
                return ExitCode.Failed;
        }
    }

    /// <summary>A run that is set up, and the seconds that this took.</summary>
    private sealed record Job(
        Variant Variant, OdeProblem Problem, (double From, double To) Interval, SolveRun Run, double SetupSeconds);
}
