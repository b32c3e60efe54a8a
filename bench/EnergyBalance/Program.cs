// The diffusive model's equilibrium with backward Euler, against plain spin-up on KLU, on one thread each.
// Usage: dotnet run -c Release --project bench/EnergyBalance [GEOGRAPHY]
using System.Diagnostics;
using Stepwell;
using Stepwell.Bench;
using Stepwell.Climate;

const double Tolerance = 1e-8, WantedRatio = 5;
const int Steps = 48, Rounds = 7;

if (!Klu.IsInstalled)
{
    Console.Error.WriteLine("This benchmark needs KLU. On Debian: apt install libsuitesparse-dev");
    return 2;
}

var model = new EnergyBalanceModel { Geography = args is [string path] ? Geography.Load(path) : Geography.Earth };
(string Name, Func<(int Years, double[] State)> Run)[] runners =
[
    ("KLU, spin-up", Peer(transposed: false)),
    ("KLU transposed, spin-up", Peer(transposed: true)),
    ("Stepwell, spin-up", Ours(PeriodicStrategy.SpinUp)),
    ("Stepwell, accelerated", Ours(PeriodicStrategy.Accelerated)),
    ("Stepwell, preconditioned", Ours(PeriodicStrategy.Preconditioned)),
];

// The runners take turns, so that a slow spell of the machine hits them alike.
double[] seconds = [.. runners.Select(_ => double.PositiveInfinity)];
var results = new (int Years, double[] State)[runners.Length];
for (int turn = 0; turn < Rounds * runners.Length; turn++)
{
    int k = turn % runners.Length;
    long start = Stopwatch.GetTimestamp();
    results[k] = runners[k].Run();
    seconds[k] = Math.Min(seconds[k], Stopwatch.GetElapsedTime(start).TotalSeconds);
}

double peer = Math.Min(seconds[0], seconds[1]);
double[] distances = [.. results.Select(result => KluSpinUp.Distance(result.State, results[0].State))];
Console.WriteLine("| Run | Model years | Least time, ms | Times as fast as KLU | Largest difference from KLU, K |");
Console.WriteLine("| --- | --- | --- | --- | --- |");
for (int k = 0; k < runners.Length; k++)
{
    Console.WriteLine($"| {runners[k].Name} | {results[k].Years} | {1000 * seconds[k]:F0} "
        + $"| {peer / seconds[k]:F1} | {distances[k]:0e0} |");
}

return peer / seconds[^1] >= WantedRatio && distances.Max() < 10 * Tolerance ? 0 : 1;

Func<(int, double[])> Peer(bool transposed)
{
    var spinUp = new KluSpinUp(model.CreateProblem(), Steps, transposed);
    return () => spinUp.Run(Tolerance);
}

// Timed from the geography on: coefficients, orderings, factorisations, sunlight and the year's maps.
Func<(int, double[])> Ours(PeriodicStrategy strategy) => () =>
{
    var run = new EnergyBalanceRun(model, new() { Strategy = strategy, StepsPerYear = Steps, Tolerance = Tolerance });
    run.Run();
    return (run.YearsIntegrated, run.Search.State.ToArray());
};
