using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>The events of a model and then those of the user: which have become due, and what they do.</summary>
internal sealed class EventRules
{
    // An event that fires again within this share of its time is only the echo of its own action.
    private const double Rebound = 1e-12;

    private readonly SolveContext context;
    private readonly Agenda agenda;
    private readonly SymbolicEvent[] written;
    private readonly OdeEvent[] given;
    private readonly ScalarEvaluator? conditions, newValues, undecided;
    private readonly AlignedArray truths, values;

    // Where the new values of each written event begin.
    private readonly int[] offsets;

    // For a written event, the truth of its condition; for a given one, the last sign of its function.
    private readonly double[] last;
    private readonly double[] lastFired;
    private readonly CompetingEvents competing;

    public EventRules(SolveContext context, OdeProblem problem, FrozenModel? model, Agenda agenda)
    {
        (this.context, this.agenda) = (context, agenda);
        (written, given) = (problem.Compiled?.Model.Events ?? [], [.. problem.Events]);
        if (written.Length > 0)
        {
            conditions = context.Bindings.Scalar(model!.Conditions!);
            newValues = context.Bindings.Scalar(model.NewValues!);
            undecided = model.Undecided is null ? null : context.Bindings.Scalar(model.Undecided);
        }

        truths = new AlignedArray(written.Length);
        offsets = new int[written.Length + 1];
        for (int k = 0; k < written.Length; k++)
        {
            offsets[k + 1] = offsets[k] + written[k].Values.Length;
        }

        values = new AlignedArray(offsets[^1]);
        competing = new CompetingEvents(problem.Compiled?.Model);
        int count = written.Length + given.Length;
        (last, lastFired) = (new double[count], new double[count]);
    }

    /// <summary>Where the event that fired last was written, or its name.</summary>
    public string LastOrigin { get; private set; } = "";

    /// <inheritdoc cref="CompetingEvents.First"/>
    public Competition? Competition => competing.First;

    /// <summary>The first written event whose condition has no value at a point, or null.</summary>
    public int? FindUndecided(double t, AlignedArray y)
    {
        undecided?.Run(t, y, truths);
        return undecided is null ? null : Failures.FirstNotFinite(truths);
    }

    /// <summary>Takes the conditions as they stand, so that one that is true at the start does not fire.</summary>
    public void Begin(double t)
    {
        Detect(t);
        agenda.DropEvents();
        competing.Forget();
        Array.Fill(lastFired, double.NaN);
    }

    /// <summary>Puts the events on the agenda whose conditions have turned true with the present switches.</summary>
    public void Detect(double t)
    {
        conditions?.Run(t, context.End, truths);
        for (int k = 0; k < last.Length; k++)
        {
            if (k < written.Length ? HasTurnedTrue(k) : HasChangedSign(k, t))
            {
                agenda.AddEvent(k);
            }
        }
    }

    /// <summary>Fires all that are due, in order. Written events all read the values from before.</summary>
    public (bool ChangedState, bool Stops) Fire(double t, AlignedArray y)
    {
        newValues?.Run(t, y, values);
        competing.Check(t, agenda.DueEvents, values);
        bool changed = false, stops = false;
        while (agenda.TryTakeEvent(out int k))
        {
            lastFired[k] = t;
            context.Counters.Events++;
            (bool changes, bool stopsNow) = k < written.Length ? Assign(k, y) : Act(given[k - written.Length], t, y);
            changed |= changes;
            stops |= stopsNow;
        }

        return (changed, stops);
    }

    public void Persist(Archive archive)
    {
        archive.Sync(last.AsSpan());
        archive.Sync(lastFired.AsSpan());
        competing.Persist(archive);
    }

    private bool HasTurnedTrue(int k)
    {
        bool wasFalse = last[k] == 0;
        last[k] = truths[k];
        return wasFalse && truths[k] != 0;
    }

    private bool HasChangedSign(int k, double t)
    {
        double side = context.Bindings.Switches[^(last.Length - k)], before = last[k];
        Crossing direction = given[k - written.Length].Direction;
        if (direction != Crossing.Either)
        {
            last[k] = side;
            return side != before && side == (direction == Crossing.Rising ? 1 : -1);
        }

        // An action that turns the solution round makes it cross back at once, which is not a second event.
        last[k] = side == 0 ? before : side;
        return side * before < 0 && !(Math.Abs(t - lastFired[k]) <= Rebound * Math.Abs(t));
    }

    private (bool ChangesState, bool Stops) Assign(int k, AlignedArray y)
    {
        SymbolicEvent happening = written[k];
        LastOrigin = happening.Origin;
        for (int i = 0; i < happening.States.Length; i++)
        {
            y[happening.States[i]] = values[offsets[k] + i];
        }

        return (happening.States.Length > 0, happening.Stops);
    }

    private (bool ChangesState, bool Stops) Act(OdeEvent happening, double t, AlignedArray y)
    {
        LastOrigin = happening.Name ?? "an event";
        happening.Action?.Invoke(t, y);
        return (happening.Action is not null, happening.Stops);
    }
}
