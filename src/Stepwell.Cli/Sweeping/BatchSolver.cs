using System.Diagnostics;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Sweeping;

/// <summary>Solves batches of members, with an ensemble for each shape of the model that they ask for.</summary>
internal sealed class BatchSolver
{
    private const int MostShapesKept = 32;

    private readonly ModelFlags model;
    private readonly RowFlags rows;
    private readonly VariedNames names;
    private readonly SolveOptions options;
    private readonly Dictionary<string, Shape> shapes = [];
    private EnsembleSolution? solution;

    public BatchSolver(ModelFlags model, RowFlags rows, MemberSource source, SolveOptions options)
    {
        (this.model, this.rows, names, this.options) = (model, rows, new VariedNames(model, source), options);
        Shape first = ShapeOf(source.First);
        (Columns, Problem) = (first.Columns.Names, first.Problem);
    }

    /// <summary>The columns after the time.</summary>
    public string[] Columns { get; }

    /// <summary>The first member's.</summary>
    public OdeProblem Problem { get; }

    public SweepWork Work { get; } = new();

    /// <summary>How often each batch is solved, for the fastest time.</summary>
    public int Repeats { get; init; } = 1;

    public MemberResult[] Solve(double[][] members)
    {
        var results = new MemberResult[members.Length];
        foreach (IGrouping<string, int> group in Enumerable.Range(0, members.Length).GroupBy(k => KeyOf(members[k])))
        {
            int[] alike = [.. group];
            Shape shape = ShapeOf(members[alike[0]]);
            RequireSameColumns(shape, group.Key);
            double[] values = names.Changing.Length == 0
                ? Array.ConvertAll(alike, _ => shape.Problem.InitialState[0])
                : [.. alike.SelectMany(k => names.Changing.Select(column => members[k][column]))];
            EnsembleSolution solution = Run(shape.Ensemble, values);
            for (int k = 0; k < alike.Length; k++)
            {
                results[alike[k]] = ResultOf(solution, k, shape);
            }
        }

        return results;
    }

    /// <summary>A member that failed before its first row gets one at the failure, to carry its status.</summary>
    private static MemberResult ResultOf(EnsembleSolution solution, int member, Shape shape)
    {
        SolveFailure? failure = solution.Failure(member);
        int width = 1 + shape.Columns.Names.Length;
        double[] rows = new double[width * solution.RowCount(member)];
        for (int row = 0; row < solution.RowCount(member); row++)
        {
            rows[row * width] = solution.Time(member, row);
            shape.Columns.Pick(solution.State(member, row), solution.Outputs(member, row))
                .CopyTo(rows.AsSpan((row * width) + 1));
        }

        if (rows.Length == 0 && failure is not null)
        {
            double[] unknown = [.. shape.Problem.OutputNames.Select(_ => double.NaN)];
            rows = [failure.Time, .. shape.Columns.Pick(solution.StateAtFailure(member), unknown)];
        }

        string message = failure?.Message ?? solution.WarningOf(member) ?? "";
        return new MemberResult(failure?.Status ?? SolveStatus.Success, message, rows);
    }

    private EnsembleSolution Run(Ensemble ensemble, double[] values)
    {
        double[] seconds = new double[Repeats];
        for (int repeat = 0; repeat < Repeats; repeat++)
        {
            long start = Stopwatch.GetTimestamp();
            solution = ensemble.Solve(values, solution);
            seconds[repeat] = Stopwatch.GetElapsedTime(start).TotalSeconds;
        }

        Work.Add(solution!, seconds[0], seconds.Min());
        return solution!;
    }

    private string KeyOf(double[] member) => names.Shaping.Length == 0
        ? ""
        : string.Join(", ", names.Shaping.Select(column => $"{names.Names[column]} = {member[column]}"));

    private Shape ShapeOf(double[] member)
    {
        if (shapes.TryGetValue(KeyOf(member), out Shape? shape))
        {
            return shape;
        }

        if (shapes.Count == MostShapesKept)
        {
            shapes.Clear();
        }

        (OdeProblem problem, string[] varied) = names.Load(member);
        SolveOptions options = rows.PickTimes ? rows.AddTo(this.options, problem) : this.options;
        double end = model.Interval(problem, rows.Times).To;

        // An end that the model states may differ between members. With nothing else to vary, a state is set as it is.
        var ensemble = new Ensemble(problem, varied is [] ? [problem.StateNames[0]] : varied, options)
        {
            From = model.GivenInterval.From,
            To = model.GivenInterval.To ?? (end == problem.Interval?.To ? null : end),
        };
        return shapes[KeyOf(member)] = new Shape(problem, ensemble, rows.Columns(problem));
    }

    private void RequireSameColumns(Shape shape, string key)
    {
        if (!shape.Columns.Names.SequenceEqual(Columns))
        {
            throw new UsageException($"with {key} the model has other columns than for the first member. "
                + "Name columns that all members have with --select, or sweep each size by itself.");
        }
    }

    private sealed record Shape(OdeProblem Problem, Ensemble Ensemble, Columns Columns);
}
