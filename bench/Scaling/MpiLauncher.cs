namespace Scaling;

/// <summary>How Open MPI starts ranks on this machine alone.</summary>
internal static class MpiLauncher
{
    public static bool IsInstalled => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Any(folder => File.Exists(Path.Combine(folder, "mpirun")));

    /// <summary>Shared memory and loopback only. A dumb terminal keeps escape codes out of the ranks' output.</summary>
    public static string[] Command(int ranks) =>
    [
        "mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "-x", "TERM=dumb",
        "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo",
        "--mca", "mpi_yield_when_idle", "1", "-n", $"{ranks}",
    ];
}
