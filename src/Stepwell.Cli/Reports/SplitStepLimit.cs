using System.Text.Json;
using Stepwell.Analysis;
using Stepwell.Cli.Files;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Reports;

/// <summary>The stable step of a split method, which has no region: its picture is the factor of each step.</summary>
internal sealed class SplitStepLimit(string method, SplitStability stability) : IStepLimit
{
    private const double LargestFactorShown = 2, LeastMargin = 1e-4;

    // The search ends at the limit. These multiples of it show how steeply the factor goes on.
    private static readonly double[] Beyond = [1.05, 1.1, 1.2, 1.35, 1.5, 2];

    public void AddTo(Table table)
    {
        table.Add($"stable step of {method}", stability.LargestStep switch
        {
            0 => "none",
            double.PositiveInfinity => "no limit",
            var step => Wording.Number(step),
        } + $", at t = {Wording.Number(stability.Time, 6)}");
        foreach (string remark in stability.Remarks)
        {
            table.Add("", remark);
        }
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.Field("method", method);
        json.Field("stableStep", stability.LargestStep);
        json.Field("stableStepTime", stability.Time);
        json.Field("stableStepEstimated", stability.IsEstimate);
        json.Field("toleratedStep", stability.ToleratedStep);
        json.Field("remarks", stability.Remarks);
    }

    public double? StepAt(StiffnessSample sample) => null;

    public Panel ToPanel(double? step)
    {
        double limit = stability.ToleratedStep ?? stability.LargestStep, marked = step ?? limit;
        IEnumerable<double> further = limit is > 0 and < double.PositiveInfinity ? Beyond.Select(x => x * limit) : [];
        (double Step, double Factor)[] points =
        [
            .. stability.Tried
                .Concat(further.Concat(step is { } own ? [own] : []).Select(h => (h, stability.Amplification(h))))
                .Order(),
        ];
        bool isMarked = marked is > 0 and < double.PositiveInfinity;
        double[] steps = [.. points.Select(point => point.Step)];

        // The axis fits the factors, so that a weak instability shows too.
        double low = Math.Min(points.Min(point => point.Factor), 1);
        double high = Math.Clamp(points.Max(point => point.Factor), 1, LargestFactorShown);
        double margin = Math.Max(0.05 * (high - low), LeastMargin);
        (low, high) = (low - margin, high + margin);
        return new LineChart(
        [
            new("", steps, [.. points.Select(point => Math.Min(point.Factor, 10 * LargestFactorShown))]),
            new("", [steps[0], steps[^1]], [1, 1]) { Dashed = true, Color = "#808080" },
            .. isMarked
                ? [new("", [marked, marked], [low, high]) { Dashed = true, Color = "#d62728" }]
                : Array.Empty<Curve>(),
        ])
        {
            Title = $"{method}, {(isMarked ? $"h = {Wording.Number(marked, 3)}, " : "")}"
                + $"t = {Wording.Number(stability.Time)}",
            XLabel = "step h",
            YLabel = "largest factor per step",
            XScale = AxisScale.Log,
            YScale = AxisScale.Linear,
            YLimits = (low, high),
        };
    }
}
