using Stepwell.Integration;

namespace Stepwell;

/// <summary>One firing of an event. Events that fire together have the same values before and after.</summary>
public sealed class EventOccurrence
{
    private readonly Snapshot? before, after;

    internal EventOccurrence(int index, string name, double time, Snapshot? before, Snapshot? after) =>
        (Index, Name, Time, this.before, this.after) = (index, name, time, before, after);

    /// <summary>
    /// Which event it was, counted from 0: first a model's in the order written, then <see cref="OdeProblem.Events"/>.
    /// </summary>
    public int Index { get; }

    /// <summary>Where the event was written, or its name.</summary>
    public string Name { get; }

    /// <summary>When it fired.</summary>
    public double Time { get; }

    /// <summary>The values just before it.</summary>
    /// <exception cref="InvalidOperationException">The run had too many events to keep all their states.</exception>
    public Snapshot Before => before ?? throw NotKept();

    /// <summary>The values just after it, with the algebraic states made consistent.</summary>
    /// <exception cref="InvalidOperationException">The run had too many events to keep all their states.</exception>
    public Snapshot After => after ?? throw NotKept();

    private static InvalidOperationException NotKept() => new(
        $"A solution keeps {EventLog.MostValues} values of states at events, and this event came later. "
        + "Solve the run in parts, or step it with an Integrator.");
}
