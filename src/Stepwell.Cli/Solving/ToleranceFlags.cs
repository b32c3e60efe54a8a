using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary><c>--rtol</c> and <c>--atol</c>.</summary>
internal sealed class ToleranceFlags(Flags flags)
{
    private readonly Flag<double?> rtol = flags.Number(
        "--rtol", "X", "Relative error allowed in a step. Default: 1e-6.", Bounds.Between(0, 1));

    private readonly Flag<double?> atol = flags.Number(
        "--atol", "X", "The size below which a state's digits do not matter. Default: by each state's own size.",
        Bounds.NonNegative);

    public SolveOptions AddTo(SolveOptions options) => options with
    {
        RelativeTolerance = rtol.Value ?? options.RelativeTolerance,
        AbsoluteTolerance = atol.Value ?? options.AbsoluteTolerance,
    };
}
