using Stepwell.Integration;
using Stepwell.Integration.Events;
using Stepwell.Newton;
using Stepwell.Steppers;

namespace Stepwell.Ensembles;

/// <summary>What becomes of a lane's step.</summary>
internal enum Verdict
{
    Kept,
    Rejected,

    /// <summary>The member needs more than a lane can give, and is solved alone.</summary>
    Leaves,
}

/// <summary>One lane's member: its clock, its step size, its rows and its timed jumps.</summary>
internal sealed class Lane
{
    private const long DefaultMostSteps = 1_000_000;
    private const int MostFailuresInARow = 25;
    private const int AttemptsBetweenPivotChecks = 64;

    private readonly int number;
    private readonly LaneStepper stepper;
    private readonly SolveOptions options;
    private readonly Discontinuities discontinuities;
    private readonly StepSizeControl control;
    private readonly long mostSteps;
    private readonly bool hasMass;
    private Memory memory;

    public Lane(int number, LaneStepper stepper)
    {
        (this.number, this.stepper, options) = (number, stepper, stepper.Plan.Options);
        Member = new Member(stepper.Plan.Problem, options);
        discontinuities = Member.CreateDiscontinuities();
        control = new StepSizeControl(stepper.Plan.Method.EmbeddedOrder!.Value + 1, null, isExplicit: false);
        (mostSteps, hasMass) = (options.MaxSteps ?? DefaultMostSteps, stepper.Plan.Problem.Mass is not null);
    }

    public Member Member { get; }

    public bool IsOccupied { get; set; }

    public bool IsOver => memory.IsOver;

    public bool NeedsFirstStep => memory.Wanted == 0;

    /// <summary>Whether the step has ended on a row, a jump or the end.</summary>
    public bool HasArrived => memory.HasArrived;

    /// <summary>With M = I a pivot fades only in long steps, and slowly; an algebraic one can at any time.</summary>
    public bool PivotCheckIsDue => hasMass || memory.Failures == 3
        || (memory.Steps + memory.Rejections + 1) % AttemptsBetweenPivotChecks == 0;

    public (long Steps, long Rejections) Work => (memory.Steps, memory.Rejections);

    /// <summary>The length that the next step would have.</summary>
    public double Wanted => memory.Wanted;

    private double Time => memory.Clock.Time;

    /// <summary>Starts the <see cref="Member"/>, and gives its first rows. False if it has to be solved alone.</summary>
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

    /// <summary>Gives rows and crosses jumps where the run has arrived. False if it has to be solved alone.</summary>
    public bool Arrive(Roster roster)
    {
        stepper.Start.Take(number, Member.State);
        return Cross(roster, isStart: false);
    }

    /// <summary>Guesses a step in which the state moves by a small part of itself.</summary>
    public void GuessFirstStep(double size, double speed)
    {
        double longest = 1e-2 * (Member.Interval.To - Time);
        double guess = hasMass ? 1e-4 * longest : 0.01 * Math.Max(size, 100) / speed;
        memory.Wanted = guess > 0 ? Math.Min(guess, longest) : longest;
    }

    /// <summary>Sets a step that neither passes the next stop nor leaves a sliver before it.</summary>
    public void PlanStep()
    {
        double wanted = double.MinNative(memory.Wanted, memory.Longest), room = memory.Clock.DistanceTo(memory.Stop);
        memory.EndsOnStop = room <= double.MinNative(1.05 * wanted, memory.Longest * (1 + 1e-12));
        stepper.Steps[number] = memory.EndsOnStop ? room : room < 2 * wanted ? 0.5 * room : wanted;
        memory.HasArrived = false;
    }

    /// <summary>Judges the step just attempted, and moves the clock if it is kept.</summary>
    public Verdict Judge()
    {
        double h = stepper.Steps[number], error = stepper.Errors[number];
        if (!(stepper.LeastPivots[number] > 0) && stepper.Guards.OutrunsGrowth(number))
        {
            return Reject(control.AfterFailure(h));
        }

        if (control.Judge(error, h, out double retry) != StepResult.Success)
        {
            return Reject(retry);
        }

        if (stepper.Clearances[number] < 0 && stepper.Guards.Overshoots(number, memory.Failures))
        {
            // A state that its equation drives below zero is overshot again and again.
            return ++memory.Overshoots > 20 + (memory.Steps / 2) ? Verdict.Leaves : Reject(control.AfterFailure(h, 0.4));
        }

        return stepper.Watch.StaysClear(number, Member.Switches) ? Keep(h) : Verdict.Leaves;
    }

    private static bool IsSameInstant(double a, double b) =>
        Math.Abs(a - b) <= 8 * Clock.Resolution * Math.Min(Math.Abs(a), Math.Abs(b));

    private Verdict Reject(double retry)
    {
        (memory.Wanted, memory.Rejections) = (retry, memory.Rejections + 1);
        stepper.Start.CopyLaneTo(number, stepper.End);
        return ++memory.Failures > MostFailuresInARow ? Verdict.Leaves : Verdict.Rejected;
    }

    private Verdict Keep(double h)
    {
        // A step that was shortened to end on a stop is no reason to go on with short ones.
        double next = control.AfterAcceptance();
        memory.Wanted = h < memory.Wanted && next >= h ? double.MaxNative(next, memory.Wanted) : next;
        memory.Clock = memory.EndsOnStop ? new Clock(memory.Stop) : memory.Clock.Plus(h);
        (memory.HasArrived, memory.Failures, stepper.Times[number]) = (memory.EndsOnStop, 0, Time);
        bool hasStalled = memory.Wanted < 100 * Clock.Resolution * (Time - memory.LastRestart);
        return ++memory.Steps >= mostSteps || hasStalled ? Verdict.Leaves : Verdict.Kept;
    }

    private bool Cross(Roster roster, bool isStart)
    {
        bool goesOn = Time != Member.Interval.To, isAtJump = !isStart && IsSameInstant(discontinuities.NextKnown, Time);
        (bool restarts, bool stops) = (false, false);
        try
        {
            if (isStart)
            {
                discontinuities.Begin(Time, goesOn);
            }
            else if (isAtJump)
            {
                discontinuities.ReachKnown(discontinuities.NextKnown, goesOn);
            }

            if (discontinuities.IsPending)
            {
                (restarts, stops) = discontinuities.Resolve(Time, goesOn, stateIsNew: false);
            }
        }
        catch (SolveException)
        {
            return false;
        }

        if (stops || ((isStart || restarts) && !Restart(keepsStep: isStart)))
        {
            return false;
        }

        if (isStart || isAtJump)
        {
            stepper.System.Assign(number, Member.Parameters, Member.Switches, Member.Mass);
        }

        (memory.IsOver, stepper.Times[number]) = (!goesOn, Time);
        return GiveRows(roster);
    }

    private bool Restart(bool keepsStep)
    {
        control.Restart();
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
        public long Row, Steps, Rejections, Overshoots;
        public int Failures;
        public bool EndsOnStop, HasArrived, IsOver;
    }
}
