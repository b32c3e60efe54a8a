namespace Stepwell.Tests.Integration.ThreeWays;

internal sealed record Row(double Time, double[] State);

/// <summary>What a run gave, in one form for all ways. A run that an event stops has its last row there.</summary>
internal sealed record Outcome(
    OdeProblem Problem, List<Row> Rows, SolveFailure Failure, string Warning, SolveStatistics Statistics)
{
    public SolveStatus Status => Failure?.Status ?? SolveStatus.Success;

    public double[] Column(string state)
    {
        int index = Problem.StateNames.ToList().IndexOf(state);
        return [.. Rows.Select(row => row.State[index])];
    }
}
