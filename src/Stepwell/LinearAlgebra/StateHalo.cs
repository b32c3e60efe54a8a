namespace Stepwell;

/// <summary>
/// Copies of the states of other processes that this process's equations read. States are numbered through all
/// processes, in their order. All processes must call the methods together.
/// </summary>
public abstract class StateHalo
{
    private readonly long[] states;

    /// <summary>Makes a halo from what each equation reads.</summary>
    /// <param name="ownedCount">The number of states and equations of this process.</param>
    /// <param name="reads">Equations of this process, from 0, each with a state of another that it reads.</param>
    protected StateHalo(int ownedCount, IEnumerable<(int Row, long State)> reads)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(ownedCount);
        (int Row, long State)[] listed = [.. reads.Distinct().Order()];
        states = [.. listed.Select(read => read.State).Distinct().Order()];
        int[] starts = new int[ownedCount + 1];
        foreach ((int row, _) in listed)
        {
            starts[(uint)row < (uint)ownedCount ? row + 1 : throw NoSuchRow(row)]++;
        }

        for (int row = 0; row < ownedCount; row++)
        {
            starts[row + 1] += starts[row];
        }

        Pattern = new SparsityPattern(starts, Array.ConvertAll(listed, read => IndexOf(read.State)));
        Copies = new double[states.Length];

        ArgumentException NoSuchRow(int row) => new($"This process has no equation {row}: it has {ownedCount}.");
    }

    /// <summary>The number of this process's first state.</summary>
    public abstract long First { get; }

    /// <summary>The states that are copied, ascending.</summary>
    public ReadOnlySpan<long> States => states;

    /// <summary>A row for each equation and a column for each copy.</summary>
    internal SparsityPattern Pattern { get; }

    internal double[] Copies { get; }

    /// <summary>
    /// Set while the Jacobian is found by differences, which what other processes perturb would falsify.
    /// </summary>
    internal bool IsHeld { get; set; }

    /// <summary>Where a state comes among the copies, or a negative number if it is not copied.</summary>
    /// <param name="state">The number of the state.</param>
    public int IndexOf(long state) => Array.BinarySearch(states, state);

    /// <summary>Brings the copies up to date. Call it in each call of the right side.</summary>
    /// <param name="owned">This process's states.</param>
    /// <returns>The copies, in the order of <see cref="States"/>. They last until the next exchange.</returns>
    public ReadOnlySpan<double> Exchange(ReadOnlySpan<double> owned)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(owned.Length, Pattern.Size);
        if (!IsHeld)
        {
            Fetch(owned, Copies);
        }

        return Copies;
    }

    /// <summary>Sends what the other processes need of a vector, and receives what this one needs.</summary>
    /// <param name="owned">This process's part of the vector.</param>
    /// <param name="copies">Receives the entries at <see cref="States"/>.</param>
    protected internal abstract void Fetch(ReadOnlySpan<double> owned, Span<double> copies);

    /// <summary>
    /// Makes a halo for other vectors among the same processes. Multigrid needs one for each coarse grid.
    /// </summary>
    /// <param name="ownedCount">The length of this process's part.</param>
    /// <param name="reads">As for the constructor.</param>
    protected internal abstract StateHalo CreateAnother(int ownedCount, IEnumerable<(int Row, long State)> reads);
}
