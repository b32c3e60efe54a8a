using Stepwell.Cli.Flow;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;
using Stepwell.Climate;

namespace Stepwell.Cli.Commands;

/// <summary><c>stepwell shallow-water</c>: rotating shallow water on a plane.</summary>
internal sealed class ShallowWaterCommand(Flags flags) : FlowCommand<ShallowWater>(flags)
{
    private readonly Flag<string?> testCase = flags.Choice("--case", "The test case. Default: wave.", "wave", "jet");
    private readonly Flag<double?> dx = flags.Number(
        "--dx", "METRES", "The width of a cell. Default: 50000.", Bounds.Positive);

    private readonly Flag<double?> depth = flags.Number(
        "--depth", "METRES", "The mean depth. Default: 1000 for the wave, 10000 for the jet.", Bounds.Between(1, 1e6));

    public override string[] Examples =>
    [
        "stepwell shallow-water --case jet --dx 100000 --plot jet.png",
        "stepwell shallow-water --dx 100000 --depth 10000 --step 600 --compare",
    ];

    protected override string[] Identity => [$"--depth {Depth}"];

    private bool IsJet => testCase.Value == "jet";

    private double Depth => depth.Value ?? (IsJet ? 10_000 : 1000);

    protected override ShallowWater CreateModel(int? threads) => IsJet
        ? ShallowWater.Jet(dx.Value ?? 50e3, Depth, threads)
        : ShallowWater.Wave(dx.Value ?? 50e3, Depth, threads);

    protected override Measure[] Measure(ShallowWater model, Integrator end) =>
        IsJet ? [] : [new("error", "largest error of η / η0", model.Error(end.Time, end.State))];

    protected override Figure Draw(ShallowWater model, Integrator end) =>
        new(FieldMaps.Of(model, end, firstColumn: 0, "eta", "vorticity"))
        {
            Columns = 2,
            PanelWidth = 620,
            PanelHeight = IsJet ? 400 : 480,
        };
}
