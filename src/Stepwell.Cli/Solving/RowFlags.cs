using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary>The flags that pick rows and columns: <c>--at</c>, <c>--every</c>, <c>--select</c>.</summary>
internal sealed class RowFlags(Flags flags)
{
    private readonly Flag<double[]?> at = flags.Numbers(
        "--at", "T1,T2,...", "Write rows at exactly these times.", Bounds.Any);

    private readonly Flag<double?> every = flags.Number(
        "--every", "DT", "Write rows at this interval, including the start and the end.", Bounds.Positive);

    private readonly Flag<string?> select = Select(flags);

    /// <summary>The times of <c>--at</c>.</summary>
    public double[]? Times => at.Value;

    /// <summary>Whether the user asked for particular times.</summary>
    public bool PickTimes => at.IsGiven || every.IsGiven;

    public static Flag<string?> Select(Flags flags) => flags.Text(
        "--select", "NAMES",
        "Write and draw only these states, outputs or whole arrays. Separate the names with commas.");

    public static Flag<string?> Out(Flags flags) => flags.OutputFile(
        "--out", "Write the rows to a .csv or .nc (NetCDF) file. Default: CSV on standard output.", ".csv", ".nc");

    /// <summary>Adds the output times to the options. A mechanism may bring a spacing of its own.</summary>
    public SolveOptions AddTo(SolveOptions options, OdeProblem problem)
    {
        at.Exclude(every, "each of them sets the output times");
        return options with
        {
            OutputTimes = at.Value,
            OutputInterval = PickTimes ? every.Value : problem.OutputInterval,
        };
    }

    public Columns Columns(OdeProblem problem) => new(problem.StateNames, problem.OutputNames, select.Value);
}
