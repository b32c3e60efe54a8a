using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary><c>--control</c>: which error the tolerances bound.</summary>
internal sealed class ControlFlag(Flags flags)
{
    public Flag<ErrorControl?> Flag { get; } = flags.Choice<ErrorControl>(
        "--control", "Bound the error of each step (default), or of the rows by solving again.");

    public bool IsGlobal => Flag.Value == ErrorControl.Global;

    public SolveOptions AddTo(SolveOptions options) => IsGlobal && options.FixedStep is not null
        ? throw new UsageException("--control global and --step do not go together: fixed steps heed no tolerance.")
        : options with { Control = Flag.Value ?? options.Control };
}
