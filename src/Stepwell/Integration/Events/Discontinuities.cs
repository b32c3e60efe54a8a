using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Problems;
using Stepwell.Steppers;

namespace Stepwell.Integration.Events;

/// <summary>
/// Everything that interrupts a smooth solution: finds where a step must end, and carries the run across.
/// </summary>
internal sealed class Discontinuities
{
    private const int MostRounds = 1000;

    // Crossings of one jump pile up when this many in a row are this close, relative to the time since the start.
    private const int MostCloseCrossings = 4;
    private const double Close = 1e-9;

    private readonly OdeSystem system;
    private readonly SolveContext context;
    private readonly Failures failures;
    private readonly Timetable timetable;
    private readonly WatchedJumps watched;
    private readonly CrossingSearch search;
    private readonly EventRules rules;
    private readonly (double Time, int CloseInARow)[] crossings;
    private ConsistentValues? consistent;
    private bool equationsChanged, lastWasEvent;
    private double origin;
    private Rhythm rhythm;

    public Discontinuities(OdeProblem problem, OdeSystem system, Stepper stepper, Failures failures, double direction)
    {
        (this.system, context, this.failures) = (system, system.Context, failures);
        FrozenModel? model = problem.Compiled?.Frozen(context.IsFixedStep);
        timetable = new Timetable(context, model, problem.JumpTimes, direction);
        watched = new WatchedJumps(context, model, problem.Events);
        search = new CrossingSearch(context, watched, stepper);
        rules = new EventRules(context, problem, model);
        crossings = new (double, int)[watched.Count];
        consistent = system.Mass.IsSingular ? new ConsistentValues(system) : null;
    }

    /// <summary>The time of the next jump that is known ahead, or infinity.</summary>
    public double NextKnown => timetable.Next;

    /// <summary>Whether steps have to be searched along their interpolant.</summary>
    public bool NeedsSearch => watched.Count > 0;

    /// <summary>Whether the run stands at a discontinuity that it has not crossed yet.</summary>
    public bool IsPending => equationsChanged || rules.AnyIsDue;

    /// <summary>
    /// If the last interruption by a watched jump was an event, the time since the one before; else infinity.
    /// </summary>
    public double LastSpacing => lastWasEvent ? rhythm.Spacing : double.PositiveInfinity;

    public Span<bool> DueEvents => rules.Due;

    public string LastEvent => rules.LastOrigin;

    /// <summary>Sets all switches and algebraic states from the context's End, at the start of a run.</summary>
    public void Begin(double t, bool goesOn)
    {
        (origin, rhythm, context.Scale.Zoom) = (t, new Rhythm(t), 1);
        if (timetable.IsEmpty && !NeedsSearch)
        {
            timetable.LookAhead(t);
            MakeConsistent(t);
            return;
        }

        Array.Clear(context.Bindings.Switches);
        context.Bindings.Apply();
        foreach (ref (double, int) crossing in crossings.AsSpan())
        {
            crossing = (double.NaN, 0);
        }

        watched.Forget();
        search.Forget();
        timetable.LookAhead(t);
        Settle(t, justAfter: false, stateIsNew: true);
        rules.Begin(t);
        equationsChanged = false;
        if (goesOn)
        {
            PassInstant(t);
        }
    }

    /// <summary>
    /// The run has come to <see cref="NextKnown"/>. At the very end, what holds only after it does not count.
    /// </summary>
    public void ReachKnown(double t, bool goesOn)
    {
        equationsChanged |= timetable.NextIsListed && goesOn;
        if (!rules.AnyIsDue)
        {
            equationsChanged |= MoveSwitches(t, justAfter: false);
            rules.Detect(t);
        }

        if (goesOn)
        {
            PassInstant(t);
        }
    }

    /// <summary>The θ at which the step just taken has to be cut; 1 if it stands whole.</summary>
    public double Search(double t, double h, double end)
    {
        search.BeginStep(t, h);
        for (double from = 0; search.Find(from) is double theta; from = theta)
        {
            double time = t + (theta * h);
            int crossed = 0;
            for (int k = 0; k < watched.Count; k++)
            {
                if (search.Crosses(k, theta))
                {
                    Cross(k, search.SideEntered(k, theta), time);
                    crossed = k;
                }
            }

            if (IsPending)
            {
                if (!rhythm.Add(time, end))
                {
                    throw failures.Chattering(time, watched[crossed]);
                }

                lastWasEvent = rules.AnyIsDue;
                if (lastWasEvent)
                {
                    search.Bounces.Add(crossed, time, search.Beyond[crossed]);
                }

                context.Scale.Zoom = lastWasEvent ? Math.Max(rhythm.Zoom, 1e-4 * context.Scale.Zoom) : 1;
                return theta;
            }
        }

        int bouncing = search.Bounces.Jump;
        return search.Bounces.HasFallenThrough(t + h, watched.Current[bouncing])
            ? throw failures.PileUp(search.Bounces.Time, watched[bouncing]) : 1;
    }

    /// <summary>
    /// Fires what is due, and what that makes due in turn, until the state in the context's End is at rest.
    /// </summary>
    public (bool Restarts, bool Stops) Resolve(double t, bool goesOn, bool stateIsNew)
    {
        (bool restarts, bool stops) = (equationsChanged || stateIsNew, false);
        search.Bounces.Interrupt(t);
        for (int round = 0; IsPending || stateIsNew; round++)
        {
            if (round == MostRounds)
            {
                throw Failures.EventsLoop(t, rules.LastOrigin);
            }

            (bool changed, bool stopsNow) = rules.Fire(t, context.End);
            failures.RequireFinite(t, rules.LastOrigin);
            (restarts, stops) = (restarts || changed, stops || stopsNow);
            timetable.LookAhead(t);
            Settle(t, goesOn, changed || stateIsNew || equationsChanged);
            (equationsChanged, stateIsNew) = (false, false);
            rules.Detect(t);
        }

        timetable.LookAhead(t);
        return (restarts, stops);
    }

    /// <summary>
    /// What Newton left of an algebraic residual can fail a step of any length. Makes the start of the step consistent,
    /// and says whether that was possible.
    /// </summary>
    public bool RepairStart(double t)
    {
        if (consistent is null || !system.Mass.IsSingular)
        {
            return false;
        }

        context.Space.Copy(context.Start, context.End);
        bool isRepaired = consistent.Enforce(t, context.End) == SolveStatus.Success;
        context.Space.Combine(context.End, [1, -1], [context.End, context.Start]);
        context.Scale.Update(context.Start);

        // A larger change would be a leap to another solution of the algebraic equations.
        isRepaired = isRepaired && context.Norm(context.End) < 10;
        if (isRepaired)
        {
            context.Space.AddScaled(1, context.End, context.Start);
        }

        return isRepaired;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref equationsChanged);
        archive.Sync(ref lastWasEvent);
        archive.Sync(ref origin);
        archive.Sync(ref rhythm);
        archive.Sync(crossings.AsSpan());
        archive.Sync(context.Bindings.Switches.AsSpan());
        watched.Persist(archive);
        search.Persist(archive);
        rules.Persist(archive);
        timetable.Persist(archive);
        context.Bindings.Apply();
    }

    private void PassInstant(double t)
    {
        equationsChanged |= MoveSwitches(t, justAfter: true);
        rules.Detect(t);
        timetable.LookAhead(t);
    }

    private void Cross(int k, double side, double time)
    {
        equationsChanged |= watched[k].ChangesEquations;
        if (watched[k].Kind == JumpKind.Sign && side * watched.Side(k) < 0)
        {
            // On the way from one sign to the other, an equality holds for an instant.
            SetSide(k, 0, time);
        }

        SetSide(k, side, time);
        if (IsPending)
        {
            watched.StopOn(k, system.Mass.IsSingular ? 1e-3 * Math.Abs(search.Beyond[k] - search.AtCrossing[k]) : 0);
        }

        bool isClose = Math.Abs(time - crossings[k].Time) <= Close * Math.Abs(time - origin);
        crossings[k] = (time, isClose ? crossings[k].CloseInARow + 1 : 0);
        if (crossings[k].CloseInARow >= MostCloseCrossings)
        {
            throw failures.Chattering(time, watched[k]);
        }
    }

    private void SetSide(int k, double side, double time)
    {
        watched.Side(k) = side;
        context.Bindings.Apply();
        rules.Detect(time);
    }

    /// <summary>Algebraic states depend on the switches, and switches on them, so they are settled in turn.</summary>
    private void Settle(double t, bool justAfter, bool stateIsNew)
    {
        MoveSwitches(t, justAfter);
        for (int round = 0; stateIsNew && system.Mass.IsSingular; round++)
        {
            MakeConsistent(t);
            stateIsNew = MoveSwitches(t, justAfter);
            if (round == MostRounds / 10)
            {
                throw failures.Inconsistent(t, SolveStatus.Inconsistent, consistent!.Culprit);
            }
        }
    }

    /// <summary>
    /// Repeats until none moves, since an argument may hold other switches. True if the equations changed.
    /// </summary>
    private bool MoveSwitches(double t, bool justAfter)
    {
        bool changed = false;
        for (int round = 0; round < MostRounds; round++)
        {
            if ((timetable.MoveSwitches(t, justAfter) ?? watched.MoveSwitches(t, context.End)) is not { } moved)
            {
                break;
            }

            changed |= moved.ChangesEquations;
            context.Bindings.Apply();
        }

        return changed;
    }

    private void MakeConsistent(double t)
    {
        if (!system.Mass.IsSingular)
        {
            return;
        }

        consistent = consistent?.Spaces == system.Mass.Matrix!.NullSpaces ? consistent : new ConsistentValues(system);
        if (consistent.Enforce(t, context.End) is not SolveStatus.Success and var status)
        {
            throw failures.Inconsistent(t, status, consistent.Culprit);
        }
    }
}
