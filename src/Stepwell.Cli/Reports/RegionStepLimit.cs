using System.Numerics;
using System.Text.Json;
using Stepwell.Analysis;
using Stepwell.Cli.Files;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Reports;

/// <summary>The stable step of a method that has one region, in which all eigenvalues must lie.</summary>
internal sealed class RegionStepLimit(string method, StabilityRegion region, StiffnessSample point) : IStepLimit
{
    private readonly double stableStep = point.Spectrum.LargestStableStep(region);

    public void AddTo(Table table)
    {
        bool growsWaves = region.ImaginaryLimit == 0 && point.Spectrum.Oscillating.Count > 0;
        string caveat = growsWaves ? "; the oscillating modes grow at any step" : "";
        table.Add($"stable step of {method}", Wording.Number(stableStep) + caveat);
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.Field("method", method);
        json.Field("stableStep", stableStep);
    }

    public double? StepAt(StiffnessSample sample) => sample.Spectrum.LargestStableStep(region);

    public Panel ToPanel(double? step)
    {
        double h = step ?? (stableStep is > 0 and < double.PositiveInfinity ? stableStep : point.AccuracyStep);
        return StabilityPlots.Region(
            $"{method}, h = {Wording.Number(h, 3)}, t = {Wording.Number(point.Time)}",
            region,
            [.. point.Spectrum.Eigenvalues.Select(lambda => h * lambda).Where(Complex.IsFinite)]);
    }
}
