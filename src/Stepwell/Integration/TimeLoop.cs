using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Integration.Events;
using Stepwell.Newton;
using Stepwell.Problems;
using Stepwell.Steppers;

namespace Stepwell.Integration;

/// <summary>
/// Owns the time. It chooses where each step ends, retries what fails, and stops at discontinuities. The state is
/// the context's End. A failure leaves as a <see cref="SolveException"/>.
/// </summary>
internal sealed class TimeLoop
{
    private readonly SolveContext context;
    private readonly StateBounds bounds;
    private readonly GrowthGuard? growth;
    private readonly FirstStep firstStep;
    private readonly StepEquations equations;
    private readonly Crests? crests;
    private readonly double? fixedStep;
    private readonly double maxStep, runLength;
    private readonly AlignedArray cut;
    private Memory memory;

    public TimeLoop(OdeProblem problem, OdeSystem system, double from, double to)
    {
        context = system.Context;
        (End, Direction) = (to, to < from ? -1 : 1);
        Stepper = StepperFactory.Create(problem, system, to);
        Failures = new Failures(problem, system);
        Discontinuities = new Discontinuities(problem, system, Stepper, Failures, Direction);
        Watchdog = new Watchdog(context, Stepper, Failures, to);
        bounds = new StateBounds(system, problem.NonNegative);
        growth = Stepper.Factors?.Jacobian.Structure is null ? null : new GrowthGuard(Stepper.Factors.Jacobian.System);
        firstStep = new FirstStep(system);
        equations = new StepEquations(context, Stepper);
        cut = Discontinuities.NeedsSearch ? context.NewVector() : default;
        fixedStep = context.Options.FixedStep;

        // A quiet start says nothing of what a forcing will do later, so it is looked at in at least ten places.
        runLength = Math.Abs(to - from);
        bool isForced = !system.IsAutonomous && runLength > 0;
        maxStep = context.Options.MaxStep ?? (isForced ? 0.1001 * runLength : double.PositiveInfinity);
        crests = Crests.For(problem, context);
    }

    public double Time => memory.Clock.Time;

    /// <summary>Where the run ends. It may be moved before a <see cref="Begin"/>.</summary>
    public double End { get; set; }

    public double Direction { get; }

    public Stepper Stepper { get; }

    public Failures Failures { get; }

    public Watchdog Watchdog { get; }

    public Discontinuities Discontinuities { get; }

    /// <summary>Whether an event has ended the run.</summary>
    public bool IsStopped => memory.IsStopped;

    public bool IsOver => memory.IsStopped || (Time == End && memory.Clock.Remainder * Direction >= 0);

    /// <summary>
    /// Whether the last step, a very short one, ended between two doubles, so that no row can name its time.
    /// </summary>
    public bool IsBetweenTicks =>
        fixedStep is null && !memory.NeedsRestart && Math.Abs(memory.Clock.Remainder) > 1e-6 * Math.Abs(memory.Step);

    /// <summary>The length that the next step would have.</summary>
    public double StepLength => Math.Abs(memory.Wanted);

    /// <inheritdoc cref="StateBounds.Stray"/>
    public int? Stray => bounds.Stray;

    public double StepStart => memory.StepStart.Time;

    /// <summary>Whether rows are better had by ending steps on them than from the interpolant.</summary>
    public bool LandsOnRows(double spacing) => fixedStep is null
        && (bounds.HasDeclared || (Stepper.PrefersToLand && !Discontinuities.NeedsSearch && spacing >= StepLength));

    /// <summary>Starts a run from the state in the context's End, remembering nothing.</summary>
    public void Begin(double t)
    {
        var clock = new Clock(t);
        memory = new Memory { Clock = clock, StepStart = clock, NeedsRestart = true };
        context.Space.Copy(context.End, context.Start);
        Stepper.Reset();
        Watchdog.Begin(t);
        Discontinuities.Begin(t, goesOn: t != End);
        CheckBounds(afterJump: false);
    }

    /// <summary>Starts as <see cref="Begin"/> does, where a saved run stood.</summary>
    public void Resume(double t, bool isStopped, ReadOnlySpan<bool> dueEvents)
    {
        Begin(t);
        dueEvents.CopyTo(Discontinuities.DueEvents);
        memory.IsStopped = isStopped;
    }

    /// <summary>Crosses the discontinuity at which the run stands. True if the state may have changed.</summary>
    public bool Resolve(bool stateIsNew = false)
    {
        memory.IsStopped &= !stateIsNew;
        bounds.BeforeJump(context.End);
        (bool restarts, bool stops) = Discontinuities.Resolve(Time, goesOn: Time != End, stateIsNew);
        (memory.NeedsRestart, memory.IsStopped) = (memory.NeedsRestart || restarts, memory.IsStopped || stops);
        if (restarts)
        {
            CheckBounds(afterJump: !stateIsNew);
        }

        return restarts;
    }

    /// <summary>
    /// Takes one step, not beyond the limit. Its interpolant is checked if it reaches past <paramref name="needed"/>.
    /// </summary>
    public void Advance(double limit, double needed)
    {
        Watchdog.BetweenSteps(Time);
        double known = Discontinuities.NextKnown;
        double stop = (known - limit) * Direction < 0 && !IsSameInstant(known, limit) ? known : limit;
        double h;
        try
        {
            OpenStep(stop);
            Watchdog.BeforeStep(Time, memory.Wanted);
            h = AttemptUntilKept(stop, needed);
            CloseStep(h, stop);
        }
        catch
        {
            context.Space.Copy(context.Start, context.End);
            (memory.NeedsRestart, memory.HasStep, memory.StepStart) = (true, false, memory.Clock);
            throw;
        }

        if (memory.Clock == new Clock(stop) && IsSameInstant(known, stop))
        {
            Discontinuities.ReachKnown(known, goesOn: Time != End);
        }
    }

    /// <summary>The solution at a time within the last step.</summary>
    public void Interpolate(double t, AlignedArray y)
    {
        equations.Interpolate(Math.Clamp(memory.StepStart.DistanceTo(t) / memory.Step, 0, 1), y);
        bounds.Clip(y);
    }

    /// <summary>The interpolant at a fraction of the last step, as far as that was kept.</summary>
    public void InterpolateWithin(double fraction, AlignedArray y) =>
        equations.Interpolate(fraction * Math.Min(1, memory.StepStart.DistanceTo(Time) / memory.Step), y);

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(context.Start);
        archive.Sync(context.End);
        context.Scale.Persist(archive);
        Discontinuities.Persist(archive);
        bounds.Persist(archive);
        equations.Persist(archive);
        Watchdog.Persist(archive);
        Stepper.Persist(archive);
    }

    private static bool IsSameInstant(double a, double b) =>
        Math.Abs(a - b) <= Clock.Resolution * Math.Min(Math.Abs(a), Math.Abs(b));

    private void CheckBounds(bool afterJump)
    {
        if (!bounds.Begin(context.End, afterJump))
        {
            throw Failures.Negative(Time, bounds.Culprit);
        }
    }

    /// <summary>Lets go of the last step, whose end becomes the start.</summary>
    private void OpenStep(double stop)
    {
        if (memory.HasStep && !memory.NeedsRestart)
        {
            Stepper.Accept();

            // A step that was shortened to end on a stop is no reason to go on with short ones.
            double next = Math.Abs(Stepper.NextStep);
            bool keepsLength = memory.WasShortened && next >= Math.Abs(memory.Step) && Stepper.PrefersToLand;
            next = keepsLength ? Math.Max(next, StepLength) : next;
            memory.Wanted = Direction * (fixedStep ?? Math.Min(next, memory.InterpolantLimit));
        }

        memory.HasStep = false;
        context.Space.Copy(context.End, context.Start);
        context.Scale.Update(context.Start);
        if (memory.NeedsRestart)
        {
            Restart(stop);
        }
    }

    private void Restart(double stop)
    {
        Stepper.Restart();
        Watchdog.NoteRestart(Time);
        double room = Math.Abs(stop - Time);
        double span = double.IsFinite(End) ? Math.Abs(End - Time) : double.IsFinite(room) ? room : 1;

        // Each bounce may be far shorter than the last, and all of it below atol: the first step must not span it.
        double reach = Discontinuities.NeedsSearch ? 1e-5 * Math.Min(span, Discontinuities.LastSpacing) : 1e-2 * span;
        double longest = Math.Min(room, reach);
        double? given = fixedStep ?? (context.Counters.Steps == 0 ? context.Options.InitialStep : null);
        memory.Wanted = Direction * (given ?? firstStep.Estimate(Time, Direction * longest, Stepper.StartingOrder));
        memory.NeedsRestart = false;
    }

    private double AttemptUntilKept(double stop, double needed)
    {
        for (int failures = 0; ; failures++)
        {
            double h = FitStep(stop);
            StepResult result = Stepper.Attempt(Time, h);
            double retry = Stepper.NextStep;
            if (result == StepResult.Success)
            {
                result = Inspect(h, needed, failures, out retry);
            }

            if (result == StepResult.Success)
            {
                return h;
            }

            Watchdog.AfterFailure(Time, h, result, failures);
            memory.Wanted = retry;
            if (failures % 16 == 7 && Discontinuities.RepairStart(Time))
            {
                Stepper.Restart();
            }
        }
    }

    /// <summary>
    /// The wanted step, stretched or shortened so that it neither passes the stop nor leaves a sliver before it.
    /// </summary>
    private double FitStep(double stop)
    {
        double wanted = fixedStep ?? Math.Min(StepLength, maxStep), room = Math.Abs(memory.Clock.DistanceTo(stop));
        wanted = crests?.Limit(Time, Direction * wanted, double.IsFinite(runLength) ? runLength : room) ?? wanted;
        double rounding = 4 * Clock.Resolution * Math.Abs(Time);
        double stretch = fixedStep is not null ? (1e-6 * wanted) + Math.Min(rounding, 0.01 * wanted)
            : Math.Min(0.05 * wanted, maxStep - wanted + Math.Min(rounding, 0.01 * wanted));
        memory.EndsOnStop = room <= wanted + stretch;
        if (!memory.EndsOnStop)
        {
            memory.WasShortened = fixedStep is null && room < 2 * wanted;
            double step = Direction * (memory.WasShortened ? room / 2 : wanted);
            return fixedStep is null ? memory.Clock.ToLastTick(step) : step;
        }

        // A fixed step that fits but for rounding keeps its length, and so its factors.
        bool fits = fixedStep is not null
            && Math.Abs(room - wanted) <= Math.Min(rounding + (1e-15 * wanted), 1e-9 * wanted);
        double h = Direction * (fits ? wanted : room);
        memory.WasShortened = room < wanted;
        while ((Time + h - stop) * Direction > 0 && (!fits || stop == End))
        {
            h -= Math.Max(Math.Abs(Time + h - stop) / 2, 2e-16 * Math.Abs(h)) * Direction;
        }

        return h;
    }

    /// <summary>The checks that hold for every method.</summary>
    private StepResult Inspect(double h, double needed, int failures, out double retry)
    {
        (retry, memory.IsBelowZero) = (0.4 * h, false);
        if (growth?.StepIsTooLong(Stepper.Factors) == true)
        {
            Stepper.Overrule();
            retry = 0.25 * h;
            return StepResult.ErrorTooLarge;
        }
        switch (bounds.Check(Time + h, double.IsFinite(End) ? End - Time : 1e6 * h, failures))
        {
            case BoundsVerdict.Within:
                break;
            case BoundsVerdict.NotFinite:
                return StepResult.NotFinite;
            case BoundsVerdict.StartRepaired:
                Stepper.Restart();
                return StepResult.ErrorTooLarge;
            case BoundsVerdict.Overshot when fixedStep is null && failures < 60:
                return StepResult.ErrorTooLarge;
            case BoundsVerdict.Overshot or BoundsVerdict.DrivenNegative when Discontinuities.NeedsSearch:
                // A jump or an event at zero may cut the step before it gets there.
                memory.IsBelowZero = true;
                break;
            default:
                throw Failures.Negative(Time, bounds.Culprit);
        }

        memory.InterpolantLimit = double.PositiveInfinity;
        bool passesNeeded = (Time + h - needed) * Direction > 4 * Clock.Resolution * Math.Abs(needed);
        bool isNeeded = Discontinuities.NeedsSearch || passesNeeded;
        if (fixedStep is not null || !isNeeded)
        {
            return StepResult.Success;
        }

        double error = Stepper.InterpolationError(Time, h);
        double factor = StepSizeRule.ForInterpolant(error, Stepper.InterpolantDegree);
        (retry, memory.InterpolantLimit) = (factor * h, error == 0 ? double.PositiveInfinity : factor * Math.Abs(h));
        return error <= 1 ? StepResult.Success : double.IsNaN(error) ? StepResult.NotFinite : StepResult.ErrorTooLarge;
    }

    private void CloseStep(double h, double stop)
    {
        equations.Remember();
        double theta = Discontinuities.NeedsSearch ? Discontinuities.Search(Time, h, End) : 1;
        if (theta < 1)
        {
            Cut(theta);
        }

        if (memory.IsBelowZero && !(Discontinuities.IsPending && bounds.Admits(context.End)))
        {
            throw Failures.Negative(Time, bounds.Culprit);
        }

        bounds.Clip(context.End);
        (memory.StepStart, memory.Step, memory.HasStep) = (memory.Clock, h, true);
        memory.Clock = theta == 1 && memory.EndsOnStop ? new Clock(stop) : memory.Clock.Plus(theta * h);
        if (Discontinuities.IsPending && Time != stop)
        {
            // One rounding error earlier than where the search saw it, a crossing in t would be found a second time.
            memory.Clock = memory.Clock.Showing(memory.StepStart.Time + (theta * h));
        }

        bool hasArrived = (Time - stop) * Direction > 0 || (Time == stop && Discontinuities.IsPending);
        memory.Clock = hasArrived ? new Clock(stop) : memory.Clock;
        context.Counters.Steps++;
    }

    private void Cut(double theta)
    {
        equations.Interpolate(theta, cut);
        context.Space.Copy(theta == 0 ? context.Start : cut, context.End);
        memory.NeedsRestart = true;
    }

    private struct Memory
    {
        public Clock Clock, StepStart;
        public double Step, Wanted, InterpolantLimit;
        public bool HasStep, NeedsRestart, IsStopped, EndsOnStop, WasShortened, IsBelowZero;
    }
}
