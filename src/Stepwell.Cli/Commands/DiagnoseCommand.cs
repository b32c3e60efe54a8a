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
        flags.Number("--at", "T",
            "Analyse the model at this time. Default: the time at which it is stiffest.", Bounds.Any);

    private readonly Flag<string?> methodName =
        flags.Text("--method", "NAME", "Find the largest stable step of this method. Default: forward-euler.");

    private readonly Flag<double?> theta =
        flags.Number("--theta", "X", "The implicit weight of --method theta or semi-implicit.", Bounds.Between(0, 1));

    private readonly Flag<int?> substeps = flags.Count(
        "--substeps",
        "The number of fast substeps per step of a split-explicit method. Default: as many as are needed.");

    private readonly Flag<double?> step =
        flags.Number("--step", "H",
            "The step size for the stability plot. Default: the largest stable step.", Bounds.Positive);

    private readonly ToleranceFlags tolerances = new(flags);
    private readonly Flag<bool> json = flags.Json();
    private readonly Flag<string?> plot = flags.Plot("the stability of the method, the timescales and the stiffness");

    public string[] Examples =>
    [
        "stepwell diagnose robertson",
        "stepwell diagnose hires --method rk4 --at 5 --plot hires.png",
        "stepwell diagnose waves-in-a-wind --method ark3",
    ];

    public ExitCode Run(Terminal terminal)
    {
        Method method = ChosenMethod();
        if (substeps.IsGiven && method is not (SplitExplicitMethod or MultirateMethod))
        {
            throw new UsageException($"--substeps belongs to a split-explicit method, not to {method.Name}.");
        }

        StabilityRegion? region = SplitStability.AppliesTo(method) ? null : StabilityRegion.Of(method);
        OdeProblem problem = model.Load();
        (double from, double to) = model.Interval(problem, atTime.Value is { } at ? [at] : null);
        var diagnosis = Diagnosis.Of(problem, from, to, tolerances.AddTo(new SolveOptions()), atTime.Value);
        IStepLimit limit = region is null
            ? new SplitStepLimit(method.Name, diagnosis.StabilityOf(method, substeps.Value))
            : new RegionStepLimit(method.Name, region, diagnosis.Point);
        var report = new DiagnosisReport(diagnosis, problem.StateNames, limit);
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

    private Method ChosenMethod() => (methodName.Value ?? (theta.IsGiven ? "theta" : "forward-euler")) switch
    {
        "semi-implicit" when theta.Value is { } offCentring => new SemiImplicitMethod(offCentring),
        var name when MethodChoice.List(name, theta.Value) is [var one] => one,
        _ => throw new UsageException("--method takes one method here."),
    };
}
