using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary><c>--rtol</c> and <c>--atol</c>.</summary>
internal sealed class ToleranceFlags(Flags flags)
{
    private readonly Flag<double?> rtol = flags.Number(
        "--rtol", "X",
        "The relative tolerance: the relative error allowed in one step. Default: 1e-6.", Bounds.Between(0, 1));

    private readonly Flag<double?> atol = flags.Number(
        "--atol", "X", "The absolute tolerance: errors below this size do not matter. Default: chosen for each state.",
        Bounds.NonNegative);

    public SolveOptions AddTo(SolveOptions options) => options with
    {
        RelativeTolerance = rtol.Value ?? options.RelativeTolerance,
        AbsoluteTolerance = atol.Value ?? options.AbsoluteTolerance,
    };
}
