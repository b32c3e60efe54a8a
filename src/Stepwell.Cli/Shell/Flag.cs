namespace Stepwell.Cli.Shell;

/// <summary>A flag or positional argument that was declared through <see cref="Flags"/>.</summary>
internal abstract class Flag(string name)
{
    public string Name => name;

    public bool IsGiven { get; protected set; }

    /// <summary>Takes the words that the user gave for this flag, or throws <see cref="UsageException"/>.</summary>
    public abstract void Accept(string[] words);

    /// <summary>Refuses a command line that has both this flag and <paramref name="other"/>.</summary>
    public void Exclude(Flag other, string reason)
    {
        if (IsGiven && other.IsGiven)
        {
            throw new UsageException($"{Name} and {other.Name} do not go together: {reason}.");
        }
    }
}

/// <inheritdoc/>
internal sealed class Flag<T>(string name, T absent, Func<string[], T> parse) : Flag(name)
{
    public T Value { get; private set; } = absent;

    public override void Accept(string[] words)
    {
        Value = parse(words);
        IsGiven = true;
    }
}
