using Stepwell.Expressions;
using Stepwell.Foundation;

namespace Stepwell.Integration;

/// <summary>Two written events that set one state at one time.</summary>
internal readonly record struct Competition(double Time, int State, int Loser, int Winner);

/// <summary>
/// Notices events that set one state at once. All read the values from before, so the last one wins, and what the
/// others would have added is lost.
/// </summary>
internal sealed class CompetingEvents
{
    // For each state that several events set: which events, where their new values are, and whether these read it.
    private readonly (int State, (int Event, int Value, bool ReadsState)[] Setters)[] contested;
    private (bool IsFound, Competition Found) memory;

    public CompetingEvents(SymbolicModel? model)
    {
        SymbolicEvent[] events = model?.Events ?? [];
        var assignments = events
            .SelectMany((rule, k) => rule.States.Select((state, i) => (Event: k, State: state, Node: rule.Values[i])))
            .Index();
        contested = events.Length < 2 ? [] : [..
            from setter in assignments
            let readsState = model!.Graph.LeavesUnder(setter.Item.Node, Dependence.State).Contains(setter.Item.State)
            group (setter.Item.Event, setter.Index, readsState) by setter.Item.State into setters
            where setters.Count() > 1
            select (setters.Key, setters.ToArray())];
    }

    /// <summary>The first time in the run at which that made a difference, or null.</summary>
    public Competition? First => memory.IsFound ? memory.Found : null;

    public void Forget() => memory = default;

    /// <summary>Looks at the events that are about to fire, with all their new values.</summary>
    public void Check(double t, ReadOnlySpan<bool> isDue, ReadOnlySpan<double> values)
    {
        foreach ((int state, var setters) in memory.IsFound ? [] : contested)
        {
            int last = -1;
            for (int k = 0; k < setters.Length; k++)
            {
                if (!isDue[setters[k].Event])
                {
                    continue;
                }

                // Two events that reset a state alike agree. Two that add alike to it do not.
                if (last >= 0 && (values[setters[k].Value] != values[setters[last].Value] || setters[k].ReadsState))
                {
                    memory = (true, new Competition(t, state, setters[last].Event, setters[k].Event));
                }

                last = k;
            }
        }
    }

    public void Persist(Archive archive) => archive.Sync(ref memory);
}
