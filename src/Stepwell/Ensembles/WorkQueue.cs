using Stepwell.Integration;
using static System.FormattableString;

namespace Stepwell.Ensembles;

/// <summary>The members of one call: hands them out to the threads, and takes their results.</summary>
internal abstract class WorkQueue
{
    private int count, taken;

    /// <summary>Starts handing out so many members.</summary>
    public void Open(int members) => (count, taken) = (members, 0);

    /// <summary>Puts the next member that can be started into a place. False if none is left.</summary>
    public bool TryTake(Member place)
    {
        while (Volatile.Read(ref taken) < count && Interlocked.Increment(ref taken) - 1 is int index && index < count)
        {
            place.Index = index;
            if (Describe(place) is not { } culprit)
            {
                return true;
            }

            double time = double.IsFinite(place.Interval.From) ? place.Interval.From : 0;
            string message = Invariant($"At t = {time}, {culprit} is not finite. Check the values of this member.");
            Fail(place, new SolveFailure(SolveStatus.NotFinite, time, null, message));
        }

        return false;
    }

    /// <summary>
    /// Fills a place with the member of its index, and forgets that member's rows. Returns null, or else what is not
    /// finite in it.
    /// </summary>
    public abstract string? Describe(Member place);

    public virtual void AddRow(int member, double time, ReadOnlySpan<double> state, ReadOnlySpan<double> outputs)
    {
    }

    /// <summary>Takes the true error of a member's rows, and what its user has to know, before it ends.</summary>
    public virtual void Assess(int member, double? estimatedError, string? warning)
    {
    }

    /// <summary>
    /// A member has reached its end, where it would go on with the given step, or with 0 if that is unknown.
    /// </summary>
    public abstract void Finish(int member, ReadOnlySpan<double> state, double nextStep);

    /// <summary>A member has failed. Its place holds the last good state.</summary>
    public abstract void Fail(Member place, SolveFailure failure);

    /// <summary>Names the value that keeps a member from starting, or returns null.</summary>
    protected static string? FindNotFinite(Member place, OdeProblem problem) =>
        Failures.FirstNotFinite(place.Parameters) is int parameter ? problem.ParameterNames[parameter]
        : Failures.FirstNotFinite(place.State) is int state ? $"the initial value of {problem.StateNames[state]}"
        : place.HasFiniteMass ? null : "the mass matrix";
}
