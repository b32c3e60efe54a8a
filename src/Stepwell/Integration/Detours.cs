using Stepwell.Control;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Says when it is worth looking for a way around a single point at which f is 0/0, or at which the algebraic equations
/// are singular or not quite met.
/// </summary>
internal sealed class Detours(OdeSystem system, AlgebraicStates algebraic)
{
    // After this many failures in a row, and again after every second number, a DAE's start is made consistent anew.
    private const int FailuresBeforeRepair = 7, FailuresBetweenRepairs = 16;

    // From the second number on, a hop over a singular point is tried again after this many.
    private const int FailuresBetweenHops = 4;

    // A hop past a singular point of a DAE takes at most this share of the run.
    private const double LongestHop = 1e-9;

    private readonly SolveContext context = system.Context;
    private readonly RemovableSingularities singularities = new(system);

    /// <summary>
    /// A move off the start of a failed attempt that is far below the tolerance, or null. It returns the change in
    /// time, and leaves that of the state in the context's End.
    /// </summary>
    /// <param name="failed">The attempt.</param>
    /// <param name="result">How it failed.</param>
    /// <param name="mayHop">False if the same step is about to be tried with other tolerances.</param>
    /// <param name="ahead">The time to the next stop, and to the end of the run.</param>
    public double? FromStart(AttemptedStep failed, StepResult result, bool mayHop, (double Room, double Span) ahead)
    {
        // An adaptive step fails now and then, and its first failure is not worth the values of f.
        (double t, double h, int failures) = (failed.Time, failed.Length, failed.Failures);
        bool isDue = failures == (context.IsFixedStep ? 0 : 1);
        if (isDue && MayLackValue(result) && singularities.FindWayOff(t, h) is (double time, int state, double change))
        {
            context.End.Padded.Clear();
            context.End[state] = change;
            return time;
        }

        mayHop &= isDue || (failures >= FailuresBetweenRepairs && failures % FailuresBetweenHops == 0);
        double hop = mayHop ? algebraic.FindHop(t, h, Math.Min(ahead.Room / 2, LongestHop * ahead.Span)) : 0;
        return hop == 0 ? null : hop;
    }

    /// <summary>
    /// By how much to stay short of the stop on which a failed attempt ends; 0 if that would not help.
    /// </summary>
    public double Shortfall(AttemptedStep failed, StepResult result, double stop) =>
        MayLackValue(result) ? singularities.FindShortfall(failed.Time, stop) : 0;

    /// <summary>
    /// Whether the context's End now holds a change that makes the start of a failed attempt consistent.
    /// </summary>
    public bool FindRepair(AttemptedStep failed) =>
        failed.Failures % FailuresBetweenRepairs == FailuresBeforeRepair && algebraic.FindRepair(failed.Time);

    private static bool MayLackValue(StepResult result) => result != StepResult.ErrorTooLarge;
}
