using System.Diagnostics;
using Stepwell.Cli.Equilibria;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Commands;

/// <summary><c>stepwell equilibrium</c>: where a model comes to rest, and how that changes with a param.</summary>
internal sealed class EquilibriumCommand(Flags flags) : ICommand
{
    private readonly ModelFlags model = new(flags, hasEnd: false);
    private readonly Flag<string?> follow =
        flags.Text("--follow", "NAME",
            "Follow the equilibrium as this parameter changes, also through folds (tipping points).");

    private readonly Flag<double[]?> range =
        flags.Numbers("--range", "FIRST,LAST",
            "The range of that parameter. The branch starts at the first value.", Bounds.Any);

    private readonly Flag<double[]?> at = flags.Numbers(
        "--at", "V1,V2,...",
        "Write rows only at these values of the parameter, at folds and where the stability changes.", Bounds.Any);

    private readonly Flag<double?> period = flags.Number(
        "--periodic", "P",
        "For a model that is forced with period P, find the periodic solution instead of a steady state.",
        Bounds.Positive);

    private readonly Flag<string?> select = RowFlags.Select(flags);
    private readonly Flag<string?> outFile = RowFlags.Out(flags);
    private readonly Flag<string?> plot = flags.Plot("the branch, or the one equilibrium,");
    private readonly ToleranceFlags tolerances = new(flags);
    private readonly Flag<int?> maxSteps = flags.Count(
        "--max-steps",
        "Give up if there is no steady state after N steps. Default: a million, or fewer for a large model.");

    private readonly Flag<string?> stats = flags.OutputFile("--stats",
        "Write the work counters and the timing as JSON.");

    public string[] Examples =>
    [
        "stepwell equilibrium robertson",
        "stepwell equilibrium snowball --follow S0 --range 2000,1100 --select mean --plot loop.png",
    ];

    public ExitCode Run(Terminal terminal)
    {
        CheckFlags();
        SolveOptions options = tolerances.AddTo(new SolveOptions()) with
        {
            MaxSteps = maxSteps.Value,
            CancellationToken = terminal.CatchInterrupt(),
        };
        OdeProblem problem = follow.Value is { } name ? model.Load([name], [new(name, range.Value![0])]) : model.Load();
        problem = problem with { Interval = (model.Start(problem), double.PositiveInfinity) };
        var columns = new Columns(problem.StateNames, problem.OutputNames, select.Value);
        long start = Stopwatch.GetTimestamp();
        EquilibriumResult result = follow.IsGiven ? Follow(problem, options, terminal) : Find(problem, options);
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        Write(result, columns, terminal);
        foreach (string line in result.Summary(model.Name, period.IsGiven ? "cycle" : "equilibrium", seconds))
        {
            terminal.Tell(line);
        }

        if (stats.Value is { } path)
        {
            OutputFile.WriteAll(path, Json.Object(json => result.WriteFields(json, seconds)));
        }

        if (result.Warning is { } warning)
        {
            terminal.Warn(warning);
        }

        if (result.Failure is { } failure)
        {
            terminal.Error(failure.Message);
        }

        return result.Failure is null ? ExitCode.Success : ExitCode.Failed;
    }

    private void CheckFlags()
    {
        Flag? stray = Array.Find<Flag>([range, at], flag => flag.IsGiven);
        string? mistake = follow.Value is not { } name ? (stray is null ? null : $"{stray.Name} needs --follow NAME.")
            : range.Value is not [var first, var last] ? $"--follow {name} needs two values, as in --range 0,10."
            : first == last ? "--range needs two different values."
            : model.Sets(name) ? $"'{name}' is followed, and also given by --set. Keep one."
            : null;
        if (mistake is not null)
        {
            throw new UsageException(mistake);
        }
    }

    private EquilibriumResult Find(OdeProblem problem, SolveOptions options)
    {
        var found = Equilibrium.Find(problem, options, period.Value);
        EquilibriumRow[] rows = found.Failure is not null ? []
            : [new(double.NaN, found.State.ToArray(), found.Outputs.ToArray(), found.UnstableModes)];
        return new(null, rows, found.Failure, found.Warning, found.Statistics);
    }

    private EquilibriumResult Follow(OdeProblem problem, SolveOptions options, Terminal terminal)
    {
        (double first, double last) = (range.Value![0], range.Value[1]);
        using ProgressBar bar = terminal.StartProgress(model.Name);
        string name = problem.ParameterNames is [var only] ? only : throw new UsageException(
            $"--follow takes one param that is a plain number, and '{follow.Value}' is none. To follow an initial "
            + "value, give it by a param, as in 'state a = a0'.");
        var branch = Branch.Follow(problem, name, first, last, new BranchOptions
        {
            Solver = options with { Progress = new Share(bar, first, last) },
            Period = period.Value,
            At = at.Value,
        });
        EquilibriumRow[] rows = [.. branch.Points.Select(EquilibriumRow.Of)];
        return new(name, rows, branch.Failure, branch.Warning, branch.Statistics);
    }

    private void Write(EquilibriumResult result, Columns columns, Terminal terminal)
    {
        // An earlier result stays in its file if there is nothing to put in its place.
        if (result.Rows.Length == 0)
        {
            return;
        }

        using (var file = OutputFile.Create(outFile.Value, terminal))
        {
            EquilibriumTable.Write(file, outFile.Value, model.Name, result.Only(at.Value), columns);
        }

        if (plot.Value is { } path)
        {
            var picture = new EquilibriumPlot(result, columns, model.Name);
            picture.Save(path);
            if (picture.LeavesSomeOut)
            {
                terminal.Tell("The plot shows only some of the columns. Choose them with --select.");
            }
        }
    }

    private sealed class Share(ProgressBar bar, double first, double last) : IProgress<double>
    {
        public void Report(double value) => bar.Report((value - first) / (last - first));
    }
}
