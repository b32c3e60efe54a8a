namespace Stepwell.Tests.Integration.ThreeWays;

/// <summary>The three ways to run a case.</summary>
internal static class Ways
{
    /// <summary>With the case's rows; and, if it names none, also with a row after every step.</summary>
    public static IEnumerable<Outcome> BySolve(Case test, SolveOptions options)
    {
        OdeProblem problem = test.Problem ?? OdeProblem.Parse(test.Model, new() { Values = test.Parameters });
        yield return Solve(problem, options with { OutputTimes = Times(test, problem) });
        if (test.At is null)
        {
            yield return Solve(problem, options);
        }
    }

    /// <summary>As a host would: from row to row, or step by step if the case names no rows.</summary>
    public static Outcome BySteps(Case test, SolveOptions options)
    {
        OdeProblem problem = test.Problem ?? OdeProblem.Parse(test.Model);
        (double from, double to) = problem.Interval.Value;
        Integrator run = problem.CreateIntegrator(from, to, options);
        foreach ((string name, double value) in test.Parameters)
        {
            run.SetParameter(name, value);
        }

        List<Row> rows = [];
        try
        {
            foreach (double time in Times(test, problem).TakeWhile(_ => run.StoppedBy is null))
            {
                while (test.At is null && run.Step())
                {
                }

                run.AdvanceTo(time);
                rows.Add(new(run.Time, run.State.ToArray()));
            }
        }
        catch (SolveException exception)
        {
            Assert.Same(run.Failure, exception.Failure);
        }

        return new(problem, rows, run.Failure, run.Warning, run.Statistics);
    }

    /// <summary>As the only member of an ensemble, which takes a lane wherever the library gives it one.</summary>
    public static (Outcome Outcome, bool WasInLane) ByEnsemble(Case test, SolveOptions options)
    {
        OdeProblem problem = test.Problem ?? OdeProblem.Parse(test.Model);
        Dictionary<string, double> varied =
            test.Parameters.Count > 0 ? test.Parameters : new() { [problem.StateNames[0]] = problem.InitialState[0] };
        var ensemble = new Ensemble(problem, [.. varied.Keys], options with { OutputTimes = test.At, Threads = 1 });

        EnsembleSolution solution = ensemble.Solve([.. varied.Values]);

        IEnumerable<Row> rows = Enumerable.Range(0, solution.RowCount(0))
            .Select(row => new Row(solution.Time(0, row), solution.State(0, row).ToArray()));
        Outcome outcome = new(problem, [.. rows], solution.Failure(0), solution.Warning, solution.Statistics);
        return (outcome, solution.SolvedAlone == 0);
    }

    private static double[] Times(Case test, OdeProblem problem) => test.At ?? [problem.Interval.Value.To];

    private static Outcome Solve(OdeProblem problem, SolveOptions options)
    {
        Solution solution = problem.Solve(options);
        IEnumerable<Row> rows = solution.Partial.Times.Zip(solution.Partial.States, (t, state) => new Row(t, state));
        return new(problem, [.. rows], solution.Failure, solution.Warning, solution.Statistics);
    }
}
