namespace Stepwell.Integration;

/// <summary>Writes the events of a run into the list of its <see cref="Solution"/>.</summary>
internal sealed class EventLog(OdeProblem problem, Columns columns, List<EventOccurrence> events)
{
    /// <summary>64 MB. A large network with many spikes would otherwise fill the memory with a few rows.</summary>
    public const int MostValues = 1 << 23;

    private readonly string[] names =
    [
        .. (problem.Compiled?.Model.Events ?? []).Select(rule => rule.Origin),
        .. problem.Events.Select((rule, k) => rule.Name ?? $"event {k}"),
    ];

    private readonly List<int> due = [];
    private Snapshot? before;
    private double time;
    private long values;

    public void BeforeFiring(double t, ReadOnlySpan<bool> isDue, ReadOnlySpan<double> state)
    {
        due.Clear();
        for (int k = 0; k < isDue.Length; k++)
        {
            if (isDue[k])
            {
                due.Add(k);
            }
        }

        values += due.Count > 0 ? 2 * state.Length : 0;
        (time, before) = (t, due.Count > 0 && values <= MostValues ? new Snapshot(columns, t, state.ToArray()) : null);
    }

    public void AfterFiring(ReadOnlySpan<double> state)
    {
        Snapshot? after = before is null ? null : new Snapshot(columns, time, state.ToArray());
        foreach (int k in due)
        {
            events.Add(new EventOccurrence(k, names[k], time, before, after));
        }
    }
}
