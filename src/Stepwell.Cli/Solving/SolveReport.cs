using System.Text.Json;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary>How a solve ended and what it cost, for people and for <c>--stats</c>.</summary>
internal sealed record SolveReport(SolveStatus Status, SolveStatistics Work)
{
    /// <summary>Loading, differentiating and compiling.</summary>
    public double SetupSeconds { get; init; }

    public double FirstSolveSeconds { get; init; }

    /// <summary>The fastest of the repeats.</summary>
    public double SolveSeconds { get; init; }

    /// <summary>The true error, if it was estimated.</summary>
    public double? EstimatedError { get; init; }

    /// <summary>The search for a cycle that went before.</summary>
    public PeriodicSearch? Search { get; init; }

    /// <summary>The work of a search for a cycle or for tolerances, which is counted in.</summary>
    public SolveStatistics EarlierWork { get; init; }

    /// <summary>A status as JSON and CSV have it: "success", or the kind of failure.</summary>
    public static string Word(SolveStatus status) => Wording.Hyphenate(status.ToString());

    public string Summary(string model, double from, double reached) =>
        $"{model}: t = {Wording.Number(from, 10)} to {Wording.Number(reached, 10)} "
        + $"in {Wording.Count(Work.Steps, "step")} of {Work.Method} ({Work.RejectedSteps:N0} rejected), "
        + Wording.Duration(SolveSeconds) + ErrorClause(Status == SolveStatus.Success, EstimatedError);

    /// <summary>The end of a summary line. A run that has failed has no error worth a figure.</summary>
    public static string ErrorClause(bool hasSucceeded, double? error) => error switch
    {
        _ when !hasSucceeded => "",
        null => ", error not estimated",
        _ => $", estimated error {Wording.Number(error.Value, 1)}",
    };

    public void WriteFields(Utf8JsonWriter json)
    {
        WriteWork(json, Status, Work, EarlierWork);
        json.Field("setupSeconds", SetupSeconds);
        json.Field("firstSolveSeconds", FirstSolveSeconds);
        json.Field("solveSeconds", SolveSeconds);
        json.Field("estimatedError", EstimatedError);
        if (Search is not null)
        {
            json.WriteNumber("periods", Search.Periods);
            json.Field("distance", Search.Distance);
            json.Field("multiplier", Search.Multiplier);
        }
    }

    /// <summary>The reports of several runs, and the status of them all.</summary>
    public static void WriteAll(Utf8JsonWriter json, SolveStatus status, List<(string Name, SolveReport Report)> runs)
    {
        json.Field("status", Word(status));
        json.Objects("runs", runs, run =>
        {
            json.Field("name", run.Name);
            run.Report.WriteFields(json);
        });
    }

    public static void WriteWork(
        Utf8JsonWriter json, SolveStatus status, SolveStatistics work, SolveStatistics earlier = default)
    {
        json.Field("status", Word(status));
        json.Field("method", work.Method);
        json.WriteNumber("steps", work.Steps + earlier.Steps);
        json.WriteNumber("rejectedSteps", work.RejectedSteps + earlier.RejectedSteps);
        json.WriteNumber("rhsEvaluations", work.RhsEvaluations + earlier.RhsEvaluations);
        json.WriteNumber("jacobianEvaluations", work.JacobianEvaluations + earlier.JacobianEvaluations);
        json.WriteNumber("factorizations", work.Factorizations + earlier.Factorizations);
        json.WriteNumber("newtonIterations", work.NewtonIterations + earlier.NewtonIterations);
        json.WriteNumber("linearIterations", work.LinearIterations + earlier.LinearIterations);
        json.WriteNumber("events", work.Events + earlier.Events);
        json.WriteNumber("threads", work.Threads);
    }
}
