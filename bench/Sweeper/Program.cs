// Stepwell's side of the race: Sweeper MODEL model|delegate METHOD T1,T2,...
// Each line of input is "rtol atol budget cap". The answer is a line of JSON with the rows and the least time of the
// solves that fit into the budget. Like the peers' times, it leaves out compiling and memory.
using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using Stepwell;
using Stepwell.Bench;

OdeProblem problem = args[1] == "delegate"
    ? Delegates.Named(Path.GetFileNameWithoutExtension(args[0]))
    : OdeProblem.Load(args[0], new ModelOptions { VariableParameters = [] });
double[] times = Numbers(args[3], ',');
HashSet<string> warmMethods = [];
while (Console.ReadLine() is string line && Numbers(line, ' ') is [double rtol, double atol, double budget, double cap])
{
    using var limit = new CancellationTokenSource();
    (double from, double to) = problem.Interval.Value;
    Integrator integrator = problem.CreateIntegrator(from, to, new SolveOptions
    {
        Method = Method.Named(args[2]),
        RelativeTolerance = rtol,
        AbsoluteTolerance = atol,
        OutputTimes = times,
        Threads = 1,
        CancellationToken = limit.Token,
    });
    limit.CancelAfter(TimeSpan.FromSeconds(cap));
    double[][] values = [.. times.Select(_ => new double[problem.Size])];
    var total = Stopwatch.StartNew();
    double seconds = Solve(integrator, values);
    limit.CancelAfter(Timeout.Infinite);

    // The JIT needs a while for each stepper that auto has not used before.
    double warmUp = warmMethods.Add(integrator.Statistics.Method) ? 0.8 : 0;
    double allowed = warmUp + (3 * budget);
    for (int repeat = 0; integrator.Failure is null && (repeat < 1 || total.Elapsed.TotalSeconds < allowed); repeat++)
    {
        seconds = Math.Min(seconds, Solve(integrator, values));
    }

    Console.WriteLine(integrator.Failure is null
        ? JsonSerializer.Serialize(new { seconds, steps = integrator.Statistics.Steps, values })
        : JsonSerializer.Serialize(new { failure = integrator.Status.ToString() }));
}

static double Solve(Integrator integrator, double[][] values)
{
    long start = Stopwatch.GetTimestamp();
    integrator.Reset();
    for (int row = 0; integrator.NextRow(); row++)
    {
        integrator.State.CopyTo(values[row]);
    }

    return (Stopwatch.GetTimestamp() - start) / (double)Stopwatch.Frequency;
}

static double[] Numbers(string text, char separator) =>
    [.. text.Split(separator).Select(number => double.Parse(number, CultureInfo.InvariantCulture))];
