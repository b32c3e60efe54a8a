using System.Runtime.CompilerServices;
using Stepwell.Integration;
using Stepwell.Integration.Events;

namespace Stepwell.Ensembles;

/// <summary>One lane's member: its clock, its step size, its rows and its timed jumps.</summary>
/// <remarks>Where a method returns false, the member needs more than a lane can give, and is solved alone.</remarks>
internal sealed class Lane
{
    private const long DefaultMostSteps = 1_000_000;
    private const int MostFailuresInARow = 25;
    private const int StepsBetweenPivotChecks = 256;
    private const double Safety = 0.87;
    private const double MostGrowth = 6;
    private const double LandingStep = 0.35;

    private readonly int number;
    private readonly LaneStepper stepper;
    private readonly SolveOptions options;
    private readonly Discontinuities discontinuities;
    private readonly Crests? crests;
    private readonly long mostSteps;
    private readonly bool hasMass, isWatched;
    private Memory memory;

    public Lane(int number, LaneStepper stepper)
    {
        (this.number, this.stepper, options) = (number, stepper, stepper.Plan.Options);
        Member = new Member(stepper.Plan.Problem, options);
        discontinuities = Member.CreateDiscontinuities();
        crests = Member.CreateCrests();
        isWatched = stepper.Watch.Arguments.Length > 0;
        (mostSteps, hasMass) = (options.MaxSteps ?? DefaultMostSteps, stepper.Plan.Problem.Mass is not null);
    }

    public Member Member { get; }

    public bool IsOccupied { get; set; }

    public bool IsOver => memory.IsOver;

    public bool NeedsFirstStep => memory.Wanted == 0;

    /// <summary>Whether the step has ended on a row, a jump or the end.</summary>
    public bool HasArrived => memory.HasArrived;

    /// <summary>An algebraic pivot can fade at any time. With M = I, a sound one is about 1 / h or more.</summary>
    public bool PivotCheckIsDue
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => hasMass || memory.Failures == 6 || stepper.MostPivots[number] > 1e3 * stepper.Steps[number]
            || (ulong)(memory.Steps + 1) % StepsBetweenPivotChecks == 0;
    }

    public (long Steps, long Rejections) Work => (memory.Steps, memory.Rejections);

    /// <summary>The length that the next step would have.</summary>
    public double Wanted => memory.Wanted;

    private double Time => memory.Clock.Time;

    /// <summary>Starts the <see cref="Member"/>, and gives its first rows.</summary>
    public bool Begin(Roster roster)
    {
        (double from, double to) = Member.Interval;
        bool isLimited = !stepper.Plan.IsAutonomous && Member.IsWholeRun;
        memory = new Memory
        {
            Clock = new Clock(from),
            Wanted = Member.FirstStep,
            Longest = options.MaxStep ?? (isLimited ? 0.1001 * (to - from) : double.PositiveInfinity),
        };
        stepper.Guards.BeginMember(number, Member.State, marksSeeds: Member.IsWholeRun);
        return to > from && Cross(roster, isStart: true);
    }

    /// <summary>Gives rows and crosses jumps where the run has arrived.</summary>
    public bool Arrive(Roster roster)
    {
        stepper.Start.Take(number, Member.State);
        return Cross(roster, isStart: false);
    }

    /// <summary>Guesses a step in which the state moves by its own size. The error test will shorten it.</summary>
    public void GuessFirstStep(double size, double speed)
    {
        double longest = 1e-2 * (Member.Interval.To - Time);
        double guess = hasMass ? 1e-4 * longest : Math.Max(size, 100) / speed;
        memory.Wanted = guess > 0 ? Math.Min(guess, longest) : longest;
    }

    /// <summary>Sets a step that neither passes the next stop nor leaves a sliver before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PlanStep()
    {
        double wanted = double.MinNative(memory.Wanted, memory.Longest), room = memory.Clock.DistanceTo(memory.Stop);
        wanted = crests?.Limit(Time, wanted, Member.Interval.To - Member.Interval.From) ?? wanted;
        (memory.HasArrived, memory.EndsOnStop) = (false, false);
        stepper.Steps[number] = room > 3 * wanted ? wanted : Approach(wanted, room);
    }

    /// <summary>Judges the step just attempted, and moves the clock if it is kept.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Judge()
    {
        double h = stepper.Steps[number], headroom = stepper.Headrooms[number];
        if (!(stepper.LeastPivots[number] > 0) && stepper.Guards.OutrunsGrowth(number))
        {
            return Reject(0.25 * h);
        }

        if (!(headroom >= 1))
        {
            return Reject(h * (headroom > 0.1 ? Safety * headroom : 0.1));
        }

        if (stepper.Clearances[number] < 0 && stepper.Guards.Overshoots(number, memory.Failures))
        {
            // A state that its equation drives below zero is overshot again and again.
            return ++memory.Overshoots <= 20 + (memory.Steps / 2) && Reject(0.4 * h);
        }

        return (!isWatched || stepper.Watch.StaysClear(number, Member.Switches)) && Keep(h, headroom);
    }

    private static bool IsSameInstant(double a, double b) =>
        Math.Abs(a - b) <= 8 * Clock.Resolution * Math.Min(Math.Abs(a), Math.Abs(b));

    /// <summary>
    /// A stiff state carries only the error of the last step, so a longer stretch ends with a short one. That buys the
    /// row about half its error.
    /// </summary>
    private double Approach(double wanted, double room)
    {
        bool landsSoftly = memory.Steps - memory.StepsAtStop > 3 && room > 1.5 * LandingStep * wanted;
        room -= landsSoftly ? LandingStep * wanted : 0;
        if (room > Math.Min(1.05 * wanted, memory.Longest * (1 + 1e-12)))
        {
            return room < 2 * wanted ? 0.5 * room : wanted;
        }

        (memory.EndsOnStop, memory.StepsAtStop) = (!landsSoftly, memory.Steps);
        return room;
    }

    private bool Reject(double retry)
    {
        (memory.Wanted, memory.Rejections) = (retry, memory.Rejections + 1);
        stepper.Start.CopyLaneTo(number, stepper.End);
        return ++memory.Failures <= MostFailuresInARow;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Keep(double h, double headroom)
    {
        // A step that was shortened to end on a stop is no reason to go on with short ones.
        double next = h * double.MinNative(Safety * headroom, memory.Failures > 0 ? 1 : MostGrowth);
        memory.Wanted = h < memory.Wanted && next >= h ? double.MaxNative(next, memory.Wanted) : next;
        memory.Clock = memory.EndsOnStop ? new Clock(memory.Stop) : memory.Clock.Plus(h);
        (memory.HasArrived, memory.Failures, stepper.Times[number]) = (memory.EndsOnStop, 0, Time);
        bool hasStalled = memory.Wanted < 100 * Clock.Resolution * (Time - memory.LastRestart);
        return ++memory.Steps < mostSteps && !hasStalled;
    }

    private bool Cross(Roster roster, bool isStart)
    {
        bool goesOn = Time != Member.Interval.To;
        if (isStart || IsSameInstant(discontinuities.NextKnown, Time))
        {
            (bool restarts, bool stops) = MoveSwitches(isStart, goesOn);
            if (stops || ((isStart || restarts) && !Restart(keepsStep: isStart)))
            {
                return false;
            }

            stepper.System.Assign(number, Member.Parameters, Member.Switches, Member.Mass);
        }

        (memory.IsOver, stepper.Times[number]) = (!goesOn, Time);
        return GiveRows(roster);
    }

    /// <summary>Also fires the timed events, and makes algebraic states consistent.</summary>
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
                discontinuities.ReachKnown(discontinuities.NextKnown, goesOn);
            }

            return discontinuities.IsPending ? discontinuities.Resolve(Time, goesOn, stateIsNew: false) : default;
        }
        catch (SolveException)
        {
            return (false, true);
        }
    }

    private bool Restart(bool keepsStep)
    {
        (memory.LastRestart, memory.Wanted) = (Time, keepsStep ? memory.Wanted : 0);
        return stepper.Guards.TakeState(number, Member.State, Member.Mass);
    }

    /// <summary>Also finds the next stop. False if an output is not finite.</summary>
    private bool GiveRows(Roster roster)
    {
        double limit = Member.Interval.To;
        for (RowSchedule? rows = Member.Rows; memory.Row < rows?.Count; memory.Row++)
        {
            double next = rows[memory.Row];
            if (next > Time && !IsSameInstant(next, Time))
            {
                limit = next;
                break;
            }

            ReadOnlySpan<double> outputs = Member.OutputsAt(next);
            if (Failures.FirstNotFinite(outputs) is not null)
            {
                return false;
            }

            roster.AddRow(Member.Index, next, Member.State, outputs);
        }

        double known = discontinuities.NextKnown;
        memory.Stop = known < limit && !IsSameInstant(known, limit) ? known : limit;
        return true;
    }

    private struct Memory
    {
        public Clock Clock;
        public double Wanted, Longest, Stop, LastRestart;
        public long StepsAtStop, Row, Steps, Rejections, Overshoots;
        public int Failures;
        public bool EndsOnStop, HasArrived, IsOver;
    }
}
