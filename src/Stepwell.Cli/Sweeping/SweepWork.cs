using System.Text.Json;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Sweeping;

/// <summary>What all members of a sweep have cost, for people and for <c>--stats</c>.</summary>
internal sealed class SweepWork
{
    private static readonly string[] Fields =
    [
        "members", "solvedAlone", "steps", "rejectedSteps", "rhsEvaluations", "jacobianEvaluations", "factorizations",
        "newtonIterations", "linearIterations", "events",
    ];

    private readonly double[] totals = new double[Fields.Length];
    private readonly double[] firstAndFastestSeconds = new double[2];
    private SolveStatistics last;

    // The largest estimated error of a member that succeeded; negative while there is none.
    private double largestError = -1;

    public string? Warning { get; private set; }

    private double? EstimatedError => largestError < 0 ? null : largestError;

    public void Add(EnsembleSolution solution, double firstSeconds, double fastestSeconds)
    {
        (last, Warning) = (solution.Statistics, Warning ?? solution.Warning);
        ReadOnlySpan<long> counts =
        [
            solution.Count, solution.SolvedAlone, last.Steps, last.RejectedSteps, last.RhsEvaluations,
            last.JacobianEvaluations, last.Factorizations, last.NewtonIterations, last.LinearIterations,
                last.Events,
        ];
        for (int k = 0; k < counts.Length; k++)
        {
            totals[k] += counts[k];
        }

        for (int member = 0; member < solution.Count; member++)
        {
            double? error = solution.Failure(member) is null ? solution.EstimatedError(member) : null;
            largestError = Math.Max(largestError, error ?? -1);
        }

        firstAndFastestSeconds[0] += firstSeconds;
        firstAndFastestSeconds[1] += fastestSeconds;
    }

    /// <summary>Adds the work of the other ranks.</summary>
    public void Join(Ranks ranks)
    {
        ranks.Sum(totals);
        ranks.Max(firstAndFastestSeconds);
        ranks.Max(new Span<double>(ref largestError));
    }

    public string Summary(string model)
    {
        (long members, long alone, long steps) = ((long)totals[0], (long)totals[1], (long)totals[2]);
        string how = alone == 0 ? "in lanes" : alone == members ? "one by one" : $"in lanes ({alone:N0} alone)";
        return $"{model}: {Wording.Count(members, "member")} {how}, {Wording.Count(steps, "step")}, "
            + $"{Wording.Duration(firstAndFastestSeconds[1])} on {Wording.Count(last.Threads, "thread")}"
            + SolveReport.ErrorClause(hasSucceeded: true, EstimatedError);
    }

    public void WriteFields(Utf8JsonWriter json)
    {
        json.Field("method", last.Method);
        for (int k = 0; k < Fields.Length; k++)
        {
            json.WriteNumber(Fields[k], (long)totals[k]);
        }

        json.WriteNumber("threads", last.Threads);
        json.Field("firstSolveSeconds", firstAndFastestSeconds[0]);
        json.Field("solveSeconds", firstAndFastestSeconds[1]);
        json.Field("estimatedError", EstimatedError);
    }
}
