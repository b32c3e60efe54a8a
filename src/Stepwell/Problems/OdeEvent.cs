using Stepwell.Expressions;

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

/// <summary>Something that happens when a function of the solution changes sign, or at set times.</summary>
/// <param name="Function">Continuous; its zeros are located along the solution.</param>
/// <param name="Direction">Which sign changes fire the event.</param>
/// <param name="Action">Changes the state when the event fires. It may be null.</param>
public sealed record OdeEvent(StateFunction Function, Crossing Direction = Crossing.Either, StateChange? Action = null)
{
    /// <summary>Whether the event ends the run, successfully.</summary>
    public bool Stops { get; init; }

    /// <summary>What messages call the event.</summary>
    public string? Name { get; init; }

    /// <summary>If set, these say when it fires, and the function is not watched.</summary>
    internal EventTimes? Times { get; private init; }

    /// <summary>An event at each of some times. It fires at the start of a run too, but not at its end.</summary>
    /// <param name="times">The times, in any order. One that is listed twice counts once.</param>
    /// <param name="action">Changes the state. It may be null.</param>
    public static OdeEvent At(IEnumerable<double> times, StateChange? action)
    {
        ArgumentNullException.ThrowIfNull(times);
        return Scheduled(new EventTimes([.. times.Order()], Repeats: false), action);
    }

    /// <summary>An event that repeats. It fires at the start of a run too, but not at its end.</summary>
    /// <param name="spacing">The time from one firing to the next.</param>
    /// <param name="action">Changes the state. It may be null.</param>
    /// <param name="first">The first time.</param>
    /// <param name="until">The last time at which it may fire.</param>
    public static OdeEvent Every(
        double spacing, StateChange? action, double first = 0, double until = double.PositiveInfinity) =>
        Scheduled(new EventTimes([first, spacing, until], Repeats: true), action);

    private static OdeEvent Scheduled(EventTimes times, StateChange? action) =>
        EventTimes.Mistake(times.Values, times.Repeats) is { } mistake
            ? throw new ArgumentException($"The event {mistake}.")
            : new OdeEvent((_, _) => 1, Crossing.Either, action) { Times = times };
}
