using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>Says what a user has to know about a run that has not failed.</summary>
internal static class Warnings
{
    /// <summary>All that applies, the gravest first; or null.</summary>
    public static string? Of(OdeProblem problem, TimeLoop loop, SolveContext context, bool doubtsRows)
    {
        string? text = null;
        Add(loop.Watchdog.Promises?.Warning);
        Add(loop.Watchdog.StepWarning);
        Add(loop.Watchdog.RoundingWarning);
        Add(loop.Stepper.Warning);
        if (loop.Guards.Bounds.Stray is int state)
        {
            Add($"A step took {problem.StateNames[state]} far below zero, where its equation does not lead, so the "
                + "result is likely wrong. Shorten the step, or let the solver choose the steps.");
        }

        if (loop.Guards.Resolution?.GaveUp is (int equation, double since))
        {
            Add(Invariant($"From t = {since:G6} on, the equation of {problem.StateNames[equation]} has more pulses, ")
                + "waves or corners than can be checked, so steps may have skipped some. "
                + "Set the longest step (--max-step, MaxStep) below the shortest that matters.");
        }

        if (loop.Guards.Branch?.FirstMeeting is (int algebraic, double meeting))
        {
            Add(Invariant($"At t = {meeting:G6}, the algebraic equations are singular, and ")
                + $"{problem.StateNames[algebraic]} may have gone on along another of their roots. "
                + (context.IsFixedStep ? "Let the solver choose the steps." : "Check that it is the one you mean."));
        }

        if (loop.SearchGaveUp is double time)
        {
            Add(Invariant($"From t = {time:G6} on, a condition varies too fast to be searched in full, ")
                + "so a jump or an event may have been missed. Set a shorter longest step (--max-step, MaxStep).");
        }

        if (loop.Discontinuities.Competition is { } both)
        {
            (string name, var events) = (problem.StateNames[both.State], problem.Compiled!.Model.Events);
            Add(Invariant($"At t = {both.Time:G10}, the events at {events[both.Loser].Origin} and at ")
                + $"{events[both.Winner].Origin} both set {name}. Each reads the value from before, so only the second "
                + "has any effect. If both are meant to act, join them into one event.");
        }

        if (loop.Discontinuities.Modes.FirstWithoutValue is (string function, double from))
        {
            Add(Invariant($"At t = {from:G10}, the function of {function} has no value, so the event cannot fire ")
                + "while that lasts. Make the function finite along the whole run.");
        }

        if (loop.Guards.Sunk.Returned is (int returned, double seen))
        {
            Add(Invariant($"{problem.StateNames[returned]} fell too far below its absolute tolerance to be followed, ")
                + Invariant($"and grows again by t = {seen:G6}, so when and whether it returns is likely wrong. ")
                + "Set its tolerance (atol) below its least value, or make its logarithm the state.");
        }

        if (loop.Guards.Sunk.BlindEvent is (int number, int read, double fired))
        {
            Add(Invariant($"The event at {problem.Compiled!.Model.Events[number].Origin} fired at t = {fired:G6} on ")
                + $"a value of {problem.StateNames[read]} that had decayed below its absolute tolerance, so it may be "
                + "noise. Compare with a threshold above the tolerance (atol).");
        }

        Add(doubtsRows ? loop.Estimate?.Warning : null);
        Add(context.Scale.Warning);
        return text;

        void Add(string? warning) => text = text is null || warning is null ? text ?? warning : $"{text} {warning}";
    }
}
