using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Flow;

/// <summary>The flags that say how to step a flow. Its steps are always fixed, so there are no tolerances.</summary>
internal sealed class FlowSolverFlags(Flags flags)
{
    private readonly MethodFlags method = new(flags, byDefault: "split-explicit");

    private readonly Flag<double?> step = flags.Number(
        "--step", "S", "The step in seconds. Default: one that is stable and resolves the flow.", Bounds.Positive);

    private readonly Flag<int?> substeps = flags.Count(
        "--substeps", "The number of fast substeps per step of a split-explicit method. Default: enough to be stable.");

    private readonly Flag<NewtonKind?> newton = flags.Choice<NewtonKind>("--newton", "The kind of Newton iteration.");

    private readonly Flag<int?> threads = flags.Count(
        "--threads", "The number of threads. Default: chosen from the size of the grid.", most: 1024);

    public int? Threads => threads.Value;

    public string[] Identity => method.Identity;

    public void ExcludeMethod(Flag other, string reason) => method.Exclude(other, reason);

    public SolveOptions ToOptions() => new()
    {
        Method = method.Chosen() ?? Method.Auto,
        FixedStep = step.Value,
        Substeps = substeps.Value,
        Newton = newton.Value ?? NewtonKind.Auto,
    };
}
