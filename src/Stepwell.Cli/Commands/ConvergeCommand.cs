using Stepwell.Analysis;
using Stepwell.Cli.Reports;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Commands;

/// <summary>
/// <c>stepwell converge</c>: the order that methods really show on a model, and their error against work.
/// </summary>
internal sealed class ConvergeCommand(Flags flags) : ICommand
{
    private const string DefaultMethods = "trbdf2,esdirk4,rodas5p,radau5";

    private readonly ModelFlags _model = new(flags);

    private readonly Flag<string> _methods = flags.Repeated(
        "--method", "NAME,NAME,...", $"Names or method files. Default: {DefaultMethods}.", DefaultMethods,
        words => string.Join(',', words));

    private readonly Flag<double?> _theta = flags.Number("--theta", "X", "For the method theta.", Bounds.Between(0, 1));

    private readonly Flag<double?> _step =
        flags.Number("--step", "H", "The longest fixed step. Default: a quarter of the interval.", Bounds.Positive);

    private readonly Flag<int?> _halvings =
        flags.Count("--halvings", "How often to halve it. Default: until the order shows.", most: 24);

    private readonly Flag<double?> _scale =
        flags.Number("--scale", "X", "Errors are relative to X + |y|. Default: 1e-3.", Bounds.Positive);

    private readonly Flag<bool> _json = flags.Json();
    private readonly Flag<string?> _plot = flags.Plot("error against step, and against work");

    public string[] Examples =>
    [
        "stepwell converge hires --method rodas5p,radau5,bdf --plot hires.png",
        "stepwell converge prothero-robinson --method gauss4,sdirk4,dirk-wso3 --step 0.1 --halvings 4",
    ];

    public ExitCode Run(Terminal terminal)
    {
        Method[] methods = MethodChoice.List(_methods.Value, _theta.Value);
        OdeProblem problem = _model.Load();
        (double from, double to) = _model.Interval(problem);
        var options = new SolveOptions();
        options = options with { AbsoluteTolerance = _scale.Value * options.RelativeTolerance };
        var study = new ConvergenceStudy(problem, from, to, options);
        var report = new ConvergenceReport(study.ErrorFloor);
        using (ProgressBar bar = terminal.StartProgress(_model.Name))
        {
            foreach ((int done, Method method) in methods.Index())
            {
                bar.Report((double)done / methods.Length);
                report.Add(study.HalveSteps(method, _step.Value, _halvings.Value), study.TightenTolerance(method));
            }
        }

        if (_json.Value)
        {
            terminal.PrintJson(report.WriteJson);
        }
        else
        {
            report.Print(terminal);
        }

        if (_plot.Value is { } path)
        {
            report.ToFigure(_model.Name).Save(path);
        }

        return ExitCode.Success;
    }
}
