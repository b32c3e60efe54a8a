using System.Runtime.CompilerServices;
using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Steppers;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>The true error of a run that knows its local errors, from the <see cref="CarriedError"/>.</summary>
/// <remarks>
/// A row can be wrong although the error that is carried to it is small: past a saddle, the run settles on the wrong
/// side. So a run that has been far off for a share of its time is in doubt from then on. The jump of a relaxation
/// oscillator is far off too, but only for an instant. The thresholds were tuned on the problems in bench/.
/// </remarks>
internal sealed class CarriedEstimate : ErrorEstimate
{
    // A state has been too small for its error to be controlled below so many times its atol.
    private const double Uncontrolled = 10;

    // The sizes of the outputs are noted once in so many times that the error is carried.
    private const int CarriesPerLook = 8;

    private readonly OdeProblem problem;
    private readonly SolveContext context;
    private readonly TimeLoop loop;
    private readonly CarriedError carried;
    private readonly Saltation saltation;
    private readonly OutputErrors? outputs;
    private readonly SecondOpinion? opinion;
    private readonly double tolerance, suspectRow, suspectStep;
    private readonly bool hasActions;
    private Memory memory;

    public CarriedEstimate(OdeProblem problem, OdeSystem system, TimeLoop loop, OutputErrors? outputs)
    {
        (this.problem, context, this.loop) = (problem, system.Context, loop);
        carried = new CarriedError(system);
        saltation = new Saltation(problem, context, loop.Discontinuities);
        this.outputs = outputs;
        tolerance = ToleranceOf(context);
        suspectRow = SuspectRow(tolerance);
        suspectStep = SuspectStep(tolerance);
        for (int k = 0; k < problem.Events.Count; k++)
        {
            hasActions |= problem.Events[k].Action is not null;
        }

        // Between the calls of a host, what a delegate reads may change.
        bool canRepeat = !hasActions
            && (context.Options.HasNoHost || problem is { Compiled: not null, Events.Count: 0 });
        if (canRepeat && problem.Distribution is null)
        {
            opinion = new SecondOpinion(problem, context);
        }
    }

    public override Counters CheckingWork => opinion?.Work ?? default;

    public override double? Value
    {
        get
        {
            double estimated = !IsChecked() ? Math.Max(memory.Error, Math.Min(Unchecked.Loss, 1))
                : opinion!.HasCompared ? memory.CalmError : memory.Error;
            return Math.Max(Math.Max(estimated, opinion?.Error ?? 0), Rounding);
        }
    }

    public override string? Warning =>
        (IsChecked() || opinion?.Confirmed.Loss > 0 ? opinion!.Confirmed : Unchecked) is { Loss: > 0 } doubt
            ? doubt.Describe(problem, context, memory.From)
            : null;

    /// <summary>The first doubt that the estimate alone has of the rows so far.</summary>
    private Doubt Unchecked => memory.Lost.Loss > 0 && (memory.LastRow - memory.Lost.Since) * loop.Direction >= 0
        && (memory.BadRow.Loss == 0 || (memory.BadRow.Since - memory.Lost.Since) * loop.Direction > 0)
        ? memory.Lost
        : memory.BadRow;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public override void Begin(double t, bool isInitial, bool canRepeat = true)
    {
        memory = new Memory { From = t, LastRow = t, LastJump = double.NaN };
        carried.Begin();
        outputs?.Begin();
        opinion?.Begin(t, isInitial, canRepeat);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public override void AfterStep(double theta, bool endsOnStop)
    {
        if (loop.Guards.HoldsStepsForGrowth)
        {
            carried.NoteHiddenGrowth(loop.Stepper.Active);
        }

        bool isAtJump = theta < 1 || loop.Discontinuities.IsPending;
        if (isAtJump)
        {
            using Trajectory.Visit visit = loop.Trajectory.Revisit();
            carried.AfterStep(loop.Stepper.Active, loop.StepStart, loop.Trajectory.Step, theta, ErrorNeed.Now);
        }
        else if (!carried.AfterStep(loop.Stepper.Active, loop.StepStart, loop.Trajectory.Step, theta, Need()))
        {
            return;
        }

        memory.IsRowJudged = false;
        if (outputs is not null && memory.Carries++ % CarriesPerLook == 0)
        {
            outputs.Look(loop.Time, context.End);
        }

        if (carried.Loss > suspectStep)
        {
            NoteStepOff(mayCheck: !isAtJump && !endsOnStop);
        }

        ErrorNeed Need()
        {
            // A host may stop after every step, which for a large system is too often.
            bool isDue = endsOnStop
                && (!carried.IsLarge || loop.Time == loop.End || Clock.IsSameInstant(loop.Agenda.NextTime, loop.Time));
            return isDue ? ErrorNeed.Now : memory.AreRowsDense ? ErrorNeed.Likely : ErrorNeed.None;
        }
    }

    public override void BeforeJump()
    {
        carried.CopyTo(carried.Work);
        double loss = Measure(context.End).Loss;
        double delay = saltation.Cross(loop.Time, carried.Work, loss, carried.Vectors.Slope, loop.Trajectory.Step);
        carried.Replace(carried.Work, shift: -delay);
        memory.LastJump = delay == 0 ? memory.LastJump : loop.Time;
        if (hasActions)
        {
            context.Space.Copy(context.End, carried.Spare);
        }
    }

    public override void AfterJump()
    {
        if (hasActions)
        {
            saltation.FollowAction(carried.Spare, carried.Vectors.Rest);
        }
    }

    public override void Change(AlignedArray before, AlignedArray after)
    {
        opinion?.GiveUp();
        carried.CopyTo(carried.Work);
        for (int i = 0; i < context.Size; i++)
        {
            carried.Work[i] = before[i] == after[i] ? carried.Work[i] : 0;
        }

        carried.Replace(carried.Work, shift: 0);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public override void AtRow(double t, AlignedArray y, bool isInterpolated, bool isAskedFor)
    {
        double duration = isAskedFor || loop.IsOver ? 0 : Math.Max(Math.Abs(t - memory.LastRow), double.Epsilon);
        memory.LastRow = t;
        memory.AreRowsDense = isInterpolated || !isAskedFor;
        if (memory.IsRowJudged && carried.IsLarge)
        {
            return;
        }

        memory.IsRowJudged = true;
        carried.CopyTo(carried.Work);
        if (isInterpolated)
        {
            double theta = (t - loop.StepStart) / loop.Trajectory.Step;
            Stepper stepper = loop.Stepper.Active;
            context.Space.AddScaled(stepper.InterpolantErrorShare(theta), stepper.LastError, carried.Work);
        }

        (double error, double loss, double relative) = Measure(y);

        // Beyond the size of the states, an error says only that no digit is left.
        error /= Math.Max(1, loss);
        memory.Error = Math.Max(memory.Error, error);
        (double Loss, int Output) output = outputs is not null && relative > OutputErrors.HarmlessError
            ? outputs.Worst(t, y, carried.Work, suspectRow, isWary: opinion is { IsPossible: true })
            : default;
        if (Math.Max(loss, output.Loss) > suspectRow)
        {
            int column = output.Loss > loss ? context.Size + output.Output : WorstState(y, loss);
            var doubt = new Doubt(t, Math.Max(loss, output.Loss), column, Seed(y, column, loss));
            NoteRowOff(new(t, doubt, duration, IsStop: loop.IsStopped && !isInterpolated), y, isInterpolated);
        }
        else
        {
            memory.CalmError = Math.Max(memory.CalmError, error);
        }
    }

    public override void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        carried.Persist(archive);
        outputs?.Persist(archive);

        // Whether a run can be checked depends on who drives it, and another may resume it.
        if (archive.Sync(opinion is not null) != opinion is not null)
        {
            throw new ForeignRecordException();
        }

        opinion?.Persist(archive);
    }

    private bool IsChecked() => opinion?.Check(memory.LastRow, loop.End) == true;

    private (double Error, double Loss, double Relative) Measure(AlignedArray y)
    {
        (double error, double loss, double relative) =
            ErrorLoops.Measure(carried.Vectors, carried.Work, y, 1 / tolerance);
        return (context.Space.Max(error), context.Space.Max(loss), relative);
    }

    /// <summary>Rows that nobody asked for crowd into a front, so they count only by the time that they fill.</summary>
    private void NoteRowOff(Suspects.Point row, AlignedArray y, bool isInterpolated)
    {
        double tooLong = SuspectShareOfTime * Math.Abs(row.Time - memory.From);
        bool isBad = row.Doubt.Loss > TwoDigits;
        memory.TimeOfSuspectRows += row.Duration;
        memory.TimeOfBadRows += isBad ? row.Duration : 0;
        if (isBad && memory.BadRow.Loss == 0 && (row.IsAskedFor || memory.TimeOfBadRows > tooLong))
        {
            memory.BadRow = row.Doubt;
        }

        // In another run a jump of the states falls a little earlier or later, so the rows at one cannot be compared.
        bool isAtJump = !isInterpolated && (row.Time == memory.LastJump || loop.Discontinuities.IsPending);
        if ((row.IsStop || !isAtJump) && (row.IsAskedFor || memory.TimeOfSuspectRows > tooLong))
        {
            Suspect(opinion?.Rows, row, y);
        }
    }

    private void NoteStepOff(bool mayCheck)
    {
        double duration = Math.Abs(carried.Span), elapsed = Math.Abs(loop.Time - memory.From);
        memory.TimeSuspect += duration;
        memory.TimeOff += carried.Loss > FarOff ? duration : 0;
        if (!(memory.TimeSuspect > SuspectShareOfTime * elapsed) || duration == 0)
        {
            return;
        }

        carried.CopyTo(carried.Work);
        int column = WorstState(context.End, carried.Loss);
        var doubt = new Doubt(loop.Time, carried.Loss, column, Seed(context.End, column, carried.Loss));
        memory.Lost = memory.Lost.Loss == 0 && memory.TimeOff > ShareOfTimeOff * elapsed ? doubt : memory.Lost;
        if (mayCheck)
        {
            Suspect(opinion?.Steps, new(loop.Time, doubt, duration, IsStop: false), context.End);
        }
    }

    private void Suspect(Suspects? suspects, Suspects.Point point, AlignedArray y)
    {
        if (opinion is not { IsPossible: true } || suspects!.Add(point) is not int place)
        {
            return;
        }

        outputs?.Look(point.Time, y);
        Span<double> values = suspects.Values(place), sizes = suspects.Sizes(place);
        for (int i = 0; i < y.Length; i++)
        {
            (values[i], sizes[i]) = (y[i], Size(i, y));
        }

        // An output may jump, so only a row's is compared.
        for (int k = 0; y.Length + k < values.Length; k++)
        {
            values[y.Length + k] = outputs!.Values[k];
            sizes[y.Length + k] = suspects == opinion.Rows ? outputs.Size(k) : double.PositiveInfinity;
        }
    }

    private double Size(int state, AlignedArray y) => Math.Max(Math.Abs(y[state]), carried.Vectors.Sizes[state])
        + (ErrorVectors.SizeFloor * context.Scale.Absolute[state]);

    /// <summary>The state that the error in the work vector harms by this loss; −1 if another process has it.</summary>
    private int WorstState(AlignedArray y, double largestLoss)
    {
        (double most, int worst) = (0, 0);
        for (int i = 0; i < context.Size; i++)
        {
            double loss = Math.Abs(carried.Work[i]) / Size(i, y);
            (most, worst) = loss > most ? (loss, i) : (most, worst);
        }

        return problem.Distribution is null || most > largestLoss / 2 ? worst : -1;
    }

    /// <summary>
    /// A state that lost its digits below its atol, and is itself in doubt or has grown past it; or, if only an output
    /// is in doubt, any that is below its atol. It is −1 if there is none.
    /// </summary>
    private int Seed(AlignedArray y, int column, double lossOfStates)
    {
        bool areStatesSound = column >= context.Size && lossOfStates < TwoDigits * suspectRow;
        (double most, int seed) = (-1, -1);
        for (int i = 0; i < context.Size; i++)
        {
            double absolute = context.Scale.Absolute[i], size = Math.Abs(y[i]) / absolute;
            bool wasBlind = carried.Vectors.Lowest[i] < Uncontrolled * absolute;
            bool isSeed = size > Uncontrolled ? wasBlind : (areStatesSound && size > 0) || (wasBlind && i == column);
            (most, seed) = isSeed && size > most ? (size, i) : (most, seed);
        }

        return seed;
    }

    private struct Memory
    {
        // The estimate for all rows, and for those that are not suspect.
        public double Error, CalmError;
        public double From, LastRow, LastJump, TimeSuspect, TimeOff, TimeOfSuspectRows, TimeOfBadRows;
        public Doubt BadRow, Lost;
        public long Carries;

        // Whether one has been since the error was last carried.
        public bool IsRowJudged;

        // Whether the last row came without a step being fitted to it.
        public bool AreRowsDense;
    }
}
