using Stepwell.Methods;

namespace Stepwell.Analysis;

/// <summary>A model's processes, the step that its author wants, and what a scheme must not do.</summary>
/// <param name="Processes">At least one.</param>
/// <param name="Step">The wanted step, in the unit of the timescales.</param>
public sealed record Scenario(IReadOnlyList<PhysicalProcess> Processes, double Step)
{
    private static readonly string[] Kinds = ["advection", "wave", "vertical-wave", "relaxation"];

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
            "description", "step", "processes", "ellipticSolve", "maxPhaseError", "maxDamping", "wavelength");
        var scenario = new Scenario(
            [.. root.Required("processes").Items().Select(ReadProcess)], Positive(root.Required("step")));
        return scenario with
        {
            AllowsEllipticSolve = root["ellipticSolve"]?.Truth() ?? true,
            MaxPhaseError = root["maxPhaseError"] is { } phase ? Positive(phase) : null,
            MaxDamping = root["maxDamping"] is { } damping ? Positive(damping) : null,
            ResolvedWavelength = root["wavelength"] is { } cells ? Positive(cells) : scenario.ResolvedWavelength,
        };
    }

    private static PhysicalProcess ReadProcess(JsonItem item)
    {
        JsonItem word = item.WithKeys("name", "kind", "speed", "spacing", "time").Required("kind");
        var kind = (ProcessKind)Array.IndexOf(Kinds, word.Text);
        double timescale = kind < 0 ? throw word.Error($"\"kind\" must be one of {string.Join(", ", Kinds)}.")
            : kind == ProcessKind.Relaxation ? Positive(item.WithKeys("name", "kind", "time").Required("time"))
            : Positive(item.WithKeys("name", "kind", "speed", "spacing").Required("spacing"))
                / Positive(item.Required("speed"));
        return new PhysicalProcess(item["name"]?.Text ?? word.Text!, kind, timescale);
    }

    private static double Positive(JsonItem item) =>
        item.Entry().Value is > 0 and var value ? value : throw item.Error($"\"{item.Key}\" must be above 0.");
}
