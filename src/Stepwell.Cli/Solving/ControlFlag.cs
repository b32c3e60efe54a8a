using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary><c>--control</c>: which error the tolerances bound.</summary>
internal sealed class ControlFlag(Flags flags)
{
    public Flag<ErrorControl?> Flag { get; } = flags.Choice<ErrorControl>(
        "--control",
        "Apply the tolerances to each step (local, the default), or to the result by solving again (global).");

    public bool IsGlobal => Flag.Value == ErrorControl.Global;

    public SolveOptions AddTo(SolveOptions options) => IsGlobal && options.FixedStep is not null
        ? throw new UsageException("--control global and --step do not go together: fixed steps ignore the tolerances.")
        : options with { Control = Flag.Value ?? options.Control };
}
