using System.Diagnostics;
using System.Text.Json;
using Stepwell.Cli.Checkpoints;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;
using Stepwell.Climate;

namespace Stepwell.Cli.Flow;

/// <summary>A number that a case reports besides those of every run. It is null where it has no value.</summary>
internal sealed record Measure(string Field, string Label, double? Value);

/// <summary>
/// What <c>shallow-water</c> and <c>atmosphere</c> share: running a case, or comparing schemes on it.
/// </summary>
internal abstract class FlowCommand<TModel>(Flags flags) : ICommand
    where TModel : FlowModel
{
    private readonly Flag<double?> to = flags.Number(
        "--to", "T",
        "End after this many seconds. Default: the usual length of the test case.", Bounds.Between(0, 1e12));

    private readonly FlowSolverFlags solver = new(flags);

    private readonly Flag<bool> compare = flags.Switch(
        "--compare", "Run one scheme of each kind, and tabulate their costs and errors.");

    private readonly Flag<string?> outFile =
        flags.OutputFile("--out", "Write the fields to a .nc (NetCDF) file.", ".nc");

    private readonly Flag<double?> every = flags.Number(
        "--every", "DT",
        "The simulated seconds between the records of --out. Default: a tenth of the run.", Bounds.Positive);

    private readonly Flag<string?> plot = flags.Plot("the fields at the end");
    private readonly Checkpointer checkpoints = new(flags);
    private readonly Flag<bool> json = flags.Json();

    public abstract string[] Examples { get; }

    /// <summary>The flags that decide the model, beyond its title and its grid.</summary>
    protected virtual string[] Identity => [];

    public ExitCode Run(Terminal terminal)
    {
        if (every.IsGiven && !outFile.IsGiven)
        {
            throw new UsageException("--every needs --out FILE.nc.");
        }

        TModel model = CreateModel(solver.Threads);
        double duration = to.Value ?? model.Duration;
        SolveOptions options = solver.ToOptions() with { CancellationToken = terminal.CatchInterrupt() };
        return compare.Value
            ? Compare(model, duration, options, terminal)
            : RunOne(model, duration, options, terminal);
    }

    protected abstract TModel CreateModel(int? threads);

    protected abstract Measure[] Measure(TModel model, Integrator end);

    protected abstract Plots.Figure Draw(TModel model, Integrator end);

    private ExitCode Compare(TModel model, double duration, SolveOptions options, Terminal terminal)
    {
        compare.Exclude(outFile, "a comparison has many runs");
        compare.Exclude(plot, "a comparison has many runs");
        checkpoints.Exclude(compare, "a comparison has many runs");
        solver.ExcludeMethod(compare, "a comparison chooses its own methods");
        var comparison = new Comparison(model, duration, options, terminal);
        if (json.Value)
        {
            terminal.PrintJson(comparison.WriteFields);
        }
        else
        {
            terminal.Print(comparison.ToTable());
        }

        return ExitCode.Success;
    }

    private ExitCode RunOne(TModel model, double duration, SolveOptions options, Terminal terminal)
    {
        var run = new FlowRun(model, options, duration);
        if (options.FixedStep is null && checkpoints.SavedValue("--step") is { } step && step != run.Options.FixedStep)
        {
            run = new FlowRun(model, options with { FixedStep = step }, duration);
        }

        double interval = every.Value ?? checkpoints.SavedValue("--every") ?? (duration / 10);
        using var output = new FlowOutput(run, checkpoints, outFile.Value, interval);
        output.Begin(terminal, [.. Identity, .. solver.Identity]);
        if (run.Warning is { } warning)
        {
            terminal.Warn(warning);
        }

        var report = new FlowReport(run, Advance(run, output, terminal));
        if (run.Status is SolveStatus.Success or SolveStatus.Cancelled)
        {
            output.Save();
        }

        if (plot.Value is { } path)
        {
            Draw(model, run.Integrator).Save(path);
        }

        Print(report, Measure(model, run.Integrator), terminal);
        return Conclude(run, terminal);
    }

    /// <summary>Returns the seconds spent on stepping.</summary>
    private static double Advance(FlowRun run, FlowOutput output, Terminal terminal)
    {
        using ProgressBar bar = terminal.StartProgress(run.Model.Title);
        var clock = new Stopwatch();
        do
        {
            clock.Stop();
            output.KeepUp();
            bar.Report(run.Integrator.Time / run.Duration);
            clock.Start();
        }
        while (run.Step());

        return clock.Elapsed.TotalSeconds;
    }

    private void Print(FlowReport report, Measure[] measures, Terminal terminal)
    {
        if (!json.Value)
        {
            Table table = report.ToTable();
            Array.ForEach(measures, measure => table.Add(measure.Label, measure.Value));
            terminal.Print(table);
            return;
        }

        terminal.PrintJson((Utf8JsonWriter json) =>
        {
            report.WriteFields(json);
            Array.ForEach(measures, measure => json.Field(measure.Field, measure.Value));
        });
    }

    private ExitCode Conclude(FlowRun run, Terminal terminal)
    {
        if (run.Status == SolveStatus.Cancelled)
        {
            terminal.Tell(checkpoints.HowToGoOn);
        }
        else if (run.Failure is { } failure)
        {
            terminal.Error(failure);
        }

        return run.Status == SolveStatus.Success ? ExitCode.Success : ExitCode.Failed;
    }
}
