namespace Stepwell;

/// <summary>Which sign changes of an event's function count, seen along the run.</summary>
public enum Crossing
{
    /// <summary>Both rising and falling.</summary>
    Either,

    /// <summary>The function turns positive.</summary>
    Rising,

    /// <summary>The function turns negative.</summary>
    Falling,
}

/// <summary>Something that happens when a function of the solution changes sign.</summary>
/// <param name="Function">Continuous; its zeros are located along the solution.</param>
/// <param name="Direction">Which sign changes fire the event.</param>
/// <param name="Action">Changes the state when the event fires. It may be null.</param>
public sealed record OdeEvent(StateFunction Function, Crossing Direction = Crossing.Either, StateChange? Action = null)
{
    /// <summary>Whether the event ends the run, successfully.</summary>
    public bool Stops { get; init; }

    /// <summary>What messages call the event.</summary>
    public string? Name { get; init; }
}
