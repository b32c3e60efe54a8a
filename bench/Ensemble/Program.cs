// Times ensembles for bench/run: Ensemble MODEL sweep|COUPLING-STEP MEMBERS THREADS METHOD TIMES
// For each line "RTOL ATOL" that it reads, it answers with the seconds and steps of a member and the rows of the first.
using System.Diagnostics;
using System.Text.Json;
using Stepwell;
using Stepwell.Bench;

const double Budget = 0.12;

int count = int.Parse(args[2]);
var population = new Population(args[0], count);
double[] times = Array.ConvertAll(args[5].Split(','), double.Parse);
while (Console.ReadLine()?.Split(' ') is [string rtol, string atol, ..])
{
    var options = new SolveOptions
    {
        RelativeTolerance = double.Parse(rtol),
        AbsoluteTolerance = double.Parse(atol),
        Threads = int.Parse(args[3]),
        Method = Method.Named(args[4]),
        OutputTimes = times,
        Compilation = Compilation.Eager,
    };
    try
    {
        Func<Outcome> run =
            args[1] == "sweep" ? population.Sweep(options) : population.Cells(options, double.Parse(args[1]));
        (double seconds, Outcome outcome) = Fastest(run, options.Threads > 1);
        Console.WriteLine(JsonSerializer.Serialize(
            new { seconds = seconds / count, steps = outcome.Steps / count, values = outcome.Rows }));
    }
    catch (SolveException exception)
    {
        Console.WriteLine(JsonSerializer.Serialize(new { failure = exception.Message }));
    }
}

// One thread is timed by the processor's clock, as the peers are.
static (double, Outcome) Fastest(Func<Outcome> run, bool byWallClock)
{
    var wall = Stopwatch.StartNew();
    double Now() => (byWallClock ? wall.Elapsed : Environment.CpuUsage.TotalTime).TotalSeconds;
    (double best, double begun, Outcome outcome) = (double.MaxValue, Now(), null);
    for (int repeat = 0; repeat < 2 || Now() - begun < Budget; repeat++)
    {
        double start = Now();
        outcome = run();
        best = Math.Min(best, Now() - start);
    }

    return (best, outcome);
}
