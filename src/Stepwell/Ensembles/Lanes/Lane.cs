using System.Runtime.CompilerServices;
using Stepwell.Control;
using Stepwell.Integration;
using Stepwell.Kernels;
using Stepwell.Systems;

namespace Stepwell.Ensembles;

/// <summary>
/// The time loop of the member in one SIMD lane: its clock, its rows and its timed jumps. The decisions are those of
/// a single run: <see cref="FirstStep"/>, <see cref="Landing"/>, <see cref="StepSizeRule"/> and <see cref="Guards"/>.
/// </summary>
/// <remarks>Where a method returns false, the member needs more than a lane can give, and is solved alone.</remarks>
internal sealed class Lane
{
    // A member leaves after so many steps or failures in a row, or at a step below so many roundings of its time.
    private const long DefaultMostSteps = 1_000_000;
    private const int MostFailuresInARow = 25, FewestRoundingsInAStep = 25;

    // The pivots are checked after so many steps or failures, or if one is so many times smaller than 1 / h.
    private const int StepsBetweenPivotChecks = 256, FailuresBeforePivotCheck = 6;
    private const double FadedPivot = 1e3;

    // A stiff state carries only the error of the last step. So a stretch of more than a few steps ends with one that
    // is this share of the others, which halves the error of the row, as measured in bench/Ensemble.
    private const double LastStepShare = 0.35;
    private const int FewSteps = 3;

    private readonly int number;
    private readonly LanePlan plan;
    private readonly MemberStepper stepper;
    private readonly SolveContext context;
    private readonly Discontinuities discontinuities;
    private readonly MissedEvents? missed;
    private readonly LaneAttempt attempt;
    private readonly RoundingWatch? rounding;
    private readonly LaneEstimate? estimate;
    private readonly long mostSteps;
    private readonly bool hasMass, hasSearchedJumps;
    private Memory memory;

    public Lane(int number, LanePlan plan, MemberStepper stepper)
    {
        (this.number, this.plan, this.stepper) = (number, plan, stepper);
        Member = new Member(plan.Problem, plan.Options);
        OdeSystem system = Member.System;
        context = system.Context;
        discontinuities = new Discontinuities(plan.Problem, system, new Failures(plan.Problem, system), direction: 1);
        missed = MissedEvents.For(plan.Problem, context, direction: 1);
        attempt = new LaneAttempt(number, plan, stepper, system);
        rounding = RoundingWatch.For(plan.Problem, system);
        estimate = stepper.Errors is { } errors ? new(number, errors, plan.Problem, Member, discontinuities) : null;
        mostSteps = plan.Options.MaxSteps ?? DefaultMostSteps;
        hasMass = plan.Problem.Mass is not null;
        hasSearchedJumps = plan.Watched.Jumps.Length > 0;
    }

    public Member Member { get; }

    public bool IsOccupied { get; set; }

    public bool IsOver => memory.IsOver;

    public double? EstimatedError => estimate?.Value;

    public bool NeedsFirstStep => memory.Wanted == 0;

    /// <summary>Whether the step has ended on a row, a jump or the end.</summary>
    public bool HasArrived => memory.HasArrived;

    /// <summary>An algebraic pivot can fade at any time. With M = I, a sound one is about 1 / h or more.</summary>
    public bool PivotCheckIsDue
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => hasMass || memory.Failures == FailuresBeforePivotCheck
            || stepper.MostPivots[number] > FadedPivot * stepper.Steps[number]
            || (ulong)(memory.Steps + 1) % StepsBetweenPivotChecks == 0;
    }

    public (long Steps, long Rejections) Work => (memory.Steps, memory.Rejections);

    /// <summary>The length that the next step would have.</summary>
    public double Wanted => memory.Wanted;

    private double Time => memory.Clock.Time;

    private double End => Member.Interval.To;

    private double LongestFirstStep => FirstStep.Longest(End - Time, End - Time);

    /// <summary>Starts the <see cref="Member"/>, and gives its first rows.</summary>
    public bool Begin(WorkQueue queue)
    {
        (double from, double to) = Member.Interval;
        bool isForced = !plan.Kernels.IsAutonomous && Member.IsWholeRun;
        memory = new Memory
        {
            Clock = new Clock(from),
            Wanted = Member.FirstStep,
            Longest = Landing.LongestStep(plan.Options, isForced, to - from),
        };
        context.Scale.Begin(Member.State, isInitial: Member.IsWholeRun);
        rounding?.Begin(from, to);
        estimate?.Begin(from);
        bool hasWarning = Member.IsWholeRun && missed?.Find(from) is not null;
        return to > from && !hasWarning && Cross(isStart: true) && GiveRows(queue);
    }

    /// <summary>Gives rows and crosses jumps where the run has arrived.</summary>
    public bool Arrive(WorkQueue queue)
    {
        stepper.Start.Take(number, Member.State);
        bool isAtJump = Clock.IsSameInstant(discontinuities.Agenda.NextTime, Time);
        return (!isAtJump || Cross(isStart: false)) && GiveRows(queue);
    }

    public double ProbeLength(double size, double speed) => FirstStep.Probe(size, speed, LongestFirstStep);

    /// <summary>Lanes do not solve with M, so with one the slopes are unknown.</summary>
    public void GuessFirstStep(double probe, double speed, double change) => memory.Wanted = hasMass
        ? FirstStep.WithoutSlopes(LongestFirstStep)
        : FirstStep.After(probe, speed, change, LongestFirstStep, plan.Method.Order - 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PlanStep()
    {
        double wanted = double.MinNative(memory.Wanted, memory.Longest), room = memory.Clock.DistanceTo(memory.Stop);
        memory.HasArrived = false;
        memory.Landing = room > 3 * wanted ? new Landing(wanted, false, false) : Approach(wanted, room);
        stepper.Steps[number] = memory.Landing.Length;
    }

    /// <summary>Judges the step just attempted, and moves the clock if it is kept.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Judge()
    {
        double h = stepper.Steps[number], headroom = stepper.Headrooms[number];
        if (!(headroom >= 1))
        {
            bool repeats = context.Scale.HasAutomatic && IsWorthRepeating(h);
            return Reject(repeats ? h : h * StepSizeRule.Lanes.Retry(headroom));
        }

        if (attempt.NeedsReview && Review(h) is { Passes: false } verdict)
        {
            return Reject(verdict.Factor * h) && verdict.Ruling != Ruling.Fail;
        }

        return !memory.HasWarning && (!hasSearchedJumps || attempt.StaysClearOfJumps()) && Keep(h, headroom);
    }

    private Verdict Review(double h)
    {
        attempt.MoveTo(Time, h, End, memory.Failures);
        Verdict verdict = attempt.Review();
        memory.HasWarning = attempt.Guards is { Resolution.GaveUp: not null } or { Branch.FirstMeeting: not null }
            or { Sunk.Returned: not null };
        return verdict;
    }

    private bool IsWorthRepeating(double h)
    {
        attempt.MoveTo(Time, h, End, memory.Failures);
        return attempt.IsWorthRepeating();
    }

    private Landing Approach(double wanted, double room)
    {
        double lastStep = LastStepShare * wanted;
        bool leavesLastStep = memory.Steps - memory.StepsAtStop > FewSteps && room > 1.5 * lastStep;
        room -= leavesLastStep ? lastStep : 0;
        Landing landing = memory.Failures > 0
            ? Landing.Adaptive(wanted, longest: wanted, room, rounding: 0)
            : Landing.Adaptive(wanted, memory.Longest, room, Clock.Rounding(Time));
        memory.StepsAtStop = landing.EndsOnStop ? memory.Steps : memory.StepsAtStop;
        return landing with { EndsOnStop = landing.EndsOnStop && !leavesLastStep };
    }

    private bool Reject(double retry)
    {
        memory.Wanted = retry;
        memory.Rejections++;
        stepper.Hold(number);
        return ++memory.Failures <= MostFailuresInARow;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Keep(double h, double headroom)
    {
        double next = h * StepSizeRule.Lanes.Growth(headroom, mayGrow: memory.Failures == 0);
        memory.Wanted = memory.Landing.Next(next, memory.Wanted);
        memory.HasArrived = memory.Landing.EndsOnStop;
        memory.Clock = memory.HasArrived ? new Clock(memory.Stop) : memory.Clock.Plus(h);
        memory.Failures = 0;
        stepper.Times[number] = Time;
        double clock = plan.Kernels.IsAutonomous ? Time - memory.LastRestart : Time;
        bool hasStalled = memory.Wanted < FewestRoundingsInAStep * Clock.Rounding(clock);
        return ++memory.Steps < mostSteps && !hasStalled && estimate?.AfterStep(Time, h, memory.Steps) != false
            && (rounding is null || !rounding.IsDue(Time, memory.Steps) || KeepsItsDigits(rounding));
    }

    private bool KeepsItsDigits(RoundingWatch watch)
    {
        stepper.End.Take(number, context.End);
        return !watch.Suspects(Time, memory.Steps);
    }

    /// <summary>Moves the switches, fires the timed events, and makes the result the lane's start.</summary>
    private bool Cross(bool isStart)
    {
        Guards guards = attempt.Guards;
        guards.Bounds.BeforeJump(context.End);
        (bool restarts, bool stops) = MoveSwitches(isStart, goesOn: Time != End);
        if (isStart || restarts)
        {
            stops |= !(isStart ? guards.Begin(Time) : guards.TakeUp(afterJump: true)).Passes;
            memory.LastRestart = Time;
            memory.Wanted = isStart ? memory.Wanted : 0;
            attempt.ShareFloors();
            stepper.Start.Put(number, Member.State);
        }

        stepper.System.Assign(number, Member.Parameters, context.Bindings.Switches, Member.System.Mass.Matrix?.Values);
        return !stops && discontinuities.Competition is null;
    }

    private (bool Restarts, bool Stops) MoveSwitches(bool isStart, bool goesOn)
    {
        try
        {
            if (isStart)
            {
                discontinuities.Begin(Time, goesOn);
            }
            else
            {
                discontinuities.ReachNext(goesOn);
                estimate?.BeforeJump(Time);
            }

            return discontinuities.IsPending ? discontinuities.Resolve(Time, goesOn, stateIsNew: false) : default;
        }
        catch (SolveException)
        {
            // Solved alone, the member meets the same failure and reports it.
            return (false, true);
        }
    }

    /// <summary>Also finds the next stop. False if an output is not finite, or a row is in doubt.</summary>
    private bool GiveRows(WorkQueue queue)
    {
        (memory.IsOver, stepper.Times[number]) = (Time == End, Time);
        double limit = End;
        for (RowSchedule? rows = Member.Rows; memory.Row < rows?.Count; memory.Row++)
        {
            double next = rows[memory.Row];
            if (next > Time && !Clock.IsSameInstant(next, Time))
            {
                limit = next;
                break;
            }

            ReadOnlySpan<double> outputs = Member.OutputsAt(next);
            if (Failures.FirstNotFinite(outputs) is not null || estimate?.AtRow(next) == false)
            {
                return false;
            }

            queue.AddRow(Member.Index, next, Member.State, outputs);
        }

        memory.Stop = Clock.Earlier(discontinuities.Agenda.NextTime, limit, direction: 1);
        return true;
    }

    private struct Memory
    {
        public Clock Clock;
        public Landing Landing;
        public double Wanted, Longest, Stop, LastRestart;
        public long StepsAtStop, Row, Steps, Rejections;
        public int Failures;
        public bool HasArrived, IsOver, HasWarning;
    }
}
