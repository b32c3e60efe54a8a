using System.Runtime.InteropServices;

namespace Stepwell.Mpi;

/// <summary>
/// The system's MPI, loaded at run time. Open MPI's handles are addresses of its globals; those of MPICH and its
/// relatives are small integers. Both pass as a native integer.
/// </summary>
internal sealed unsafe class MpiLibrary
{
    public const string PathVariable = "STEPWELL_MPI_LIBRARY";

    private const int ThreadsTakeTurns = 2;

    private readonly nint library, world, doubleType, inPlace, ignoreStatus;
    private readonly delegate* unmanaged<nint, double*, int, nint, nint, nint, int> allReduce;
    private readonly delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int> startSend, startReceive;
    private readonly delegate* unmanaged<nint*, nint, int> wait;

    private MpiLibrary(nint library)
    {
        this.library = library;
        bool isOpenMpi = NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out _);
        world = isOpenMpi ? Export("ompi_mpi_comm_world") : 0x44000000;
        doubleType = isOpenMpi ? Export("ompi_mpi_double") : 0x4c00080b;
        SumOperation = isOpenMpi ? Export("ompi_mpi_op_sum") : 0x58000003;
        MaxOperation = isOpenMpi ? Export("ompi_mpi_op_max") : 0x58000001;
        (inPlace, ignoreStatus) = isOpenMpi ? (1, 0) : (-1, 1);
        allReduce = (delegate* unmanaged<nint, double*, int, nint, nint, nint, int>)Export("MPI_Allreduce");
        startSend = (delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int>)Export("MPI_Isend");
        startReceive = (delegate* unmanaged<double*, int, nint, int, int, nint, nint*, int>)Export("MPI_Irecv");
        wait = (delegate* unmanaged<nint*, nint, int>)Export("MPI_Wait");
    }

    public static bool IsUnderOpenMpi => Environment.GetEnvironmentVariable("OMPI_COMM_WORLD_SIZE") is not null;

    public static bool IsUnderMpich => Environment.GetEnvironmentVariable("PMI_SIZE") is not null;

    public nint SumOperation { get; }

    public nint MaxOperation { get; }

    public int Rank => Ask("MPI_Comm_rank");

    public int Size => Ask("MPI_Comm_size");

    /// <summary>
    /// Loads the library that goes with the launcher. Any other would make each process a world of its own.
    /// </summary>
    public static MpiLibrary Load()
    {
        string[] openMpi = ["libmpi.so.40", "libmpi.40.dylib"];
        string[] mpich = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib", "msmpi.dll"];
        string[] names = Environment.GetEnvironmentVariable(PathVariable) is { Length: > 0 } path ? [path]
            : IsUnderOpenMpi ? openMpi
            : IsUnderMpich ? mpich
            : [.. openMpi, .. mpich];
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint library))
            {
                return new MpiLibrary(library);
            }
        }

        throw new DllNotFoundException(
            $"No MPI library was found (tried {string.Join(", ", names)}). Install Open MPI or MPICH, on Debian and "
            + $"Ubuntu with 'apt-get install openmpi-bin libopenmpi-dev', or set {PathVariable} to its path.");
    }

    public void Initialize()
    {
        int provided;
        var initialize = (delegate* unmanaged<nint, nint, int, int*, int>)Export("MPI_Init_thread");
        Check(initialize(0, 0, ThreadsTakeTurns, &provided));
    }

    public void Finish() => Check(((delegate* unmanaged<int>)Export("MPI_Finalize"))());

    public void Abort(int exitCode) =>
        Check(((delegate* unmanaged<nint, int, int>)Export("MPI_Abort"))(world, exitCode));

    public void AllReduce(Span<double> values, nint operation)
    {
        fixed (double* buffer = values)
        {
            Check(allReduce(inPlace, buffer, values.Length, doubleType, operation, world));
        }
    }

    /// <summary>The buffer must stay where it is until the request has been waited for.</summary>
    public nint StartSend(double* buffer, int count, int rank, int tag)
    {
        nint request = 0;
        Check(startSend(buffer, count, doubleType, rank, tag, world, &request));
        return request;
    }

    /// <inheritdoc cref="StartSend"/>
    public nint StartReceive(double* buffer, int count, int rank, int tag)
    {
        nint request = 0;
        Check(startReceive(buffer, count, doubleType, rank, tag, world, &request));
        return request;
    }

    public void Wait(nint request) => Check(wait(&request, ignoreStatus));

    private static void Check(int code)
    {
        if (code != 0)
        {
            throw new InvalidOperationException($"MPI reports error {code}.");
        }
    }

    private nint Export(string name) => NativeLibrary.GetExport(library, name);

    private int Ask(string function)
    {
        int answer;
        Check(((delegate* unmanaged<nint, int*, int>)Export(function))(world, &answer));
        return answer;
    }
}
