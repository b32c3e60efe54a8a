using Stepwell.Foundation;
using Stepwell.Problems;
using Stepwell.Structure;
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
        rules = new EventRules(context, problem, model, Agenda);
    }

    public Agenda Agenda { get; }

    public JumpModes Modes { get; }

    public ZenoDetector Zeno { get; }

    public AlgebraicStates Algebraic { get; }

    /// <summary>Whether the run stands at a discontinuity that it has not crossed yet.</summary>
    public bool IsPending => equationsChanged || Agenda.HasEventDue;

    public string LastEvent => rules.LastOrigin;

    /// <summary>Sets all switches and algebraic states from the context's End, at the start of a run.</summary>
    public void Begin(double t, bool goesOn)
    {
        Zeno.Begin(t);
        context.Scale.Zoom = 1;
        if (timetable.IsEmpty && Modes.Count == 0)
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
    }

    /// <summary>The θ at which a step has to be cut; 1 if it stands whole.</summary>
    /// <param name="roots">Has begun the step.</param>
    /// <param name="end">The end of the run.</param>
    public double Search(RootFinder roots, double end)
    {
        for (double from = 0; roots.Find(from) is double theta; from = theta)
        {
            double time = roots.TimeAt(theta);
            int last = CrossAll(roots, theta, time);
            if (IsPending)
            {
                Modes.Respond(Zeno.AfterInterruption(last, time, end, Agenda.HasEventDue ? roots.Beyond[last] : null));
                context.Scale.Zoom = Zeno.Zoom;
                return theta;
            }
        }

        Modes.Respond(Zeno.AfterWholeStep(roots.TimeAt(1), Modes.Current));
        return 1;
    }

    /// <summary>
    /// Fires what is due, and what that makes due in turn, until the state in the context's End is at rest.
    /// </summary>
    public (bool Restarts, bool Stops) Resolve(double t, bool goesOn, bool stateIsNew)
    {
        bool restarts = equationsChanged || stateIsNew, stops = false;
        Zeno.Interrupt(t);
        for (int round = 0; IsPending || stateIsNew; round++)
        {
            Modes.Respond(ZenoDetector.BeforeRound(round, t), rules.LastOrigin);
            (bool changed, bool stopsNow) = rules.Fire(t, context.End);
            failures.RequireFinite(t, rules.LastOrigin);
            restarts |= changed;
            stops |= stopsNow;
            timetable.LookAhead(t);
            Settle(t, goesOn, changed || stateIsNew || equationsChanged);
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
    }

    private void PassInstant(double t)
    {
        equationsChanged |= MoveSwitches(t, justAfter: true);
        rules.Detect(t);
        timetable.LookAhead(t);
    }

    /// <summary>Crosses every jump that has its root at θ, and returns the last of them.</summary>
    private int CrossAll(RootFinder roots, double theta, double time)
    {
        int last = 0;
        for (int k = 0; k < Modes.Count; k++)
        {
            if (roots.Crosses(k, theta))
            {
                Cross(k, roots.SideEntered(k, theta), time);
                if (IsPending)
                {
                    double way = Math.Abs(roots.Beyond[k] - roots.AtCrossing[k]);
                    Modes.StopOn(k, Algebraic.Exist ? AlgebraicSlack * way : 0);
                }

                Modes.Respond(Zeno.AfterCrossing(k, time));
                last = k;
            }
        }

        return last;
    }

    private void Cross(int k, double side, double time)
    {
        equationsChanged |= Modes[k].ChangesEquations;
        if (Modes[k].Kind == JumpKind.Sign && side * Modes.Side(k) < 0)
        {
            // On the way from one sign to the other, an equality holds for an instant.
            SetSide(k, 0, time);
        }

        SetSide(k, side, time);
    }

    private void SetSide(int k, double side, double time)
    {
        Modes.Side(k) = side;
        context.Bindings.Apply();
        rules.Detect(time);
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
    private bool MoveSwitches(double t, bool justAfter)
    {
        // An argument holds only earlier switches, so each round settles at least one more.
        bool changed = false;
        for (int round = 0; round < ZenoDetector.MostRounds + context.Bindings.Switches.Length; round++)
        {
            if ((timetable.MoveSwitches(t, justAfter) ?? Modes.MoveSwitches(t, context.End)) is not { } moved)
            {
                break;
            }

            changed |= moved.ChangesEquations;
            context.Bindings.Apply();
        }

        return changed;
    }
}
