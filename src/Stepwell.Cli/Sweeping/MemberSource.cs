namespace Stepwell.Cli.Sweeping;

/// <summary>The members of a sweep, as a stream of rows of values.</summary>
internal abstract class MemberSource : IDisposable
{
    /// <summary>The params and states that the values are for, as the user wrote them.</summary>
    public abstract string[] Names { get; }

    /// <summary>The places of the names whose values may differ between members.</summary>
    public virtual int[] Varying => [.. Enumerable.Range(0, Names.Length)];

    /// <summary>Null for a pipe, which cannot be read twice.</summary>
    public abstract long? Count { get; }

    /// <summary>The values of the first member.</summary>
    public abstract double[] First { get; }

    /// <summary>Fills the buffer with the next members, and returns how many there were.</summary>
    public abstract int Read(Span<double> values);

    /// <summary>An error that points to where a name was written.</summary>
    public abstract Exception Blame(int column, string message);

    public abstract void Dispose();
}
