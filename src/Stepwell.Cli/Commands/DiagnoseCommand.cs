using Stepwell.Analysis;
using Stepwell.Cli.Reports;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Commands;

/// <summary><c>stepwell diagnose</c>: how stiff a model is, because of what, and which method suits it.</summary>
internal sealed class DiagnoseCommand(Flags flags) : ICommand
{
    private readonly ModelFlags _model = new(flags);
    private readonly Flag<double?> _at =
        flags.Number("--at", "T", "Look at this time. Default: the stiffest.", Bounds.Any);

    private readonly Flag<string?> _method =
        flags.Text("--method", "NAME", "The method whose largest stable step is wanted. Default: forward-euler.");

    private readonly Flag<double?> _theta = flags.Number("--theta", "X", "For --method theta.", Bounds.Between(0, 1));

    private readonly Flag<double?> _step =
        flags.Number("--step", "H", "The step that scales the plot. Default: the largest stable one.", Bounds.Positive);

    private readonly ToleranceFlags _tolerances = new(flags);
    private readonly Flag<bool> _json = flags.Json();
    private readonly Flag<string?> _plot = flags.Plot("the spectrum over the stability region, and the timescales");

    public string[] Examples =>
    [
        "stepwell diagnose robertson",
        "stepwell diagnose hires --method rk4 --at 5 --plot hires.png",
    ];

    public ExitCode Run(Terminal terminal)
    {
        string name = _method.Value ?? (_theta.IsGiven ? "theta" : "forward-euler");
        Method method = MethodChoice.List(name, _theta.Value) is [var one]
            ? one
            : throw new UsageException("--method takes one method here.");
        var region = StabilityRegion.Of(method);
        OdeProblem problem = _model.Load();
        (double from, double to) = _model.Interval(problem, _at.Value is { } at ? [at] : null);
        var diagnosis = Diagnosis.Of(problem, from, to, _tolerances.AddTo(new SolveOptions()), _at.Value);
        var report = new DiagnosisReport(diagnosis, problem.StateNames, method.Name, region);
        if (_json.Value)
        {
            terminal.PrintJson(report.WriteJson);
        }
        else
        {
            terminal.Print(report.ToTable(isStiffest: !_at.IsGiven));
        }

        if (_plot.Value is { } path)
        {
            report.ToFigure(_model.Name, _step.Value).Save(path);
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
