// Stepwell in a program with no JIT: dotnet publish samples/NativeAot -c Release
// Solves the stiff problem of Kaps, whose solution is (exp(-2t), exp(-t)), and exits with 1 if an answer is off.
using Stepwell;

var fromDelegate = new OdeProblem([1, 1], (t, y, dy) =>
{
    dy[0] = (1e6 * ((y[1] * y[1]) - y[0])) - (2 * y[0]);
    dy[1] = y[0] - y[1] - (y[1] * y[1]);
});

OdeProblem fromText = OdeProblem.Parse("""
    state u = 1, v = 1
    u' = 1e6*(v^2 - u) - 2*u
    v' = u - v - v^2
    """);

bool allRight = true;
foreach ((string form, OdeProblem problem) in new[] { ("delegate", fromDelegate), ("model", fromText) })
{
    foreach (string method in new[] { "auto", "radau", "bdf", "rodas5p" })
    {
        var options = new SolveOptions { Method = Method.Named(method), RelativeTolerance = 1e-8 };
        var end = problem.Solve(from: 0, to: 1, options).At(1);
        double error = Math.Max(Math.Abs(end[0] - Math.Exp(-2)), Math.Abs(end[1] - Math.Exp(-1)));
        Console.WriteLine($"{form,-9} {method,-8} error {error:0.0e0}");
        allRight &= error < 1e-6;
    }
}

return allRight ? 0 : 1;
