namespace Stepwell.Models;

/// <summary>
/// The variables of running program code, as formulas, with a journal so that both arms of a branch can run.
/// </summary>
internal sealed class Variables
{
    private readonly Dictionary<string, Expr?> values = new(StringComparer.OrdinalIgnoreCase);
    private readonly Stack<(string Name, Expr? Before)> journal = [];

    public IEnumerable<string> Names => values.Keys;

    /// <summary>The value of a variable, or null before it is assigned.</summary>
    public Expr? this[string name]
    {
        get => values.GetValueOrDefault(name);
        set
        {
            journal.Push((name, this[name]));
            values[name] = value;
        }
    }

    /// <summary>Runs both arms, and leaves in each variable the choice between its two values.</summary>
    public void Branch(Expr condition, Action then, Action otherwise, Func<string, Expr> unassigned)
    {
        Dictionary<string, Expr> first = Try(then), second = Try(otherwise);
        foreach (string name in first.Keys.Union(second.Keys, values.Comparer))
        {
            this[name] = Expr.If(condition, After(first, name), After(second, name));
        }

        Expr After(Dictionary<string, Expr> changes, string name) =>
            changes.TryGetValue(name, out Expr value) ? value : this[name] ?? unassigned(name);
    }

    /// <summary>Runs code, undoes it, and returns what it had changed.</summary>
    private Dictionary<string, Expr> Try(Action code)
    {
        int start = journal.Count;
        code();
        var changes = new Dictionary<string, Expr>(values.Comparer);
        while (journal.Count > start)
        {
            (string name, Expr? before) = journal.Pop();
            changes.TryAdd(name, values[name]!.Value);
            values[name] = before;
        }

        return changes;
    }
}
