// How the cost of 3-D nonlinear diffusion grows with its size, and falls with threads and ranks.
//
//     dotnet run -c Release --project bench/Scaling -- [sizes|threads|ranks] [POINTS_PER_SIDE]
using Scaling;
using Stepwell.Mpi;

if (args is ["one", string points, string threadCount])
{
    void Print(MpiWorld? world) => Measurement.Print(int.Parse(points, null), int.Parse(threadCount, null), world);
    if (MpiWorld.IsLaunched)
    {
        MpiWorld.Run(Print);
    }
    else
    {
        Print(null);
    }

    return 0;
}

string[] known = ["sizes", "threads", "ranks"];
int side = args.Select(arg => int.TryParse(arg, out int number) ? number : 0).FirstOrDefault(number => number > 0, 100);
string[] parts = [.. args.Where(arg => arg != $"{side}")];
if (parts.Except(known).Any() || side < 20)
{
    Console.Error.WriteLine("Usage: Scaling [sizes|threads|ranks] [POINTS_PER_SIDE, at least 20]");
    return 2;
}

var alone = new Lazy<Measurement>(() => Measurement.InNewProcess(side));
Console.WriteLine($"rtol = atol = {Measurement.Tolerance}; the error is the largest against the exact solution.\n");
Console.WriteLine("run          unknowns  steps  linear/Newton  seconds  ns/unknown/step  bytes/unknown    error");
foreach (string part in parts.Length > 0 ? parts : known)
{
    (part switch { "sizes" => Sizes, "threads" => Threads, _ => (Action)Ranks })();
}

return 0;

void Sizes()
{
    // Each has a tenth of the unknowns of the next.
    Show("1 thread", Measurement.InNewProcess((int)Math.Round(side / Math.Cbrt(100))));
    Measurement tenth = Show("1 thread", Measurement.InNewProcess((int)Math.Round(side / Math.Cbrt(10))));
    double growth = Show("1 thread", alone.Value).NanosecondsPerUnknownStep / tenth.NanosecondsPerUnknownStep;
    Console.WriteLine($"  The time per unknown and step grows {growth:F2} times over the last factor of ten.");
}

void Threads()
{
    Compare("threads", alone.Value, Show("2 threads", Measurement.InNewProcess(side, threads: 2)));
}

void Ranks()
{
    if (!MpiLauncher.IsInstalled)
    {
        Console.WriteLine("  Ranks are skipped: mpirun is not installed.");
        return;
    }

    Measurement one = Show("1 rank", Measurement.InNewProcess(side, ranks: 1));
    Measurement two = Show("2 ranks", Measurement.InNewProcess(side, ranks: 2));
    Measurement four = Show("4 ranks", Measurement.InNewProcess(side, ranks: 4));
    Compare("ranks", one, two);
    foreach ((int ranks, Measurement run) in new[] { (2, two), (4, four) })
    {
        Console.WriteLine($"  A step on {ranks} ranks: {(double)run.Reductions / run.Steps:F1} reductions, "
            + $"{(double)run.HaloExchanges / run.Steps:F1} halo exchanges, "
            + $"{run.HaloBytes / run.Steps} bytes from rank 0.");
    }
}

// The number of steps moves by a tenth or so with any change in rounding, so the ratio is also given for a step.
static void Compare(string what, Measurement one, Measurement two) => Console.WriteLine(
    $"  Two {what} are {one.Seconds / two.Seconds:F2} times as fast as one, "
    + $"and {one.NanosecondsPerUnknownStep / two.NanosecondsPerUnknownStep:F2} times for each step.");

static Measurement Show(string name, Measurement run)
{
    Console.WriteLine($"{name,-10} {run.Unknowns,10} {run.Steps,6} {run.IterationsPerNewton,14:F2} {run.Seconds,8:F2} "
        + $"{run.NanosecondsPerUnknownStep,16:F1} {run.PeakBytes / run.Unknowns,14} {run.Error,8:0.0e0}");
    return run;
}
