using System.Text.Json;
using Stepwell.Analysis;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Commands;

/// <summary><c>stepwell advise</c>: which scheme suits a model's processes.</summary>
internal sealed class AdviseCommand(Flags flags) : ICommand
{
    private readonly Flag<string> file = flags.Argument(
        "FILE", "JSON: {\"step\": 600, \"processes\": [{\"kind\": \"wave\", \"speed\": 313, \"spacing\": 25e3}, ...]}. "
        + "The kinds are advection, wave, vertical-wave, relaxation with a \"time\", and diffusion and "
        + "vertical-diffusion with a \"diffusivity\". Times are in seconds, or in the file's \"timeUnit\".");

    private readonly Flag<double?> step =
        flags.Number("--step", "H", "The time step that you want. It overrides the step in the file.", Bounds.Positive);
    private readonly Flag<bool> noElliptic =
        flags.Switch("--no-elliptic-solve", "Rule out schemes that solve a linear system over the whole grid.");

    private readonly Flag<double?> phase =
        flags.Number("--max-phase-error", "X",
            "The largest relative error allowed in a wave's speed.", Bounds.Positive);

    private readonly Flag<double?> damping =
        flags.Number("--max-damping", "X",
            "The largest fraction of a wave's amplitude that one step may lose.", Bounds.Positive);

    private readonly Flag<bool> json = flags.Json();

    public string[] Examples =>
    [
        "stepwell advise global-atmosphere",
        "stepwell advise global-atmosphere --step 120 --no-elliptic-solve --max-phase-error 0.01",
    ];

    public ExitCode Run(Terminal terminal)
    {
        var written = Scenario.Load(BundledModels.Resolve(file.Value));
        Scenario scenario = written with
        {
            Step = step.Value ?? written.Step,
            AllowsEllipticSolve = written.AllowsEllipticSolve && !noElliptic.Value,
            MaxPhaseError = phase.Value ?? written.MaxPhaseError,
            MaxDamping = damping.Value ?? written.MaxDamping,
        };
        var advice = SchemeAdvice.For(scenario);
        if (json.Value)
        {
            terminal.PrintJson(json => Write(json, scenario, advice));
        }
        else
        {
            Print(terminal, scenario, advice);
        }

        return ExitCode.Success;
    }

    private static string Word(Enum value) => Wording.Hyphenate(value.ToString());

    private static string Percent(double? share) => share is { } value ? $"{Wording.Number(100 * value, 2)} %" : "-";

    private static void Print(Terminal terminal, Scenario scenario, SchemeAdvice advice)
    {
        string unit = scenario.TimeUnit;
        bool diffuses = scenario.Processes.Any(p => p.Kind is ProcessKind.Diffusion or ProcessKind.VerticalDiffusion);
        var processes = new Table(
            "process", "kind", $"timescale ({unit})", diffuses ? "Courant or diffusion number" : "Courant number");
        foreach (PhysicalProcess process in scenario.Processes)
        {
            processes.Add(process.Name, Word(process.Kind), process.Timescale, scenario.Step / process.Timescale);
        }

        var schemes = new Table("scheme", $"stable up to ({unit})", "phase error", "damping", "verdict");
        foreach (SchemeVerdict v in advice.Verdicts)
        {
            string answer = v.Objections == Objections.None ? "yes" : "no";
            string name = Word(v.Scheme) == v.Method ? v.Method : $"{Word(v.Scheme)} ({v.Method})";
            schemes.Add(name, v.LargestStableStep, Percent(v.PhaseError), Percent(v.Damping), $"{answer}: {v.Reason}");
        }

        terminal.Print(processes);
        terminal.Print($"\nThe stiffness index is {Wording.Number(advice.StiffnessIndex)}. At a step of "
            + $"{Wording.Number(scenario.Step)} {unit}, "
            + $"for waves of {Wording.Number(scenario.ResolvedWavelength)} cells:\n");
        terminal.Print(schemes);
        terminal.Print(advice.Recommended is { } best
            ? $"\nAdvice: {Word(best.Scheme)}. It is {best.Reason}."
            : "\nNo scheme meets all the demands. Shorten the step, or give up one of them.");
    }

    private static void Write(Utf8JsonWriter json, Scenario scenario, SchemeAdvice advice)
    {
        json.Field("step", scenario.Step);
        json.Field("timeUnit", scenario.TimeUnit);
        json.Objects("processes", scenario.Processes, process =>
        {
            json.Field("name", process.Name);
            json.Field("kind", Word(process.Kind));
            json.Field("timescale", process.Timescale);
            json.Field("courantNumber", scenario.Step / process.Timescale);
        });
        json.Field("stiffnessIndex", advice.StiffnessIndex);
        json.Objects("schemes", advice.Verdicts, verdict =>
        {
            json.Field("scheme", Word(verdict.Scheme));
            json.Field("method", verdict.Method);
            json.Field("largestStableStep", verdict.LargestStableStep);
            json.Field("substeps", verdict.Substeps);
            json.Field("phaseError", verdict.PhaseError);
            json.Field("damping", verdict.Damping);
            json.Field("objections", Enum.GetValues<Objections>()
                .Where(o => (verdict.Objections & o) != 0).Select(o => Word(o)));
            json.Field("reason", verdict.Reason);
        });
        json.Field("recommendedScheme", advice.Recommended is { } best ? Word(best.Scheme) : null);
        json.Field("substeps", advice.Recommended?.Substeps);
    }
}
