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

    private readonly ModelFlags model = new(flags);

    private readonly Flag<string> methodNames = flags.Repeated(
        "--method", "NAME,NAME,...",
        $"The methods to measure, as names or method files. Default: {DefaultMethods}.", DefaultMethods,
        words => string.Join(',', words));

    private readonly Flag<double?> theta = flags.Number("--theta", "X",
        "The implicit weight of the method theta: 0 is forward Euler, 1 is backward Euler.", Bounds.Between(0, 1));

    private readonly Flag<double?> step =
        flags.Number("--step", "H", "The longest fixed step. Default: a quarter of the interval.", Bounds.Positive);

    private readonly Flag<int?> halvings =
        flags.Count("--halvings",
            "How many times to halve the step. Default: until the order of convergence is clear.", most: 24);

    private readonly Flag<double?> scale =
        flags.Number("--scale", "X", "Measure errors relative to X + |y|. Default: 1e-3.", Bounds.Positive);

    private readonly Flag<bool> json = flags.Json();
    private readonly Flag<string?> plot = flags.Plot("the error against the step size and against the work");

    public string[] Examples =>
    [
        "stepwell converge hires --method rodas5p,radau5,bdf --plot hires.png",
        "stepwell converge prothero-robinson --method gauss4,sdirk4,dirk-wso3 --step 0.1 --halvings 4",
    ];

    public ExitCode Run(Terminal terminal)
    {
        Method[] methods = MethodChoice.List(methodNames.Value, theta.Value);
        OdeProblem problem = model.Load();
        (double from, double to) = model.Interval(problem);
        var options = new SolveOptions();
        options = options with { AbsoluteTolerance = scale.Value * options.RelativeTolerance };
        var study = new ConvergenceStudy(problem, from, to, options);
        var report = new ConvergenceReport(study.ErrorFloor);
        using (ProgressBar bar = terminal.StartProgress(model.Name))
        {
            foreach ((int done, Method method) in methods.Index())
            {
                bar.Report((double)done / methods.Length);
                report.Add(study.HalveSteps(method, step.Value, halvings.Value), study.TightenTolerance(method));
            }
        }

        if (json.Value)
        {
            terminal.PrintJson(report.WriteJson);
        }
        else
        {
            report.Print(terminal);
        }

        if (plot.Value is { } path)
        {
            report.ToFigure(model.Name).Save(path);
        }

        return ExitCode.Success;
    }
}
