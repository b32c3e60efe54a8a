namespace Stepwell.Mpi;

/// <summary>
/// The processes that <c>mpirun</c> started. As a problem's <see cref="OdeProblem.Distribution"/> it makes the
/// problem one slice of a state that they share. Only one thread at a time may use it.
/// </summary>
public sealed unsafe class MpiWorld : StateDistribution
{
    private const int MessageTag = 0;

    private static int isStarted;

    private MpiWorld(MpiLibrary library) => (Library, Rank, Size) = (library, library.Rank, library.Size);

    /// <summary>Whether this process was started by <c>mpirun</c> or <c>mpiexec</c>. Asking needs no MPI.</summary>
    public static bool IsLaunched => MpiLibrary.IsUnderOpenMpi || MpiLibrary.IsUnderMpich;

    /// <summary>The number of this process, from 0.</summary>
    public int Rank { get; }

    /// <summary>The number of processes.</summary>
    public int Size { get; }

    /// <summary>The sums and maxima over all ranks so far.</summary>
    public long Reductions { get; private set; }

    /// <summary>The bytes that this rank has sent in halo exchanges so far.</summary>
    public long HaloBytes { get; internal set; }

    /// <summary>The halo exchanges so far.</summary>
    public long HaloExchanges { get; internal set; }

    internal MpiLibrary Library { get; }

    /// <summary>
    /// Starts MPI, runs a program and shuts MPI down. If the program throws on any rank, all end with its message.
    /// MPI allows this once in a process.
    /// </summary>
    /// <param name="program">What every rank does.</param>
    /// <exception cref="DllNotFoundException">No MPI is installed. The message says what to install.</exception>
    public static void Run(Action<MpiWorld> program)
    {
        ArgumentNullException.ThrowIfNull(program);
        var library = MpiLibrary.Load();
        if (Interlocked.Exchange(ref isStarted, 1) == 1)
        {
            throw new InvalidOperationException("MPI can start only once in a process. Do all the work in one Run.");
        }

        library.Initialize();
        var world = new MpiWorld(library);
        try
        {
            program(world);
        }
        catch (Exception exception)
        {
            world.Abort($"{exception.GetType().Name}: {exception.Message}");
        }

        library.Finish();
    }

    /// <summary>
    /// This rank's part of some items (planes of a grid, say) that are dealt out as evenly as can be.
    /// </summary>
    /// <param name="count">The number of items on all ranks together.</param>
    public (int First, int Count) Share(int count)
    {
        int first = (int)((long)count * Rank / Size);
        return (first, (int)((long)count * (Rank + 1) / Size) - first);
    }

    /// <inheritdoc/>
    public override void Sum(Span<double> values) => Reduce(values, Library.SumOperation);

    /// <inheritdoc/>
    public override void Max(Span<double> values) => Reduce(values, Library.MaxOperation);

    /// <summary>Writes a message to standard error and ends all ranks with exit status 1. It does not return.</summary>
    /// <param name="message">What went wrong.</param>
    public override void Abort(string message)
    {
        Console.Error.WriteLine($"Rank {Rank} of {Size}: {message}");

        // Ranks that fail together each know only their own slice, so all get a moment to have their say.
        Thread.Sleep(200);
        Library.Abort(1);
        Environment.Exit(1);
    }

    /// <summary>Sends numbers to another rank. It may wait until that rank receives them.</summary>
    /// <param name="rank">The receiver.</param>
    /// <param name="values">The numbers.</param>
    public void Send(int rank, ReadOnlySpan<double> values)
    {
        RequireOther(rank);
        double length = values.Length;
        Library.Wait(Library.StartSend(&length, 1, rank, MessageTag));
        fixed (double* buffer = values)
        {
            Library.Wait(Library.StartSend(buffer, values.Length, rank, MessageTag));
        }
    }

    /// <summary>Waits for the next numbers that another rank sends to this one.</summary>
    /// <param name="rank">The sender.</param>
    public double[] Receive(int rank)
    {
        RequireOther(rank);
        double length;
        Library.Wait(Library.StartReceive(&length, 1, rank, MessageTag));
        double[] values = new double[(int)length];
        fixed (double* buffer = values)
        {
            Library.Wait(Library.StartReceive(buffer, values.Length, rank, MessageTag));
        }

        return values;
    }

    /// <summary>Joins every rank's numbers in the order of the ranks. Rank 0 gets them; the others get none.</summary>
    /// <param name="values">This rank's numbers, of any length.</param>
    public double[] Gather(ReadOnlySpan<double> values)
    {
        if (Rank > 0)
        {
            Send(0, values);
            return [];
        }

        return [.. values, .. Enumerable.Range(1, Size - 1).SelectMany(Receive)];
    }

    private void Reduce(Span<double> values, nint operation)
    {
        Reductions++;
        Library.AllReduce(values, operation);
    }

    private void RequireOther(int rank)
    {
        if (rank < 0 || rank >= Size || rank == Rank)
        {
            throw new ArgumentOutOfRangeException(nameof(rank), $"{rank} is not another rank of 0 to {Size - 1}.");
        }
    }
}
