using Stepwell.Cli.Flow;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;
using Stepwell.Climate;

namespace Stepwell.Cli.Commands;

/// <summary><c>stepwell atmosphere</c>: the compressible vertical slice.</summary>
internal sealed class AtmosphereCommand(Flags flags) : FlowCommand<Atmosphere>(flags)
{
    private readonly Flag<string?> testCase = flags.Choice(
        "--case", "The test case. Default: gravity-wave.", "gravity-wave", "density-current");

    private readonly Flag<double?> dx = flags.Number(
        "--dx", "METRES", "The width of a cell. Default: 1000 for the wave, 100 for the current.", Bounds.Positive);

    private readonly Flag<double?> dz = flags.Number(
        "--dz", "METRES", "The height of a cell. Default: 250 for the wave, the width for the current.",
        Bounds.Positive);

    public override string[] Examples =>
    [
        "stepwell atmosphere --case density-current --dx 200 --plot current.png",
        "stepwell atmosphere --method ark2 --to 600 --out wave.nc",
    ];

    private bool IsCurrent => testCase.Value == "density-current";

    protected override Atmosphere CreateModel(int? threads) => IsCurrent
        ? Atmosphere.DensityCurrent(dx.Value ?? 100, dz.Value ?? dx.Value ?? 100, threads)
        : Atmosphere.GravityWave(dx.Value ?? 1000, dz.Value ?? 250, threads);

    protected override Measure[] Measure(Atmosphere model, Integrator end)
    {
        double[] theta = model.Theta(end.State);
        Measure[] extremes =
            [new("thetaMin", "least θ' (K)", theta.Min()), new("thetaMax", "greatest θ' (K)", theta.Max())];
        return IsCurrent ? [.. extremes, new("front", "front (m)", model.Front(end.State))] : extremes;
    }

    /// <summary>The current is symmetric, so half of it is drawn.</summary>
    protected override Figure Draw(Atmosphere model, Integrator end) => IsCurrent
        ? new(FieldMaps.Of(model, end, model.X.Cells / 2, [("theta_prime", 1), ("w", 2)])) { PanelWidth = 1200 }
        : new(FieldMaps.Of(model, end, firstColumn: 0, "theta_prime", "w")) { PanelHeight = 290 };
}
