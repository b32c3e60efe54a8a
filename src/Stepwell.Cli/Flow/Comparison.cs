using System.Diagnostics;
using System.Text.Json;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;
using Stepwell.Climate;

namespace Stepwell.Cli.Flow;

/// <summary>
/// One scheme of each kind on one case. Their errors are against the exact solution or, where there is none, against
/// rk4 at its default step.
/// </summary>
internal sealed class Comparison
{
    private readonly List<Entry> entries = [];

    public Comparison(FlowModel model, double duration, SolveOptions options, Terminal terminal)
    {
        FlowReport Finish(string method, double? step, int? substeps)
        {
            var run = new FlowRun(
                model, options with { Method = Method.Named(method), FixedStep = step, Substeps = substeps }, duration);
            return new FlowReport(run, Advance(run, terminal));
        }

        FlowReport? reference = model.HasExactSolution ? null : Finish("rk4", null, null);
        foreach ((string scheme, string method) in Schemes(model))
        {
            FlowReport report = method == "rk4" && options.FixedStep is null && reference is not null ? reference
                : Finish(method, options.FixedStep, method == "split-explicit" ? options.Substeps : null);
            bool isSound = report.Run.Status == SolveStatus.Success;
            entries.Add(new Entry(scheme, report, isSound ? report.Run.Departure(reference?.Run) : null));
        }

        terminal.Tell($"{model.Title}, {FlowReport.Describe(model)}, at t = {Wording.Number(duration, 8)} s. "
            + $"Errors are against {(reference is null ? "the exact solution" : $"rk4 at {reference.Step} s")}.");
    }

    public Table ToTable()
    {
        var table = new Table(
            "scheme", "method", "step (s)", "CFL limit", "outcome", "cost (s)", "amplitude error", "phase error (rad)",
            "mass drift", "energy drift");
        foreach ((string scheme, FlowReport report, (double Amplitude, double Phase)? error) in entries)
        {
            FlowRun run = report.Run;
            string? Short(double? value) => error is null ? null : Wording.Number(value!.Value, 2);

            table.Add(
                scheme, run.Options.Method.Name, report.Step, Wording.Number(run.StepLimit, 3),
                SolveReport.Word(run.Status),
                Short(report.Seconds), Short(error?.Amplitude), Short(error?.Phase), Short(run.MassDrift),
                Short(run.EnergyDrift));
        }

        return table;
    }

    public void WriteFields(Utf8JsonWriter json) => json.Objects("schemes", entries, entry =>
    {
        json.Field("scheme", entry.Scheme);
        entry.Report.WriteFields(json);
        json.Field("amplitudeError", entry.Error?.Amplitude);
        json.Field("phaseError", entry.Error?.Phase);
    });

    private static (string Scheme, string Method)[] Schemes(FlowModel model) =>
    [
        ("explicit", "rk4"),
        ("split-explicit", "split-explicit"),
        model is Atmosphere ? ("HEVI", "ark2") : ("semi-implicit", "semi-implicit"),
        ("implicit", "backward-euler"),
    ];

    private static double Advance(FlowRun run, Terminal terminal)
    {
        using ProgressBar bar = terminal.StartProgress(run.Options.Method.Name);
        long start = Stopwatch.GetTimestamp();
        while (run.Step())
        {
            bar.Report(run.Integrator.Time / run.Duration);
        }

        run.Options.CancellationToken.ThrowIfCancellationRequested();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private sealed record Entry(string Scheme, FlowReport Report, (double Amplitude, double Phase)? Error);
}
