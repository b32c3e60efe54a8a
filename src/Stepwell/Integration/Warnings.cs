using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>Says what a user has to know about a run that has not failed.</summary>
internal static class Warnings
{
    /// <summary>All that applies, the gravest first; or null.</summary>
    public static string? Of(OdeProblem problem, TimeLoop loop, SolveContext context)
    {
        string? text = null;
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
                + "waves or corners than can be checked, so steps may have passed over some. "
                + "Set the longest step (--max-step, MaxStep) below the shortest that matters.");
        }

        if (loop.SearchGaveUp is double time)
        {
            Add(Invariant($"From t = {time:G6} on, a condition varies too fast to be searched in full, ")
                + "so a jump or an event may have been missed. Set a shorter longest step (--max-step, MaxStep).");
        }

        Add(context.Scale.Warning);
        return text;

        void Add(string? warning) => text = text is null || warning is null ? text ?? warning : $"{text} {warning}";
    }
}
