using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Carries a run across everything that interrupts a smooth solution: it moves the switches, fires the events, and
/// makes the algebraic states consistent.
/// </summary>
internal sealed class Discontinuities
{
    // Each round solves the algebraic equations, so far fewer are allowed than of events.
    private const int MostAlgebraicRounds = 100;

    // Making a DAE consistent may put a crossed argument back by this share of its way through the piece searched.
    private const double AlgebraicSlack = 1e-3;

    private readonly SolveContext context;
    private readonly Failures failures;
    private readonly Timetable timetable;
    private readonly Schedules? schedules;
    private readonly EventRules rules;
    private bool equationsChanged;

    public Discontinuities(OdeProblem problem, OdeSystem system, Failures failures, double direction)
    {
        (context, this.failures) = (system.Context, failures);
        FrozenModel? model = problem.Compiled?.Frozen(context.IsFixedStep);
        Agenda = new Agenda((problem.Compiled?.Model.Events.Length ?? 0) + problem.Events.Count, direction);
        Modes = new JumpModes(context, model, problem.Events, failures);
        Zeno = new ZenoDetector(Modes);
        Algebraic = new AlgebraicStates(system, failures);
        timetable = new Timetable(context, model, problem.JumpTimes, Agenda, direction);
        schedules = problem.HasSchedules ? new Schedules(context, problem, Agenda, direction) : null;
        rules = new EventRules(context, problem, model, Agenda);
    }

    public Agenda Agenda { get; }

    public JumpModes Modes { get; }

    public ZenoDetector Zeno { get; }

    public AlgebraicStates Algebraic { get; }

    /// <summary>Whether the run stands at a discontinuity that it has not crossed yet.</summary>
    public bool IsPending => equationsChanged || Agenda.HasEventDue;

    /// <summary>Whether some event fires at set times.</summary>
    public bool HasSchedules => schedules is not null;

    /// <summary>If set, is told of all events that fire.</summary>
    public EventLog? Log { get; set; }

    public string LastEvent => rules.LastOrigin;

    /// <inheritdoc cref="CompetingEvents.First"/>
    public Competition? Competition => rules.Competition;

    /// <summary>Sets all switches and algebraic states from the context's End, at the start of a run.</summary>
    /// <param name="t">The time.</param>
    /// <param name="goesOn">False at the end of the run.</param>
    /// <param name="isTakenUp">Whether the run has been here before, so that what is set for this time is done.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Begin(double t, bool goesOn, bool isTakenUp = false)
    {
        Zeno.Begin(t);
        context.Scale.Zoom = 1;
        if (timetable.IsEmpty && Modes.Count == 0 && schedules is null)
        {
            Algebraic.MakeConsistent(t);
            return;
        }

        Array.Clear(context.Bindings.Switches);
        context.Bindings.Apply();
        Modes.Forget();
        timetable.LookAhead(t);
        Settle(t, justAfter: false, stateIsNew: true);
        rules.Begin(t);
        equationsChanged = false;
        if (goesOn)
        {
            PassInstant(t);
        }

        schedules?.Begin(t, goesOn, isTakenUp);
    }

    /// <summary>
    /// The run has come to the next time on the agenda. At the very end, what holds only after it does not count.
    /// </summary>
    public void ReachNext(bool goesOn)
    {
        double t = Agenda.NextTime;
        equationsChanged |= Agenda.NextOccasion == Occasion.ListedJump && goesOn;
        if (!Agenda.HasEventDue)
        {
            equationsChanged |= MoveSwitches(t, justAfter: false);
            rules.Detect(t);
        }

        if (goesOn)
        {
            PassInstant(t);
        }

        schedules?.Reach(t, goesOn);
    }

    /// <summary>The θ at which a step has to be cut; 1 if it stands whole.</summary>
    /// <param name="roots">Has begun the step.</param>
    /// <param name="end">The end of the run.</param>
    public double Search(RootFinder roots, double end)
    {
        for (double from = 0; roots.Find(from) is double theta; from = theta)
        {
            int last = CrossAll(roots, theta, end);
            if (IsPending)
            {
                StopOnCrossed(roots);
                double? heading = Agenda.HasEventDue ? roots.Beyond[last] : null;
                Modes.Respond(Zeno.AfterInterruption(last, roots.TimeAt(theta), end, heading));
                context.Scale.Zoom = Zeno.Zoom;
                return theta;
            }
        }

        Modes.Respond(Zeno.AfterWholeStep(roots.TimeAt(1), Modes.Current));
        return 1;
    }

    /// <summary>
    /// Fails if the condition of an event has lost its value during the step that has just been closed.
    /// </summary>
    public void RequireDecided(double start, double t) => RequireDecided(t, context.End, since: start);

    /// <summary>
    /// Fires what is due, and what that makes due in turn, until the state in the context's End is at rest.
    /// </summary>
    public (bool Restarts, bool Stops) Resolve(double t, bool goesOn, bool stateIsNew)
    {
        bool restarts = equationsChanged || stateIsNew, stops = false;
        Zeno.Interrupt(t);
        if (stateIsNew)
        {
            schedules?.FollowParameters(t, goesOn);
        }

        for (int round = 0; IsPending || stateIsNew; round++)
        {
            Modes.Respond(ZenoDetector.BeforeRound(round, t), rules.LastOrigin);
            Log?.BeforeFiring(t, Agenda.DueEvents, context.End);
            (bool changed, bool stopsNow) = rules.Fire(t, context.End);
            failures.RequireFinite(t, rules.LastOrigin);
            restarts |= changed;
            stops |= stopsNow;
            timetable.LookAhead(t);
            Settle(t, goesOn, changed || stateIsNew || equationsChanged);
            Log?.AfterFiring(context.End);
            equationsChanged = stateIsNew = false;
            rules.Detect(t);
        }

        timetable.LookAhead(t);
        return (restarts, stops);
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref equationsChanged);
        archive.Sync(context.Bindings.Switches.AsSpan());
        context.Window = archive.Sync(context.Window);
        Agenda.Persist(archive);
        Modes.Persist(archive);
        Zeno.Persist(archive);
        rules.Persist(archive);
        context.Bindings.Apply();
        schedules?.Persist(archive);
    }

    private void PassInstant(double t)
    {
        equationsChanged |= MoveSwitches(t, justAfter: true);
        rules.Detect(t);
        timetable.LookAhead(t);
    }

    /// <summary>
    /// Crosses every jump that has its root at θ, and the agenda's next entry if that is at the same instant. All go
    /// onto their boundaries together, where an equality holds, and then all go beyond, so that no event sees some
    /// crossed and others not. Returns the last of the searched jumps.
    /// </summary>
    private int CrossAll(RootFinder roots, double theta, double end)
    {
        double time = roots.TimeAt(theta);
        double? due = theta == 1 && roots.EndsOnAgenda ? Agenda.NextTime : null;
        RequireDecided(time, roots.State, since: time);
        int last = 0;
        for (int k = 0; k < Modes.Count; k++)
        {
            if (roots.Crosses(k))
            {
                last = k;
                equationsChanged |= Modes[k].ChangesEquations;
                Modes.Side(k) = Modes[k].SideBetween(Modes.Side(k), roots.SideEntered(k));
            }
        }

        TakeUpSides(time, roots.State, due, justAfter: false);
        for (int k = 0; k < Modes.Count; k++)
        {
            // An argument that has moved with another switch is already where it belongs.
            if (roots.Crosses(k) && Modes.Current[k].Equals(roots.AtCrossing[k]))
            {
                GoBeyond(k, roots, time);
            }
        }

        TakeUpSides(time, roots.State, due, justAfter: due != end);
        if (due is double passed)
        {
            equationsChanged |= Agenda.NextOccasion == Occasion.ListedJump && passed != end;
            timetable.LookAhead(passed);
            schedules?.Reach(passed, goesOn: !Clock.IsSameInstant(passed, end));
        }

        return last;
    }

    private void StopOnCrossed(RootFinder roots)
    {
        for (int k = 0; k < Modes.Count; k++)
        {
            if (roots.Crosses(k) && Modes.Current[k] == roots.AtCrossing[k])
            {
                double way = Math.Abs(roots.Beyond[k] - roots.AtCrossing[k]);
                Modes.StopOn(k, Math.Max(Algebraic.Exist && way > 0 ? AlgebraicSlack * way : 0, roots.Lead(k)));
            }
        }
    }

    private void GoBeyond(int k, RootFinder roots, double time)
    {
        if (double.IsNaN(roots.AtCrossing[k]))
        {
            Modes.LoseValue(k, time);
            return;
        }

        Modes.Side(k) = roots.SideEntered(k);
        Modes.Respond(Zeno.AfterCrossing(k, time));
    }

    /// <summary>Lets the switches that depend on those just set follow them, and looks for events.</summary>
    private void TakeUpSides(double time, AlignedArray y, double? due, bool justAfter)
    {
        context.Bindings.Apply();
        if (equationsChanged || due is not null)
        {
            equationsChanged |= MoveSwitches(due ?? time, justAfter || due is null, (time, y, IsWrap: true));
        }

        rules.Detect(time);
    }

    /// <summary>Fails if the condition of an event has no value at a point.</summary>
    private void RequireDecided(double t, AlignedArray y, double since)
    {
        if (rules.FindUndecided(t, y) is int rule)
        {
            throw failures.Undecided(rule, since, t, y);
        }
    }

    /// <summary>Algebraic states depend on the switches, and switches on them, so they are settled in turn.</summary>
    private void Settle(double t, bool justAfter, bool stateIsNew)
    {
        MoveSwitches(t, justAfter);
        for (int round = 0; stateIsNew && Algebraic.Exist; round++)
        {
            Algebraic.MakeConsistent(t);
            stateIsNew = MoveSwitches(t, justAfter);
            if (round == MostAlgebraicRounds)
            {
                throw Algebraic.Unsettled(t);
            }
        }
    }

    /// <summary>
    /// Repeats until none moves, since an argument may hold other switches. True if the equations changed.
    /// </summary>
    private bool MoveSwitches(double t, bool justAfter) => MoveSwitches(t, justAfter, (t, context.End, IsWrap: false));

    private bool MoveSwitches(double t, bool justAfter, (double Time, AlignedArray State, bool IsWrap) point)
    {
        // An argument holds only earlier switches, so each round settles at least one more.
        bool changed = false;
        for (int round = 0; round < ZenoDetector.MostRounds + context.Bindings.Switches.Length; round++)
        {
            if ((timetable.MoveSwitches(t, justAfter) ?? Modes.MoveSwitches(point.Time, point.State, point.IsWrap))
                is not { } moved)
            {
                break;
            }

            changed |= moved.ChangesEquations;
            context.Bindings.Apply();
        }

        return changed;
    }
}
