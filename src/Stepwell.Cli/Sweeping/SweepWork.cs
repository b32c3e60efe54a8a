using System.Text.Json;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Sweeping;

/// <summary>What all members of a sweep have cost, for people and for <c>--stats</c>.</summary>
internal sealed class SweepWork
{
    private static readonly string[] Fields =
    [
        "members", "solvedAlone", "steps", "rejectedSteps", "rhsEvaluations", "jacobianEvaluations", "factorizations",
        "newtonIterations", "linearIterations", "events",
    ];

    private readonly double[] _counts = new double[Fields.Length];
    private readonly double[] _firstAndFastestSeconds = new double[2];
    private SolveStatistics _last;

    public string? Warning { get; private set; }

    public void Add(EnsembleSolution solution, double firstSeconds, double fastestSeconds)
    {
        (_last, Warning) = (solution.Statistics, Warning ?? solution.Warning);
        ReadOnlySpan<long> counts =
        [
            solution.Count, solution.SolvedAlone, _last.Steps, _last.RejectedSteps, _last.RhsEvaluations,
            _last.JacobianEvaluations, _last.Factorizations, _last.NewtonIterations, _last.LinearIterations,
                _last.Events,
        ];
        for (int k = 0; k < counts.Length; k++)
        {
            _counts[k] += counts[k];
        }

        _firstAndFastestSeconds[0] += firstSeconds;
        _firstAndFastestSeconds[1] += fastestSeconds;
    }

    /// <summary>Adds the work of the other ranks.</summary>
    public void Join(Ranks ranks)
    {
        ranks.Sum(_counts);
        ranks.Max(_firstAndFastestSeconds);
    }

    public string Summary(string model)
    {
        (long members, long alone, long steps) = ((long)_counts[0], (long)_counts[1], (long)_counts[2]);
        string how = alone == 0 ? "in lanes" : alone == members ? "one by one" : $"in lanes ({alone:N0} alone)";
        return $"{model}: {Wording.Count(members, "member")} {how}, {Wording.Count(steps, "step")}, "
            + $"{Wording.Duration(_firstAndFastestSeconds[1])} on {Wording.Count(_last.Threads, "thread")}";
    }

    public void WriteFields(Utf8JsonWriter json)
    {
        json.Field("method", _last.Method);
        for (int k = 0; k < Fields.Length; k++)
        {
            json.WriteNumber(Fields[k], (long)_counts[k]);
        }

        json.WriteNumber("threads", _last.Threads);
        json.Field("firstSolveSeconds", _firstAndFastestSeconds[0]);
        json.Field("solveSeconds", _firstAndFastestSeconds[1]);
    }
}
