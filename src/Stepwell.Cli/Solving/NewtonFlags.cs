using Stepwell.Cli.Checkpoints;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary><c>--newton-history</c> and <c>--newton-plot</c>.</summary>
internal sealed class NewtonFlags(Flags flags)
{
    private readonly Flag<string?> table =
        flags.OutputFile("--newton-history", "Write the residual of every Newton iteration as CSV.", ".csv");

    private readonly Flag<string?> plot =
        flags.OutputFile("--newton-plot", "Draw Newton's convergence into a .png or .svg file.", ".png", ".svg");

    public NewtonOutput ToOutput(Checkpointer checkpoints)
    {
        checkpoints.Exclude(table, "a checkpoint does not hold the iterations");
        checkpoints.Exclude(plot, "a checkpoint does not hold the iterations");
        return new NewtonOutput(table.Value, plot.Value);
    }
}
