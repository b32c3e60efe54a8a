using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary>The flags that pick rows and columns: <c>--at</c>, <c>--every</c>, <c>--select</c>.</summary>
internal sealed class RowFlags(Flags flags)
{
    private readonly Flag<double[]?> _at = flags.Numbers(
        "--at", "T1,T2,...", "Write rows at exactly these times.", Bounds.Any);

    private readonly Flag<double?> _every = flags.Number(
        "--every", "DT", "Write rows this far apart, both ends included.", Bounds.Positive);

    private readonly Flag<string?> _select = flags.Text(
        "--select", "NAMES", "Write and draw only these states, outputs or whole arrays, with commas between.");

    /// <summary>The times of <c>--at</c>.</summary>
    public double[]? Times => _at.Value;

    /// <summary>Whether the user asked for particular times.</summary>
    public bool PickTimes => _at.IsGiven || _every.IsGiven;

    /// <summary>Adds the output times to the options. A mechanism may bring a spacing of its own.</summary>
    public SolveOptions AddTo(SolveOptions options, OdeProblem problem)
    {
        _at.Exclude(_every, "each of them sets the output times");
        return options with
        {
            OutputTimes = _at.Value,
            OutputInterval = PickTimes ? _every.Value : problem.OutputInterval,
        };
    }

    public Columns Columns(OdeProblem problem) => new(problem.StateNames, problem.OutputNames, _select.Value);
}
