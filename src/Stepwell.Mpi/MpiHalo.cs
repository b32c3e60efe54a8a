namespace Stepwell.Mpi;

/// <summary>A halo whose copies travel by MPI, straight between the ranks concerned.</summary>
public sealed unsafe class MpiHalo : StateHalo
{
    private const int Tag = 1;

    private readonly MpiWorld world;
    private readonly Message[] incoming, outgoing;
    private readonly nint[] requests;

    // The states that other ranks read, and their values on the way out.
    private readonly int[] sent;
    private readonly double[] packed;

    /// <summary>Works out who sends what to whom. All ranks must call this together.</summary>
    /// <param name="world">The ranks.</param>
    /// <param name="ownedCount">The number of states and equations on this rank.</param>
    /// <param name="reads">
    /// Equations of this rank, from 0, each with a state of another rank that it reads. States are numbered through
    /// all ranks.
    /// </param>
    public MpiHalo(MpiWorld world, int ownedCount, IEnumerable<(int Row, long State)> reads)
        : base(ownedCount, reads)
    {
        ArgumentNullException.ThrowIfNull(world);
        this.world = world;
        long[] firsts = FindFirsts(ownedCount);
        First = firsts[world.Rank];
        incoming = FindSources(firsts);
        outgoing = FindReaders();
        requests = new nint[incoming.Length + outgoing.Length];

        // Once, the messages go the other way, to say what is wanted.
        packed = new double[outgoing.Sum(message => message.Count)];
        Transfer(outgoing, packed, incoming, Array.ConvertAll(States.ToArray(), state => (double)state));
        sent = Array.ConvertAll(packed, state => (int)(state - First));
    }

    /// <inheritdoc/>
    public override long First { get; }

    /// <inheritdoc/>
    protected override void Fetch(ReadOnlySpan<double> owned, Span<double> copies)
    {
        for (int k = 0; k < sent.Length; k++)
        {
            packed[k] = owned[sent[k]];
        }

        world.HaloExchanges++;
        world.HaloBytes += sizeof(double) * packed.Length;
        Transfer(incoming, copies, outgoing, packed);
    }

    /// <inheritdoc/>
    protected override StateHalo CreateAnother(int ownedCount, IEnumerable<(int Row, long State)> reads) =>
        new MpiHalo(world, ownedCount, reads);

    /// <summary>The number of each rank's first state, and then the number of all states.</summary>
    private long[] FindFirsts(int ownedCount)
    {
        double[] firsts = new double[world.Size + 1];
        firsts.AsSpan(world.Rank + 1).Fill(ownedCount);
        world.Sum(firsts);
        return Array.ConvertAll(firsts, first => (long)first);
    }

    private Message[] FindSources(long[] firsts)
    {
        var messages = new List<Message>();
        for (int start = 0, end = 0; start < States.Length; start = end)
        {
            long state = States[start];
            int owner = Array.FindLastIndex(firsts, first => first <= state);
            if (owner < 0 || owner == world.Size || owner == world.Rank)
            {
                throw new ArgumentException(
                    $"State {state} is not on another rank. The states are 0 to {firsts[^1] - 1}, "
                    + $"and this rank has {First} to {firsts[world.Rank + 1] - 1}.");
            }

            while (end < States.Length && States[end] < firsts[owner + 1])
            {
                end++;
            }

            messages.Add(new(owner, start, end - start));
        }

        return [.. messages];
    }

    /// <summary>
    /// In each round, every rank learns of the highest rank that reads from it and has not yet been heard.
    /// </summary>
    private Message[] FindReaders()
    {
        const long RankUnit = 1L << 31;
        List<Message> unheard = [.. incoming], found = [];
        for (int start = 0; ;)
        {
            double[] claims = new double[world.Size];
            unheard.ForEach(source => claims[source.Rank] = (world.Rank * RankUnit) + source.Count);
            world.Max(claims);
            if (claims.Max() == 0)
            {
                return [.. found];
            }

            unheard.RemoveAll(source => (long)claims[source.Rank] / RankUnit == world.Rank);
            if (Math.DivRem((long)claims[world.Rank], RankUnit) is (long rank, > 0 and long count))
            {
                found.Add(new((int)rank, start, (int)count));
                start += (int)count;
            }
        }
    }

    private void Transfer(Message[] toReceive, Span<double> received, Message[] toSend, ReadOnlySpan<double> values)
    {
        MpiLibrary library = world.Library;
        fixed (double* target = received, source = values)
        {
            int pending = 0;
            foreach ((int rank, int start, int count) in toReceive)
            {
                requests[pending++] = library.StartReceive(target + start, count, rank, Tag);
            }

            foreach ((int rank, int start, int count) in toSend)
            {
                requests[pending++] = library.StartSend(source + start, count, rank, Tag);
            }

            foreach (nint request in requests)
            {
                library.Wait(request);
            }
        }
    }

    /// <summary>The stretch of a buffer that goes to another rank, or comes from it.</summary>
    private readonly record struct Message(int Rank, int Start, int Count);
}
