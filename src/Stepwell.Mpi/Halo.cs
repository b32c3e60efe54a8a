using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Stepwell.Mpi;

/// <summary>
/// Copies of the states on other ranks that this rank's equations read. States are numbered through all ranks, in the
/// order of the ranks.
/// </summary>
public sealed unsafe class Halo
{
    private const int Tag = 1;

    private readonly MpiWorld world;
    private readonly int ownedCount;
    private readonly Neighbour[] sources, readers;
    private readonly nint[] requests;
    private readonly double[] values;

    /// <summary>Works out who sends what to whom. All ranks must call this together.</summary>
    /// <param name="world">The ranks.</param>
    /// <param name="ownedCount">The number of states on this rank.</param>
    /// <param name="needed">The numbers of the states to copy, in any order. It may be empty.</param>
    public Halo(MpiWorld world, int ownedCount, IEnumerable<long> needed)
    {
        ArgumentNullException.ThrowIfNull(world);
        ArgumentOutOfRangeException.ThrowIfNegative(ownedCount);
        (this.world, this.ownedCount) = (world, ownedCount);
        long[] states = [.. needed];
        values = new double[states.Length];
        long[] ends = FindEnds();
        sources = [.. Enumerable.Range(0, states.Length).GroupBy(k => OwnerOf(states[k], ends))
            .Select(group => new Neighbour(group.Key, [.. group]))];
        readers = TellSources(states, ends);
        requests = new nint[sources.Length + readers.Length];
    }

    /// <summary>Fetches the needed states, in the order given. Every rank must call it, in each call of the right side.</summary>
    /// <param name="owned">This rank's states.</param>
    /// <returns>The copies, which last until the next exchange.</returns>
    public ReadOnlySpan<double> Exchange(ReadOnlySpan<double> owned)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(owned.Length, ownedCount);
        if (world.HalosAreHeld)
        {
            return values;
        }

        foreach (Neighbour reader in readers)
        {
            for (int k = 0; k < reader.Indices.Length; k++)
            {
                reader.Buffer[k] = owned[reader.Indices[k]];
            }

            world.HaloBytes += sizeof(double) * reader.Buffer.Length;
        }

        world.HaloExchanges++;
        Transfer(from: sources, to: readers, requests);
        foreach (Neighbour source in sources)
        {
            for (int k = 0; k < source.Indices.Length; k++)
            {
                values[source.Indices[k]] = source.Buffer[k];
            }
        }

        return values;
    }

    private static int OwnerOf(long state, long[] ends) => state >= 0 && state < ends[^1]
        ? Array.FindIndex(ends, end => state < end)
        : throw new ArgumentException($"The halo needs state {state}, but the states are 0 to {ends[^1] - 1}.");

    /// <summary>For each rank, the number after that of its last state.</summary>
    private long[] FindEnds()
    {
        double[] ends = new double[world.Size];
        ends.AsSpan(world.Rank).Fill(ownedCount);
        world.Sum(ends);
        return Array.ConvertAll(ends, end => (long)end);
    }

    /// <summary>Sends each source the list of what is needed from it, and receives the lists of those who read from here.</summary>
    private Neighbour[] TellSources(long[] states, long[] ends)
    {
        var found = new List<Neighbour>();
        foreach ((int rank, int count) in FindReaders())
        {
            found.Add(new Neighbour(rank, new int[count]));
        }

        foreach (Neighbour source in sources)
        {
            long first = source.Rank == 0 ? 0 : ends[source.Rank - 1];
            source.Indices.Select(k => (double)(states[k] - first)).ToArray().CopyTo(source.Buffer, 0);
        }

        Transfer(from: [.. found], to: sources, new nint[found.Count + sources.Length]);
        found.ForEach(reader => Array.ConvertAll(reader.Buffer, index => (int)index).CopyTo(reader.Indices, 0));
        return [.. found];
    }

    /// <summary>In each round, every rank learns of the highest rank that reads from it and has not yet been heard.</summary>
    private IEnumerable<(int Rank, int Count)> FindReaders()
    {
        const double RankUnit = 1L << 31;
        List<Neighbour> untold = [.. sources];
        while (true)
        {
            double[] claims = new double[world.Size];
            untold.ForEach(source => claims[source.Rank] = (world.Rank * RankUnit) + source.Indices.Length);
            world.Max(claims);
            if (claims.Max() == 0)
            {
                yield break;
            }

            untold.RemoveAll(source => (int)(claims[source.Rank] / RankUnit) == world.Rank);
            if (claims[world.Rank] > 0)
            {
                yield return ((int)(claims[world.Rank] / RankUnit), (int)(claims[world.Rank] % RankUnit));
            }
        }
    }

    private void Transfer(Neighbour[] from, Neighbour[] to, nint[] pending)
    {
        int count = 0;
        foreach (Neighbour sender in from)
        {
            pending[count++] = world.Library.StartReceive(sender.Pointer, sender.Buffer.Length, sender.Rank, Tag);
        }

        foreach (Neighbour receiver in to)
        {
            pending[count++] = world.Library.StartSend(receiver.Pointer, receiver.Buffer.Length, receiver.Rank, Tag);
        }

        foreach (nint request in pending)
        {
            world.Library.Wait(request);
        }
    }

    /// <param name="Rank">The other rank.</param>
    /// <param name="Indices">Where the numbers of a message come from in the state, or go to in the halo.</param>
    private sealed record Neighbour(int Rank, int[] Indices)
    {
        public double[] Buffer { get; } = GC.AllocateArray<double>(Indices.Length, pinned: true);

        public double* Pointer => (double*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(Buffer));
    }
}
