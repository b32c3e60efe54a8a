using Stepwell.Analysis;
using Stepwell.Cli.Reports;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Commands;

/// <summary><c>stepwell diagnose</c>: how stiff a model is, because of what, and which method suits it.</summary>
internal sealed class DiagnoseCommand(Flags flags) : ICommand
{
    private readonly ModelFlags model = new(flags);
    private readonly Flag<double?> atTime =
        flags.Number("--at", "T", "Look at this time. Default: the stiffest.", Bounds.Any);

    private readonly Flag<string?> methodName =
        flags.Text("--method", "NAME", "The method whose largest stable step is wanted. Default: forward-euler.");

    private readonly Flag<double?> theta = flags.Number("--theta", "X", "For --method theta.", Bounds.Between(0, 1));

    private readonly Flag<double?> step =
        flags.Number("--step", "H", "The step that scales the plot. Default: the largest stable one.", Bounds.Positive);

    private readonly ToleranceFlags tolerances = new(flags);
    private readonly Flag<bool> json = flags.Json();
    private readonly Flag<string?> plot = flags.Plot("the spectrum over the stability region, and the timescales");

    public string[] Examples =>
    [
        "stepwell diagnose robertson",
        "stepwell diagnose hires --method rk4 --at 5 --plot hires.png",
    ];

    public ExitCode Run(Terminal terminal)
    {
        string name = methodName.Value ?? (theta.IsGiven ? "theta" : "forward-euler");
        Method method = MethodChoice.List(name, theta.Value) is [var one]
            ? one
            : throw new UsageException("--method takes one method here.");
        var region = StabilityRegion.Of(method);
        OdeProblem problem = model.Load();
        (double from, double to) = model.Interval(problem, atTime.Value is { } at ? [at] : null);
        var diagnosis = Diagnosis.Of(problem, from, to, tolerances.AddTo(new SolveOptions()), atTime.Value);
        var report = new DiagnosisReport(diagnosis, problem.StateNames, method.Name, region);
        if (json.Value)
        {
            terminal.PrintJson(report.WriteJson);
        }
        else
        {
            terminal.Print(report.ToTable(isStiffest: !atTime.IsGiven));
        }

        if (plot.Value is { } path)
        {
            report.ToFigure(model.Name, step.Value).Save(path);
        }

        if (diagnosis.Point.Spectrum.IsEstimate)
        {
            terminal.Tell($"With {problem.Size:N0} states, only the two ends of the spectrum were estimated, "
                + "by Arnoldi's iteration.");
        }

        if (diagnosis.Failure is { } failure)
        {
            terminal.Error($"{failure.Message} The diagnosis covers the run up to there.");
            return ExitCode.Failed;
        }

        return ExitCode.Success;
    }
}
