// Split against fully explicit schemes at equal error, on the gravity wave at 1 km by 100 m.
//
// The error is the root mean square departure of θ' from an explicit run with cells a third as wide. Stability holds
// the explicit methods to steps so short that all of their error is the grid's: each runs just inside its limit. A
// split scheme counts only if its error is within a twentieth of that of the fastest explicit run.
using Stepwell;
using Stepwell.Bench;
using Stepwell.Climate;

const double Target = 5, EqualError = 1.05;

var model = Atmosphere.GravityWave(dx: 1000, dz: 100, threads: 1);
double[] truth = FineSolution();
Console.WriteLine($"{"method",-17}{"step (s)",9}{"substeps",9}{"error",9}{"time error",11}{"seconds",9}");

Method[] explicitMethods = [Method.Named("rk4"), Method.Named("ab3"), Method.Leapfrog(filter: 0.02, williams: 1)];
Trial[] explicitRuns = [.. explicitMethods.Select(method => Trial.AtLimit(model, method))];
double[] exactInTime = explicitRuns[0].Theta;
Array.ForEach(explicitRuns, Print);

Trial[] splitRuns =
[
    Trial.AtLimit(model, Method.Named("ark2")),
    .. new[] { 3.0, 4, 5, 6, 7.5, 12 }.Select(step => Trial.Run(model, Method.SplitExplicit, step, substeps: step < 5 ? 2 : 6)),
    Trial.Run(model, Method.SplitExplicit, step: 5, substeps: 2),
    Trial.Run(model, Method.SplitExplicit, step: 6, substeps: 4),
];
Array.ForEach(splitRuns, Print);

Trial bestExplicit = explicitRuns.MinBy(run => run.Seconds)!;
Trial? bestSplit = splitRuns.Where(run => run.Error(truth) <= EqualError * bestExplicit.Error(truth)).MinBy(run => run.Seconds);
double ratio = bestExplicit.Seconds / bestSplit?.Seconds ?? 0;
Console.WriteLine(bestSplit is null
    ? "No split run is as accurate as the explicit one."
    : $"{bestSplit.Method} at {bestSplit.Step:G3} s is {ratio:F1} times as fast as {bestExplicit.Method}. The target is {Target}.");
return ratio >= Target ? 0 : 1;

void Print(Trial run) => Console.WriteLine(
    $"{run.Method,-17}{run.Step,9:G3}{run.Substeps,9}{run.Error(truth),9:P2}{run.Error(exactInTime),11:P2}{run.Seconds,9:F2}");

// Every third fine cell has the centre of a coarse one.
static double[] FineSolution()
{
    var fine = Atmosphere.GravityWave(dx: 1000.0 / 3, dz: 100);
    FlowRun run = new FlowRun(fine, new SolveOptions { Method = Method.Named("rk4"), FixedStep = 0.375 }).Finish();
    return [.. fine.Theta(run.Integrator.State).Where((_, cell) => cell % 3 == 1)];
}
