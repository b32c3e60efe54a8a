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
        Solved++;
        GlobalTolerance? bound = options.Control == ErrorControl.Global ? new(problem, OwnOptions(), Start) : null;
        counters.Add(bound?.Work ?? default);
        if (bound?.Failure is { } refusal)
        {
            queue.Fail(Place, refusal);
            return;
        }

        Integrator run = bound is null ? Begin() : integrator = Start(bound.Options);
        while (Place.IsWholeRun && run.NextRow())
        {
            queue.AddRow(Place.Index, run.Time, run.State, run.Outputs);
        }

        if (!Place.IsWholeRun)
        {
            run.TryAdvanceTo(Place.Interval.To);
        }

        string? warning = run.WarningOfRun;
        queue.Assess(Place.Index, bound?.Error ?? run.EstimatedError, warning);
        if (run.Failure is null)
        {
            queue.Finish(Place.Index, run.State, 0);
        }
        else
        {
            run.State.CopyTo(Place.State);
            queue.Fail(Place, run.Failure);
        }

        Warning ??= warning;
        counters.Add(run.Work);
    }

    private SolveOptions OwnOptions() => options with { OutputTimes = Place.OutputTimes };

    /// <summary>A new run of the member, with other options.</summary>
    private Integrator Start(SolveOptions settings) =>
        AtStart(new Integrator(problem, Place.Interval.From, Place.Interval.To, settings));

    private Integrator Begin()
    {
        // Rows and the longest step follow from the interval of a whole run. A host's run has no end.
        (double From, double To) wanted = Place.IsWholeRun ? Place.Interval : (0, double.PositiveInfinity);
        if (integrator is null || wanted != interval)
        {
            (integrator, interval) = (new Integrator(problem, wanted.From, wanted.To, OwnOptions()), wanted);
        }

        return AtStart(integrator);
    }

    private Integrator AtStart(Integrator run)
    {
        run.Reset(Place.Interval, Place.Parameters, Place.State, isInitial: Place.IsWholeRun);
        return run;
    }
}
