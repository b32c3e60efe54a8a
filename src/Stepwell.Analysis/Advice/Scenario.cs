using Stepwell.Methods;

namespace Stepwell.Analysis;

/// <summary>A model's processes, the step that its author wants, and what a scheme must not do.</summary>
/// <param name="Processes">At least one.</param>
/// <param name="Step">The wanted step, in the unit of the timescales.</param>
public sealed record Scenario(IReadOnlyList<PhysicalProcess> Processes, double Step)
{
    private static readonly string[] Kinds =
        ["advection", "wave", "vertical-wave", "relaxation", "diffusion", "vertical-diffusion"];

    /// <summary>The unit of the step and the timescales, as reports print it.</summary>
    public string TimeUnit { get; init; } = "s";

    /// <summary>Whether a scheme may solve a system that couples the whole domain.</summary>
    public bool AllowsEllipticSolve { get; init; } = true;

    /// <summary>The largest relative error in the speed of a resolved wave, if there is a limit.</summary>
    public double? MaxPhaseError { get; init; }

    /// <summary>
    /// The largest share of its amplitude that a resolved wave may lose in a step, if there is a limit.
    /// </summary>
    public double? MaxDamping { get; init; }

    /// <summary>The length, in grid cells, of the shortest wave that must be accurate.</summary>
    public double ResolvedWavelength { get; init; } = 20;

    /// <summary>Reads a scenario from a JSON file.</summary>
    /// <exception cref="InputException">The file cannot be read, or has a mistake.</exception>
    public static Scenario Load(string path)
    {
        JsonItem root = JsonReader.Load(path).WithKeys(
            "description", "step", "processes", "ellipticSolve", "maxPhaseError", "maxDamping", "wavelength",
            "timeUnit");
        var scenario = new Scenario(
            [.. root.Required("processes").Items().Select(ReadProcess)], Positive(root.Required("step")));
        return scenario with
        {
            TimeUnit = root["timeUnit"] is { } unit ? Unit(unit) : scenario.TimeUnit,
            AllowsEllipticSolve = root["ellipticSolve"]?.Truth() ?? true,
            MaxPhaseError = root["maxPhaseError"] is { } phase ? Positive(phase) : null,
            MaxDamping = root["maxDamping"] is { } damping ? Positive(damping) : null,
            ResolvedWavelength = root["wavelength"] is { } cells ? Positive(cells) : scenario.ResolvedWavelength,
        };
    }

    private static PhysicalProcess ReadProcess(JsonItem item)
    {
        JsonItem word = item.WithKeys("name", "kind", "speed", "spacing", "time", "diffusivity").Required("kind");
        var kind = (ProcessKind)Array.IndexOf(Kinds, word.Text);
        double timescale = kind < 0 ? throw word.Error($"\"kind\" must be one of {string.Join(", ", Kinds)}.")
            : kind == ProcessKind.Relaxation ? Positive(item.WithKeys("name", "kind", "time").Required("time"))
            : kind is ProcessKind.Diffusion or ProcessKind.VerticalDiffusion
                ? Math.Pow(Positive(item.WithKeys("name", "kind", "diffusivity", "spacing").Required("spacing")), 2)
                    / Positive(item.Required("diffusivity"))
            : Positive(item.WithKeys("name", "kind", "speed", "spacing").Required("spacing"))
                / Positive(item.Required("speed"));
        return new PhysicalProcess(item["name"]?.Text ?? word.Text!, kind, timescale);
    }

    private static string Unit(JsonItem item) => item.Text is [var first, ..] text && char.IsLetter(first)
        ? text
        : throw item.Error("\"timeUnit\" must be the name of a unit, such as \"s\" or \"days\".");

    private static double Positive(JsonItem item) =>
        item.Entry().Value is > 0 and var value ? value : throw item.Error($"\"{item.Key}\" must be above 0.");
}
