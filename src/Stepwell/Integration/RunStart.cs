using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>The initial values of a run, and the slips at its start that would quietly give a wrong answer.</summary>
internal sealed class RunStart
{
    private readonly OdeProblem problem;
    private readonly SolveContext context;
    private readonly MissedEvents? missedEvents;

    // Both exist only where an initial value is computed from a parameter.
    private readonly ScalarEvaluator? function;
    private readonly AlignedArray taken;

    private bool isFromInitialValues;
    private (int Event, double Time)? missed;
    private (int Parameter, int State)? stale;

    public RunStart(OdeProblem problem, SolveContext context, double direction)
    {
        (this.problem, this.context) = (problem, context);
        missedEvents = MissedEvents.For(problem, context, direction);
        if (problem.Compiled is { HasComputedStart: true } model)
        {
            (function, taken) = (context.Bindings.Scalar(model.InitialValues), context.NewVector());
        }
    }

    public string? Warning => Integrator.WithCaveat(MissedWarning, StaleWarning);

    private string? MissedWarning => missed is not (int number, double t) ? null
        : $"The condition of the event at {problem.Compiled!.Model.Events[number].Origin} is already true at the "
            + Invariant($"start, t = {t:G10}, so the event does not fire there. To act at set times, the start ")
            + Invariant($"included, write 'at {t:G10}:' in place of 'when ...:' (in C#, ModelBuilder.At).");

    private string? StaleWarning => stale is not (int parameter, int state) ? null
        : $"{problem.ParameterNames[parameter]} was set at the start, but {problem.StateNames[state]} has kept the "
            + "initial value that was computed from its old value. Call Reset() after SetParameter, or use "
            + "OdeProblem.With. To keep the state as it is, call SetState(State).";

    /// <summary>Puts the initial values for the present parameters into the context's End.</summary>
    public void TakeInitialValues()
    {
        (isFromInitialValues, stale) = (true, null);
        if (function is null)
        {
            problem.InitialState.CopyTo(context.End);
            return;
        }

        Compute(taken);
        context.Space.Copy(taken, context.End);
    }

    /// <summary>Notes that the state is now the host's choice.</summary>
    public void Leave() => (isFromInitialValues, stale) = (false, null);

    /// <summary>After a parameter was set at the start: whether the initial values would have been others.</summary>
    public void CompareInitialValues(int parameter, AlignedArray scratch)
    {
        if (function is not null && isFromInitialValues)
        {
            Compute(scratch);
            int state = scratch.Span.CommonPrefixLength(taken.Span);
            stale = state == taken.Length ? null : stale?.State == state ? stale : (parameter, state);
        }
    }

    /// <summary>A run that is not from initial values goes on from another, in which the event has fired.</summary>
    public void LookForMissedEvent(double t, bool isInitial) =>
        missed = isInitial && missedEvents?.Find(t) is int number ? (number, t) : null;

    /// <summary>After a change at the start, which may have moved the time of an event.</summary>
    public void LookAgain(double t) =>
        LookForMissedEvent(t, missed is not null || (isFromInitialValues && context.Counters.Events == 0));

    private void Compute(AlignedArray values)
    {
        function!.Run(0, context.Start, values);
        problem.Compiled!.KeepGivenValues(values);
    }
}
