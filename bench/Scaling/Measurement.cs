using System.Diagnostics;
using System.Text.Json;
using Stepwell;
using Stepwell.Mpi;

namespace Scaling;

/// <summary>
/// One solve of <see cref="NonlinearDiffusion"/>. Each is made in a process of its own, for a true peak memory.
/// </summary>
internal sealed record Measurement(
    int Unknowns,
    long Steps,
    long NewtonIterations,
    long LinearIterations,
    double Seconds,
    double Error,
    long PeakBytes)
{
    public const double Tolerance = 1e-5;

    public long Reductions { get; init; }

    public long HaloExchanges { get; init; }

    public long HaloBytes { get; init; }

    public double IterationsPerNewton => (double)LinearIterations / NewtonIterations;

    public double NanosecondsPerUnknownStep => 1e9 * Seconds / Steps / Unknowns;

    /// <summary>Runs this program again for one measurement; under mpirun if a number of ranks is given.</summary>
    public static Measurement InNewProcess(int side, int threads = 1, int? ranks = null)
    {
        string[] self = ["dotnet", typeof(Measurement).Assembly.Location, "one", $"{side}", $"{threads}"];
        string[] command = ranks is int count ? [.. MpiLauncher.Command(count), .. self] : self;
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true };
        using Process process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? JsonSerializer.Deserialize<Measurement>(output)!
            : throw new InvalidOperationException($"'{string.Join(' ', command)}' failed.");
    }

    /// <summary>Prints the measurement as JSON. The time has all of the solver's set-up, but not the JIT's.</summary>
    public static void Print(int side, int threads, MpiWorld? world)
    {
        for (var clock = Stopwatch.StartNew(); Largest(clock.Elapsed.TotalSeconds, world) < 1;)
        {
            Take(Math.Min(side, 22), threads, world);
        }

        Measurement result = Take(side, threads, world);
        if (world is null or { Rank: 0 })
        {
            Console.WriteLine(JsonSerializer.Serialize(result));
        }
    }

    private static Measurement Take(int side, int threads, MpiWorld? world)
    {
        var diffusion = new NonlinearDiffusion(side, threads, world);
        var options = new SolveOptions
        {
            RelativeTolerance = Tolerance,
            AbsoluteTolerance = Tolerance,
            Threads = threads,
            OutputTimes = [NonlinearDiffusion.End],
        };
        (long reductions, long exchanges, long bytes) = Traffic(world);
        var clock = Stopwatch.StartNew();
        Solution solution = diffusion.Problem.Solve(0, NonlinearDiffusion.End, options);
        double seconds = clock.Elapsed.TotalSeconds;
        (long Reductions, long Exchanges, long Bytes) after = Traffic(world);
        SolveStatistics work = solution.Statistics;
        double error = Largest(diffusion.Error(NonlinearDiffusion.End, solution.Final), world);
        long peak = Process.GetCurrentProcess().PeakWorkingSet64;
        return new(side * side * side, work.Steps, work.NewtonIterations, work.LinearIterations, seconds, error, peak)
        {
            Reductions = after.Reductions - reductions,
            HaloExchanges = after.Exchanges - exchanges,
            HaloBytes = after.Bytes - bytes,
        };
    }

    private static (long, long, long) Traffic(MpiWorld? world) =>
        world is null ? default : (world.Reductions, world.HaloExchanges, world.HaloBytes);

    private static double Largest(double value, MpiWorld? world)
    {
        world?.Max(new Span<double>(ref value));
        return value;
    }
}
