using System.Text.Json;
using Stepwell.Analysis;
using Stepwell.Cli.Files;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Reports;

/// <summary>A convergence study as tables, as JSON and as a picture.</summary>
internal sealed class ConvergenceReport(double errorFloor)
{
    private readonly List<(OrderObservation Fixed, IReadOnlyList<ConvergenceRun> Adaptive)> methods = [];

    public void Add(OrderObservation fixedSteps, IReadOnlyList<ConvergenceRun> adaptive) =>
        methods.Add((fixedSteps, adaptive));

    public void Print(Terminal terminal)
    {
        var steps = new Table("method", "step", "error", "order", "");
        var work = new Table("method", "rtol", "error", "steps", "evaluations", "ms", "");
        var verdicts = new Table("method", "order", "observed", "");
        foreach ((OrderObservation observation, IReadOnlyList<ConvergenceRun> adaptive) in methods)
        {
            string name = observation.Method.Name;
            foreach (ConvergenceRun run in observation.Runs)
            {
                steps.Add(name, run.Setting, Error(run), Order(run.ObservedOrder), Trouble(run));
            }

            foreach (ConvergenceRun run in adaptive)
            {
                (SolveStatistics done, string time) = (run.Statistics, Wording.Number(1e3 * run.Seconds, 2));
                work.Add(name, run.Setting, Error(run), done.Steps, done.RhsEvaluations, time, Trouble(run));
            }

            verdicts.Add(name, observation.Method.Order, Order(observation.ObservedOrder), Verdict(observation));
        }

        terminal.Print($"Fixed steps\n{steps.Render()}\n\nError control\n{work.Render()}\n\n{verdicts.Render()}\n");
        terminal.Print($"Errors are those at the end. Below {Wording.Number(errorFloor, 2)} they are noise.");
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.Field("errorFloor", errorFloor);
        json.Objects("methods", methods, entry =>
        {
            json.Field("name", entry.Fixed.Method.Name);
            json.Field("order", entry.Fixed.Method.Order);
            json.Field("observedOrder", entry.Fixed.ObservedOrder);
            json.Field("orderReduction", entry.Fixed.IsReduced);
            json.Objects("fixedSteps", entry.Fixed.Runs, run =>
            {
                WriteRun("step", run);
                json.Field("observedOrder", run.ObservedOrder);
            });
            json.Objects("workPrecision", entry.Adaptive, run => WriteRun("rtol", run));
        });

        void WriteRun(string setting, ConvergenceRun run)
        {
            json.Field(setting, run.Setting);
            json.Field("status", SolveReport.Word(run.Status));
            json.Field("error", run.Error);
            json.Field("steps", run.Statistics.Steps);
            json.Field("rhsEvaluations", run.Statistics.RhsEvaluations);
            json.Field("seconds", run.Seconds);
        }
    }

    public Figure ToFigure(string model)
    {
        IEnumerable<Curve> orders = methods.Select(entry => Errors(
            $"{entry.Fixed.Method}: order {Order(entry.Fixed.ObservedOrder)} of {entry.Fixed.Method.Order}",
            entry.Fixed.Runs,
            run => run.Setting));
        return new Figure(
            Chart("fixed steps", "step", orders),
            Chart("error control", "evaluations of the right side", Work(run => run.Statistics.RhsEvaluations)),
            Chart("error control", "seconds", Work(run => run.Seconds)))
        {
            PanelHeight = 320,
        };

        IEnumerable<Curve> Work(Func<ConvergenceRun, double> cost) =>
            methods.Select(entry => Errors(entry.Fixed.Method.Name, entry.Adaptive, cost));

        LineChart Chart(string title, string label, IEnumerable<Curve> curves) => new([.. curves])
        {
            Title = $"{model}: {title}",
            XLabel = label,
            YLabel = "error at the end",
            XScale = AxisScale.Log,
            YScale = AxisScale.Log,
        };
    }

    /// <summary>Runs that blew up would squeeze the rest out of the picture.</summary>
    private static Curve Errors(string name, IReadOnlyList<ConvergenceRun> runs, Func<ConvergenceRun, double> x) =>
        new(name, [.. runs.Select(x)], [.. runs.Select(run => run.Error < 100 ? run.Error.Value : double.NaN)])
        {
            Markers = true,
        };

    private static string Order(double? order) => order is { } value ? $"{value:0.00}" : "-";

    private static string Error(ConvergenceRun run) => $"{run.Error:0.0e0;;0}";

    private static string Trouble(ConvergenceRun run) =>
        run.Status == SolveStatus.Success ? "" : SolveReport.Word(run.Status);

    private static string Verdict(OrderObservation observation) =>
        observation.Runs.Count == 0 ? "of variable order, so not run in fixed steps"
        : observation.ObservedOrder is null ? "no steady order above the noise: try another --step or --to"
        : observation.IsReduced ? "order reduction: stiffness, or a solution that is not smooth"
        : "";
}
