using Stepwell.Systems;

namespace Stepwell.Ensembles;

/// <summary>
/// One thread's ordinary integrator, which solves a member from its start as if there were no ensemble.
/// </summary>
internal sealed class ScalarFallback(OdeProblem problem, SolveOptions options)
{
    private Integrator? integrator;
    private (double From, double To) interval;
    private Counters counters;

    public int Solved { get; private set; }

    public Counters Counters => counters;

    public string? Method => integrator?.Statistics.Method;

    /// <summary>The first warning of an integrator since <see cref="Clear"/>.</summary>
    public string? Warning { get; private set; }

    private Member Place => field ??= new Member(problem, options);

    public void Clear() => (Solved, counters, Warning) = (0, default, null);

    /// <summary>Solves members until none is left.</summary>
    public void Run(WorkQueue queue)
    {
        while (queue.TryTake(Place))
        {
            SolveInPlace(queue);
        }
    }

    /// <summary>Solves a member that has left its lane.</summary>
    public void Solve(WorkQueue queue, int member)
    {
        Place.Index = member;
        queue.Describe(Place);
        SolveInPlace(queue);
    }

    private void SolveInPlace(WorkQueue queue)
    {
        Integrator run = Begin();
        while (Place.IsWholeRun && run.NextRow())
        {
            queue.AddRow(Place.Index, run.Time, run.State, run.Outputs);
        }

        if (!Place.IsWholeRun)
        {
            AdvanceToEnd(run);
        }

        if (run.Failure is null)
        {
            queue.Finish(Place.Index, run.State, 0);
        }
        else
        {
            run.State.CopyTo(Place.State);
            queue.Fail(Place, run.Failure);
        }

        (Solved, Warning) = (Solved + 1, Warning ?? run.Warning);
        counters.Add(run.System.Context.Counters);
    }

    private void AdvanceToEnd(Integrator run)
    {
        try
        {
            run.AdvanceTo(Place.Interval.To);
        }
        catch (SolveException)
        {
            // The integrator keeps the failure.
        }
    }

    private Integrator Begin()
    {
        // Rows and the longest step follow from the interval of a whole run. A host's run has no end.
        (double From, double To) wanted = Place.IsWholeRun ? Place.Interval : (0, double.PositiveInfinity);
        if (integrator is null || wanted != interval)
        {
            SolveOptions own = options with { OutputTimes = Place.OutputTimes };
            (integrator, interval) = (new Integrator(problem, wanted.From, wanted.To, own), wanted);
        }

        integrator.Reset(Place.Interval, Place.Parameters, Place.State, isInitial: Place.IsWholeRun);
        return integrator;
    }
}
