using System.Runtime.CompilerServices;
using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Integration;
using Stepwell.Kernels;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell;

/// <summary>
/// A run that its host drives, by <see cref="Step"/>, <see cref="AdvanceTo(double)"/> or <see cref="NextRow"/>. It
/// allocates nothing after set-up, and belongs to one thread at a time.
/// </summary>
public sealed partial class Integrator
{
    private readonly OdeProblem problem;
    private readonly OdeSystem system;
    private readonly SolveContext context;
    private readonly TimeLoop loop;
    private readonly RowCursor rows;
    private readonly ScalarEvaluator? outputFunction;
    private readonly RunStart start;
    private readonly VariableMass? variableMass;
    private readonly AlignedArray outputs, scratch;
    private readonly double from;

    internal Integrator(OdeProblem problem, double from, double to, SolveOptions options)
    {
        options.Validate();
        if (options.Control == ErrorControl.Global)
        {
            GlobalTolerance.RequireRepeatable(problem, hasHost: true);
        }

        if (!double.IsFinite(from) || double.IsNaN(to))
        {
            throw new ArgumentException(Invariant($"A run cannot go from {from} to {to}."));
        }

        (this.problem, this.from) = (problem, from);
        RowSchedule? schedule = RowSchedule.For(options, from, to);
        context = new SolveContext(problem, options);
        system = problem.CreateSystem(context);
        loop = new TimeLoop(problem, system, from, to);
        rows = new RowCursor(loop, context, schedule);
        (outputs, scratch) = (new AlignedArray(problem.OutputNames.Count), context.NewVector());
        if (problem.Compiled is { } model)
        {
            outputFunction = outputs.Length > 0 ? context.Bindings.Scalar(model.Outputs) : null;
            variableMass = VariableMass.For(problem, system);
        }

        start = new RunStart(problem, context, loop.Direction);
        loop.Estimate = ErrorEstimate.For(problem, system, loop, outputFunction);

        // From here on the user's functions are called.
        using ArrayArena.Scope closed = ArrayArena.Open(null);
        Reset();
    }

    /// <summary>The time reached, or that of the present row.</summary>
    public double Time => rows.Time;

    /// <summary>The state at <see cref="Time"/>. It is valid until the next call.</summary>
    public ReadOnlySpan<double> State => rows.State;

    /// <summary>The model's further outputs at <see cref="Time"/>. They are valid until the next call.</summary>
    public ReadOnlySpan<double> Outputs
    {
        get
        {
            outputFunction?.Run(Time, rows.State, outputs);
            return outputs;
        }
    }

    /// <summary>Where the run stands.</summary>
    public SolveStatus Status { get; private set; }

    /// <summary>Why the run ended early, or null.</summary>
    public SolveFailure? Failure { get; private set; }

    /// <summary>Something to know about a run that has not failed, or null.</summary>
    /// <remarks>Where rows may have lost their digits, this checks them as <see cref="EstimatedError"/> does.</remarks>
    public string? Warning => WithCaveat(WarningOfRun, problem.Captured?.Warning);

    /// <summary>
    /// An estimate of the true error so far: the largest |y − exact| / (atol/rtol + |exact|) over the states, in the
    /// rows and at the times advanced to. It gives the order of magnitude, and may be null for fixed steps on a
    /// delegate or on over 1,000 unknowns. It is null with a <see cref="SolveOptions.StageLimiter"/>.
    /// </summary>
    /// <remarks>
    /// If it nears two digits, reading it checks the run against a more accurate one, which allocates.
    /// </remarks>
    public double? EstimatedError => loop.Estimate?.Value;

    /// <summary>Where the event that ended the run was written, or its name. Null if none did.</summary>
    public string? StoppedBy => loop.IsStopped ? loop.Discontinuities.LastEvent : null;

    /// <summary>The work done since the last reset.</summary>
    public SolveStatistics Statistics => Work.Report(loop.Stepper.Name, context.Space.Workers);

    /// <summary>The part of the <see cref="Warning"/> that is about this run, and not about its problem.</summary>
    internal string? WarningOfRun =>
        WithCaveat(WithCaveat(Warnings.Of(problem, loop, context, DoubtsRows), start.Warning), caveat);

    internal TimeLoop Loop => loop;

    internal OdeSystem System => system;

    /// <summary>The counts of the run, and of any run that has checked it.</summary>
    internal Counters Work
    {
        get
        {
            Counters work = context.Counters;
            work.Add(loop.Estimate?.CheckingWork ?? default);
            return work;
        }
    }

    /// <summary>The steps just before a failure are known to be off, so only rows that were asked for count.</summary>
    private bool DoubtsRows => Failure is null || rows.HasSchedule;

    /// <summary>Takes one step, and fires the events at its end.</summary>
    /// <returns>False, with no step taken, once the run is over.</returns>
    /// <exception cref="SolveException">The run failed. <see cref="State"/> is the last good one.</exception>
    public bool Step() => Drive(loop.End, oneStep: true);

    /// <summary>Integrates to exactly this time, or to an earlier event that stops the run.</summary>
    /// <param name="time">A time between <see cref="Time"/> and the end of the run.</param>
    /// <exception cref="SolveException">The run failed. <see cref="State"/> is the last good one.</exception>
    public void AdvanceTo(double time)
    {
        if (!double.IsFinite(time) || (time - Time) * loop.Direction < 0 || (time - loop.End) * loop.Direction > 0)
        {
            throw new ArgumentOutOfRangeException(nameof(time),
                Invariant($"{time} is not between the present time, {Time}, and the end of the run, {loop.End}. ")
                + "AdvanceTo takes the time to reach, not the length of a step.");
        }

        if ((time - loop.Time) * loop.Direction < 0)
        {
            rows.MoveWithin(time);
            return;
        }

        Drive(time, oneStep: false);
    }

    /// <summary>
    /// Moves to the next output row: the times that the options ask for, or else the start and every step, with one row
    /// before and one after an event.
    /// </summary>
    /// <returns>False when there is none. <see cref="Status"/> then says whether the run succeeded.</returns>
    public bool NextRow()
    {
        using Workers.Call call = context.Space.Workers.BeginCall();
        try
        {
            if (Failure is null && rows.MoveNext())
            {
                return outputFunction is null || Failures.FirstNotFinite(Outputs) is not int output
                    ? true : throw loop.Failures.OutputNotFinite(Time, output, State);
            }

            Status = Failure?.Status ?? SolveStatus.Success;
        }
        catch (Exception exception) when (IsFailure(exception))
        {
            Fail(exception);
        }

        return false;
    }

    /// <summary>The solution at a time within the last step.</summary>
    /// <param name="time">The time.</param>
    /// <param name="state">Receives the state.</param>
    /// <param name="outputValues">Receives the model's further outputs, unless it is empty.</param>
    public void Interpolate(double time, Span<double> state, Span<double> outputValues = default)
    {
        if (!((time - loop.StepStart) * loop.Direction >= 0 && (loop.Time - time) * loop.Direction >= 0))
        {
            throw new ArgumentOutOfRangeException(
                nameof(time), Invariant($"{time} is outside the last step, from {loop.StepStart} to {loop.Time}."));
        }

        if (time != loop.Time)
        {
            loop.Interpolate(time, scratch);
        }

        AlignedArray values = time == loop.Time ? context.End : scratch;
        values.Span.CopyTo(state);
        if (!outputValues.IsEmpty)
        {
            outputFunction?.Run(time, values, outputs);
            outputs.Span.CopyTo(outputValues);
        }
    }

    /// <summary>Replaces the state at the present time, as an event would. A stopped run then goes on.</summary>
    /// <param name="state">The new state. Algebraic states are made consistent.</param>
    public void SetState(ReadOnlySpan<double> state)
    {
        TakeState(state, scratch);
        start.Leave();
        Change(scratch);
    }

    /// <summary>
    /// Changes a parameter from the present time on. The state stays as it is: call <see cref="Reset()"/> afterwards
    /// for initial values that are computed from the parameter. This allocates only if it changes which equations or
    /// states are algebraic, as a mass that turns zero does.
    /// </summary>
    /// <param name="name">One of <see cref="OdeProblem.ParameterNames"/>.</param>
    /// <param name="value">The new value.</param>
    public void SetParameter(string name, double value)
    {
        int index = problem.IndexOfParameter(name);
        if (!double.IsFinite(value))
        {
            throw new ArgumentException($"{name} must be a finite number.");
        }

        (double before, Parameters[index]) = (Parameters[index], value);
        try
        {
            ApplyParameters();
        }
        catch (ArgumentException)
        {
            Parameters[index] = before;
            ApplyParameters();
            throw;
        }

        if (context.Counters.Steps == 0)
        {
            start.CompareInitialValues(index, scratch);
        }

        context.Space.Copy(rows.State, scratch);
        Change(scratch);
    }

    /// <summary>
    /// Goes back to the start, remembering nothing but the parameters, on which the initial state may depend.
    /// </summary>
    public void Reset()
    {
        start.TakeInitialValues();
        Begin(from, isInitial: true);
    }

    /// <summary>Starts anew from a time and a state, remembering nothing but the parameters.</summary>
    /// <param name="time">The new start, not beyond the end of the run.</param>
    /// <param name="state">The state there. Algebraic states are made consistent.</param>
    public void Reset(double time, ReadOnlySpan<double> state)
    {
        if (!double.IsFinite(time) || (time - loop.End) * loop.Direction > 0)
        {
            throw new ArgumentOutOfRangeException(nameof(time), Invariant($"{time} is beyond the end, {loop.End}."));
        }

        TakeState(state, context.End);
        start.Leave();
        Begin(time, isInitial: false);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Begin(double time, bool isInitial)
    {
        (Status, Failure, context.Counters) = (SolveStatus.Running, null, default);
        caveat = null;
        context.MayKeepFactors = !isInitial;
        context.Scale.Begin(context.End, isInitial);
        loop.Estimate?.Begin(time, isInitial);
        try
        {
            rows.Begin(time);
            loop.Begin(time);
            start.LookForMissedEvent(time, isInitial);
        }
        catch (Exception exception) when (IsFailure(exception))
        {
            Fail(exception);
        }
    }

    private bool Drive(double limit, bool oneStep)
    {
        using Workers.Call call = context.Space.Workers.BeginCall();
        bool stepped = false;
        try
        {
            rows.LeaveRow();
            loop.Watchdog.RenewBudget();
            while (Failure is null)
            {
                if (loop.Discontinuities.IsPending)
                {
                    loop.Resolve();
                }

                if (loop.IsOver || (oneStep ? stepped : loop.Time == limit))
                {
                    Status = loop.IsOver ? SolveStatus.Success : SolveStatus.Running;
                    rows.SkipTo(loop.Time);
                    loop.Estimate?.AtRow(loop.Time, context.End, isInterpolated: false, isAskedFor: !oneStep);
                    return stepped;
                }

                loop.Advance(limit, needed: oneStep ? loop.Time : limit);
                stepped = true;
            }
        }
        catch (Exception exception) when (IsFailure(exception))
        {
            Fail(exception);
        }

        throw new SolveException(Failure!);
    }

    private void Change(AlignedArray state)
    {
        try
        {
            double time = Time;
            bool startsAnew = rows.IsBehindLoop || Failure is not null;

            loop.Estimate?.Change(rows.State, state);

            // Taking up the run from the old state lets the change fire events.
            context.Space.Copy(rows.IsBehindLoop ? rows.State : state, context.End);
            rows.LeaveRow();
            (Status, Failure) = (SolveStatus.Running, null);
            if (startsAnew)
            {
                loop.Begin(time, isTakenUp: true);
            }

            context.Space.Copy(state, context.End);
            if (loop.Discontinuities.HasSchedules && context.Counters is { Steps: 0, Events: 0 })
            {
                // What is set for the start waits until the run moves, so that it sees all the host's changes.
                loop.Begin(time);
            }
            else
            {
                loop.Resolve(stateIsNew: true);
            }

            if (context.Counters.Steps == 0)
            {
                start.LookAgain(time);
            }

            if (context.Counters is { Steps: 0, Events: 0 })
            {
                loop.Estimate?.Begin(time, isInitial: true);
            }
        }
        catch (Exception exception) when (IsFailure(exception))
        {
            Fail(exception);
        }
    }

    private void ApplyParameters()
    {
        context.Bindings.Apply();
        variableMass?.Update();
        variableMass?.ThrowIfNotFinite();
    }

    private void TakeState(ReadOnlySpan<double> state, AlignedArray target)
    {
        if (state.Length != problem.Size || Failures.FirstNotFinite(state) is not null)
        {
            throw new ArgumentException($"A state is {problem.Size} finite numbers.", nameof(state));
        }

        state.CopyTo(target);
    }

    private bool IsFailure(Exception exception) => exception is SolveException || (!loop.Watchdog.IsReporting
        && (problem.Compiled is null || problem.Events.Count > 0 || context.Options.StageLimiter is not null)
        && exception is not (OutOfMemoryException or AssertionException));

    private void Fail(Exception exception)
    {
        rows.LeaveRow();

        // Steps that fail because a delegate throws are only the symptom.
        bool isSymptom = exception is SolveException
        {
            Failure.Status: not (SolveStatus.Cancelled or SolveStatus.TooManySteps or SolveStatus.Stiff),
        };
        exception = isSymptom ? context.Trials.Recent ?? exception : exception;
        Failure = (exception as SolveException)?.Failure ?? Failures.FromUser(loop.Time, exception);
        Status = Failure.Status;

        // All processes agree on a cancellation, so none is left waiting.
        if (Status != SolveStatus.Cancelled)
        {
            problem.Distribution?.Abort(Failure.Message);
        }
    }
}
