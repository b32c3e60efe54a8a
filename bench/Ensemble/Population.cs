namespace Stepwell.Bench;

/// <summary>The steps of all members, and the rows of the first.</summary>
internal sealed record Outcome(long Steps, double[][] Rows);

/// <summary>
/// Members whose initial values differ by up to 30 %, and whose TEMP, if the model has one, by up to 15 K. The first
/// is the model as written, so that its error can be read from the reference.
/// </summary>
internal sealed class Population
{
    private readonly OdeProblem problem;
    private readonly string[] parameters;
    private readonly double[][] states, temperatures;

    public Population(string path, int count)
    {
        parameters = [.. OdeProblem.Load(path).ParameterNames.Where(name => name == "TEMP")];
        problem = OdeProblem.Load(path, new ModelOptions { VariableParameters = parameters });
        var random = new Random(1);
        double Spread(int member) => member == 0 ? 0 : (2 * random.NextDouble()) - 1;
        int[] members = [.. Enumerable.Range(0, count)];
        states = Array.ConvertAll(
            members, m => Array.ConvertAll(problem.InitialState.ToArray(), y => y * (1 + (0.3 * Spread(m)))));
        temperatures = Array.ConvertAll(members, m => Array.ConvertAll(parameters, _ => 300 + (15 * Spread(m))));
    }

    public int Count => states.Length;

    public Func<Outcome> Sweep(SolveOptions options)
    {
        var ensemble = new Ensemble(problem, [.. parameters, .. problem.StateNames], options);
        double[] values = [.. temperatures.Zip(states).SelectMany(member => member.First.Concat(member.Second))];
        EnsembleSolution solution = null;
        return () =>
        {
            solution = ensemble.Solve(values, solution);
            return Enumerable.Range(0, Count).Select(solution.Failure).FirstOrDefault(f => f is not null) is { } failure
                ? throw new SolveException(failure)
                : new(solution.Statistics.Steps,
                    [.. options.OutputTimes.Select((_, row) => solution.State(0, row).ToArray())]);
        };
    }

    /// <summary>The output times must be multiples of the coupling step.</summary>
    public Func<Outcome> Cells(SolveOptions options, double couplingStep)
    {
        var cells = new CellEnsemble(problem, Count, parameters, options);
        double[] values = [.. temperatures.SelectMany(own => own)];
        return () =>
        {
            double[] field = [.. states.SelectMany(own => own)];
            (long steps, List<double[]> rows) = (0, []);
            cells.StepSizes.Clear();
            for (double t = problem.Interval.Value.From; t < options.OutputTimes[^1]; t += couplingStep)
            {
                cells.Advance(t, t + couplingStep, field, values);
                steps += cells.Statistics.Steps;
                if (options.OutputTimes.Contains(t + couplingStep))
                {
                    rows.Add(field[..problem.Size]);
                }
            }

            return new(steps, [.. rows]);
        };
    }
}
