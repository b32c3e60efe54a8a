using System.Runtime.CompilerServices;
using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Problems;
using Stepwell.Steppers;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Owns the time. It chooses where each step ends, retries what fails, and stops at discontinuities. The state is
/// the context's End, and only the loop writes its Start. A failure leaves as a <see cref="SolveException"/>.
/// </summary>
internal sealed class TimeLoop
{
    // A step that has left the range of a delegate is repeated at this share of its length.
    private const double ShareIfOutOfRange = 0.5;

    private readonly SolveContext context;
    private readonly StepperAttempt attempt;
    private readonly FirstStepProbe firstStep;
    private readonly Detours detours;
    private readonly RootFinder? roots;
    private readonly RangeCheck? range;
    private readonly double? fixedStep;
    private readonly double longestStep;
    private readonly AlignedArray cut;
    private readonly int[][] eventStates;
    private Memory memory;

    public TimeLoop(OdeProblem problem, OdeSystem system, double from, double to)
    {
        context = system.Context;
        (End, Direction) = (to, to < from ? -1 : 1);
        fixedStep = context.Options.FixedStep;
        longestStep = Landing.LongestStep(context.Options, !system.IsAutonomous, Math.Abs(to - from));
        Stepper = StepperFactory.Create(problem, system, to);
        attempt = new StepperAttempt(Stepper, system);
        firstStep = new FirstStepProbe(system);
        Guards = new Guards(problem, system, Stepper.Factors, Stepper.Stages.Count > 0)
        {
            Branch = BranchGuard.For(system, () => JacobianSource.For(system)),
        };
        eventStates = problem.Compiled?.EventStates ?? [];
        Trajectory = new Trajectory(context, Stepper);
        Failures = new Failures(problem, system);
        Discontinuities = new Discontinuities(problem, system, Failures, Direction);
        detours = new Detours(system, Discontinuities.Algebraic);
        Watchdog = new Watchdog(problem, system, Stepper, Failures, Discontinuities.Zeno);

        // A process that has thrown may have left the others waiting in an exchange.
        context.Trials.AreCaught = system is DelegateSystem && fixedStep is null && problem.Distribution is null;
        range = context.Trials.AreCaught ? new RangeCheck(system, Stepper) : null;
        if (Discontinuities.Modes.Count > 0)
        {
            CompiledTerms? sharp = problem.Compiled?.Frozen(context.IsFixedStep).SharpArguments;
            roots = new RootFinder(system, Stepper, Discontinuities, sharp);
            cut = context.NewVector();
        }
    }

    public double Time => memory.Clock.Time;

    /// <summary>Where the run ends. It may be moved before a <see cref="Begin"/>.</summary>
    public double End { get; set; }

    public double Direction { get; }

    public Stepper Stepper { get; }

    public Guards Guards { get; }

    public Trajectory Trajectory { get; }

    public Discontinuities Discontinuities { get; }

    public Agenda Agenda => Discontinuities.Agenda;

    public Failures Failures { get; }

    public Watchdog Watchdog { get; }

    /// <summary>Is told of every step and jump. Null for a run that estimates no true error.</summary>
    public ErrorEstimate? Estimate { get; set; }

    /// <summary>The time from which the search for jumps was no longer thorough, or null.</summary>
    public double? SearchGaveUp => roots?.GaveUp;

    /// <summary>Whether an event has ended the run.</summary>
    public bool IsStopped => memory.IsStopped;

    public bool IsOver => memory.IsStopped || (Time == End && memory.Clock.Remainder * Direction >= 0);

    /// <summary>Whether the last step ended between two doubles, so that no row can name its time.</summary>
    public bool IsBetweenTicks =>
        fixedStep is null && !memory.NeedsRestart && memory.Clock.IsBetweenTicks(Trajectory.Step);

    public double StepStart => Trajectory.StepStart.Time;

    /// <summary>Whether rows are better had by ending steps on them than from the interpolant.</summary>
    public bool LandsOnRows(double spacing) => fixedStep is null
        && (Guards.Bounds.HasDeclared || (Stepper.PrefersToLand && roots is null && spacing >= memory.Wanted));

    /// <summary>Starts a run from the state in the context's End, remembering nothing.</summary>
    /// <param name="t">The time.</param>
    /// <param name="isTakenUp">Whether the run has been here before, so that what is set for this time is done.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Begin(double t, bool isTakenUp = false)
    {
        memory = new Memory { Clock = new Clock(t), NeedsRestart = true };
        context.Space.Copy(context.End, context.Start);
        Trajectory.Begin(memory.Clock);
        context.Trials.Begin();
        Stepper.Reset();
        Watchdog.Begin(t, End);
        roots?.Begin(t);
        Discontinuities.Begin(t, goesOn: t != End, isTakenUp);
        Require(Guards.Begin(t));
    }

    /// <summary>Starts as <see cref="Begin"/> does, where a saved run stood.</summary>
    /// <remarks>
    /// A run that had ended there has yet to fire what is set for that instant, or holds only after it.
    /// </remarks>
    public void Resume(double t, bool isStopped, ReadOnlySpan<bool> dueEvents, bool hadEnded)
    {
        Begin(t, isTakenUp: !hadEnded);
        memory.IsStopped = isStopped;
        if (!hadEnded || isStopped)
        {
            Agenda.DropEvents();
        }

        for (int k = 0; k < dueEvents.Length; k++)
        {
            if (dueEvents[k])
            {
                Agenda.AddEvent(k);
            }
        }
    }

    /// <summary>Crosses the discontinuity at which the run stands. True if the state may have changed.</summary>
    public bool Resolve(bool stateIsNew = false)
    {
        if (stateIsNew)
        {
            memory.IsStopped = false;
            Watchdog.Promises?.NoteChange();
        }

        Guards.Bounds.BeforeJump(context.End);
        Estimate?.BeforeJump();
        CheckDueEvents();
        (bool restarts, bool stops) = Discontinuities.Resolve(Time, goesOn: Time != End, stateIsNew);
        Estimate?.AfterJump();
        memory.NeedsRestart |= restarts;
        memory.IsStopped |= stops;
        if (restarts)
        {
            Require(Guards.TakeUp(afterJump: !stateIsNew));
        }

        return restarts;
    }

    /// <summary>
    /// Takes one step, not beyond the limit. Its interpolant is checked if it reaches past <paramref name="needed"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Advance(double limit, double needed)
    {
        Watchdog.BetweenSteps(Time);
        double stop = Clock.Earlier(Agenda.NextTime, limit, Direction);
        try
        {
            OpenStep(stop);
            Watchdog.BeforeStep(Time, Direction * memory.Wanted, End);
            Verdict verdict = AttemptUntilKept(stop, needed);
            CloseStep(stop, verdict);
            Watchdog.AfterStep(StepStart, Time, isWhole: !memory.NeedsRestart);
        }
        catch
        {
            context.Space.Copy(context.Start, context.End);
            (memory.NeedsRestart, memory.HasStep) = (true, false);
            Trajectory.Begin(memory.Clock);
            throw;
        }

        if (memory.Clock == new Clock(stop) && Clock.IsSameInstant(Agenda.NextTime, stop))
        {
            Discontinuities.ReachNext(goesOn: Time != End);
        }
    }

    /// <summary>The solution at a time within the last step.</summary>
    public void Interpolate(double t, AlignedArray y)
    {
        Trajectory.At(t, y);
        Guards.Bounds.Clip(y);
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(context.Start);
        archive.Sync(context.End);
        context.Scale.Persist(archive);
        context.Trials.Persist(archive);
        Discontinuities.Persist(archive);
        roots?.Persist(archive);
        Guards.Persist(archive);
        Trajectory.Persist(archive);
        Watchdog.Persist(archive);
        Stepper.Persist(archive);
        Estimate?.Persist(archive);
    }

    private void Require(Verdict verdict)
    {
        if (!verdict.Passes)
        {
            throw Failures.Of(verdict, Time);
        }
    }

    private void CheckDueEvents()
    {
        for (int k = 0; memory.HasStep && fixedStep is null && k < eventStates.Length; k++)
        {
            if (Agenda.DueEvents[k])
            {
                Guards.Sunk.CheckEvent(k, eventStates[k], attempt, Time);
            }
        }
    }

    /// <summary>Lets go of the last step, whose end becomes the start.</summary>
    private void OpenStep(double stop)
    {
        if (memory.HasStep && !memory.NeedsRestart)
        {
            Stepper.Accept();
            double next = Math.Abs(Stepper.NextStep);
            next = Stepper.PrefersToLand ? memory.Landing.Next(next, memory.Wanted) : next;
            memory.Wanted = fixedStep ?? Math.Min(next, memory.InterpolantLimit);
        }

        (memory.HasStep, memory.Shortfall) = (false, 0);
        context.Space.Copy(context.End, context.Start);
        context.Scale.Update(context.Start);
        if (memory.NeedsRestart)
        {
            Restart(stop);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Restart(double stop)
    {
        Stepper.Restart();
        Watchdog.NoteRestart(Time);
        double room = Math.Abs(stop - Time);
        double longest = FirstStep.Longest(room, Span(stop), roots is null ? null : Discontinuities.Zeno.EventSpacing);
        double? given = fixedStep ?? (context.Counters.Steps == 0 ? context.Options.InitialStep : null);
        memory.Wanted = given ?? firstStep.Estimate(Time, Direction * longest, Stepper.StartingOrder);
        memory.NeedsRestart = false;
    }

    /// <summary>The time to the end of the run; in a run with no end, to the stop, or else one unit.</summary>
    private double Span(double stop) =>
        double.IsFinite(End) ? Math.Abs(End - Time) : double.IsFinite(stop) ? Math.Abs(stop - Time) : 1;

    /// <summary>Returns a pass, or a failure that holds unless a jump cuts the step before it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private Verdict AttemptUntilKept(double stop, double needed)
    {
        for (int failures = 0; ; failures++)
        {
            double h = FitStep(stop, isRetry: failures > 0);
            attempt.MoveTo(Time, h, End, failures);
            StepResult result = Stepper.Attempt(Time, h);
            double retry = Stepper.NextStep;
            bool isRepeated = false;
            if (result == StepResult.Success)
            {
                Verdict verdict = range?.Rejects(Time + h) is true
                    ? Verdict.Retry(Fault.NotFinite, ShareIfOutOfRange)
                    : Review(needed);
                if (verdict.Ruling is Ruling.Pass or Ruling.Fail)
                {
                    return verdict;
                }

                PrepareRetry(verdict);
                retry = verdict.Factor * h;
                result = verdict.Fault == Fault.NotFinite ? StepResult.NotFinite : StepResult.ErrorTooLarge;
            }
            else if (result is StepResult.ErrorTooLarge or StepResult.NewtonFailed && Guards.AfterFailure(attempt))
            {
                (retry, isRepeated) = (h, true);
            }

            if (context.Trials.Explain(Time, Math.Abs(h), Clock.Rounding(Time)))
            {
                // The stepper may have kept a slope or a Jacobian that has no value.
                Stepper.Restart();
            }

            if (!TakesDetour(stop, result, mayHop: !isRepeated))
            {
                Require(result == StepResult.NotFinite ? Guards.Resolution?.Explain(attempt) ?? default : default);
                Watchdog.AfterFailure(Time, h, result, failures);
                memory.Wanted = Math.Abs(retry);
                if (detours.FindRepair(attempt))
                {
                    context.Space.AddScaled(1, context.End, context.Start);
                    Stepper.Restart();
                }
            }
        }
    }

    /// <summary>Moves the start or the end of a failed attempt off a singular point. True if that was done.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TakesDetour(double stop, StepResult result, bool mayHop)
    {
        (double, double) ahead = (Math.Abs(memory.Clock.DistanceTo(stop)), Span(stop));
        if (detours.FromStart(attempt, result, mayHop, ahead) is double time)
        {
            memory.Clock = memory.Clock.Plus(time);
            context.Space.AddScaled(1, context.End, context.Start);
            context.Scale.Update(context.Start);
            Restart(stop);
            return true;
        }

        if (memory is { Landing.EndsOnStop: true, Shortfall: 0 }
            && (memory.Shortfall = detours.Shortfall(attempt, result, stop)) != 0)
        {
            Stepper.Restart();
            return true;
        }

        return false;
    }

    /// <summary>The signed step to attempt. No rounding takes it past the stop, where f may have no value.</summary>
    private double FitStep(double stop, bool isRetry)
    {
        double room = Math.Abs(memory.Clock.DistanceTo(stop)), rounding = Clock.Rounding(Time);

        // A retry is not stretched, or it could be the very step that has failed.
        double longest = isRetry ? Math.Min(memory.Wanted, longestStep) : longestStep;
        memory.Landing = fixedStep is double step
            ? Landing.Fixed(step, room, rounding)
            : Landing.Adaptive(memory.Wanted, longest, room, isRetry ? 0 : rounding);
        double h = Direction * memory.Landing.Length;
        if (!memory.Landing.EndsOnStop)
        {
            return fixedStep is null ? memory.Clock.ToLastTick(h) : h;
        }

        h = memory.Landing.Length == fixedStep && stop != End ? h : memory.Clock.NotPast(h, stop);
        return Math.Abs(h) > 2 * Math.Abs(memory.Shortfall) ? h - memory.Shortfall : h;
    }

    /// <summary>Asks the guards about a step that has passed its error test, and then checks its interpolant.</summary>
    private Verdict Review(double needed)
    {
        Verdict verdict = Guards.Review(attempt);
        if (verdict.Ruling == Ruling.Fail && roots is null)
        {
            throw Failures.Of(verdict, Time);
        }

        memory.InterpolantLimit = double.PositiveInfinity;
        double h = attempt.Length;
        bool isNeeded = roots is not null || (Time + h - needed) * Direction > Clock.Rounding(needed);
        if (verdict.Ruling is Ruling.Retry or Ruling.RepairStart || fixedStep is not null || !isNeeded)
        {
            return verdict;
        }

        double error = Stepper.InterpolationError(Time, h);
        double factor = StepSizeRule.ForInterpolant(error, Stepper.InterpolantDegree);
        memory.InterpolantLimit = error == 0 ? double.PositiveInfinity : factor * Math.Abs(h);
        return error <= 1 ? verdict : Verdict.Retry(double.IsNaN(error) ? Fault.NotFinite : Fault.Interpolant, factor);
    }

    private void PrepareRetry(Verdict verdict)
    {
        if (verdict.Ruling == Ruling.RepairStart)
        {
            Guards.RepairStart(context.Start);
            Stepper.Restart();
        }
        else if (verdict.Fault is Fault.DampedGrowth or Fault.Unresolved or Fault.Pole or Fault.OtherRoot)
        {
            // The stepper's own estimate would at once ask for the long step again.
            Stepper.Overrule();
        }
    }

    /// <summary>Cuts the step at its first jump, if it has one, and moves the clock.</summary>
    private void CloseStep(double stop, Verdict verdict)
    {
        (Clock start, double h) = (memory.Clock, attempt.Length);
        Trajectory.Open(start, h);
        double theta = roots is null ? 1 : Discontinuities.Search(roots.BeginStep(attempt, EndsOnAgenda(stop)), End);
        if (theta < 1)
        {
            Trajectory.AtFraction(theta, cut);
            context.Space.Copy(theta == 0 ? context.Start : cut, context.End);
            memory.NeedsRestart = true;
        }

        if (!verdict.Passes && !(Discontinuities.IsPending && Guards.Bounds.Admits(context.End)))
        {
            throw Failures.Of(verdict, Time);
        }

        Guards.Bounds.Clip(context.End);
        Discontinuities.RequireDecided(Time, Time + (theta * h));
        memory.Clock = theta == 1 && memory.Landing.EndsOnStop ? new Clock(stop) : ClockAfter(theta * h, stop);
        memory.HasStep = true;
        Trajectory.Close(Time);
        context.Counters.Steps++;
        Estimate?.AfterStep(theta, memory.Landing.EndsOnStop);
    }

    private bool EndsOnAgenda(double stop) => memory.Landing.EndsOnStop && Clock.IsSameInstant(Agenda.NextTime, stop);

    private Clock ClockAfter(double h, double stop)
    {
        Clock clock = memory.Clock.Plus(h);
        bool isAtJump = Discontinuities.IsPending;
        if (isAtJump && clock.Time != stop)
        {
            // The clock shows the time that the search saw. One rounding earlier, a crossing in t is found again.
            clock = clock.Showing(Time + h);
        }

        return (clock.Time - stop) * Direction > 0 || (clock.Time == stop && isAtJump) ? new Clock(stop) : clock;
    }

    /// <summary>Lengths have no sign.</summary>
    private struct Memory
    {
        public Clock Clock;
        public Landing Landing;
        public double Wanted, InterpolantLimit;

        /// <summary>By how much, with its sign, a step that ends on the stop is to stay short of it.</summary>
        public double Shortfall;
        public bool HasStep, NeedsRestart, IsStopped;
    }
}
