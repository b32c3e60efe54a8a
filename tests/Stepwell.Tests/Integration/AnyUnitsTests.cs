using CsCheck;
using static System.FormattableString;

namespace Stepwell.Tests.Integration;

/// <summary>With no atol given, neither the units of the states nor their company may change an answer.</summary>
public class AnyUnitsTests
{
    // The equations are in x and y. The states are X = a·x and Y = b·y.
    private static readonly Known[] Models =
    [
        new((1, 0), "X'/a = -x", "Y'/b = x - 1000*y", 3, Math.Exp(-3) / 999),
        new((0, 0), "X'/a = 1 - y", "Y'/b = x", 5, 1 - Math.Cos(5)),
        new((0, 0), "X'/a = 1", "Y'/b = 1e5*(x^3 - y^3) + 1", 2, 2),
        new((0, 0), "X'/a = max(0, t - 5)", "Y'/b = x", 6, 1.0 / 6),
        new((1, 1), "X'/a = -x", "0 = y^3 - x", 9, Math.Exp(-3)),
        new((0, 0), "X'/a = y", "0 = y - (1e-20 + x)*(1 - x)", 46, Logistic(46) * (1 - Logistic(46)), 5e-3),
        new((1, 1), "X'/a = (t - 9)*x + 2*(y - x)", "Y'/b = (t - 9)*y + 2*(x - y)", 18, 1, 1e-2),
    ];

    private static readonly string[] Companies =
    [
        "",
        "state idle = 1e30; idle' = 0",
        "state s[i] = 1 for i in 1..300; s[i]' = -1e-4*i*s[i] for i in 1..300",
    ];

    private static readonly Gen<double> Unit = Gen.Int[-15, 15].Select(power => Math.Pow(10, power));

    [Theory]
    [InlineData("auto", false)]
    [InlineData("bdf", false)]
    [InlineData("rodas5p", false)]
    [InlineData("auto", true)]
    public void AModelIsRightInAnyUnits(string method, bool isInEnsemble)
    {
        var random = new PCG(1, 14);
        foreach (Known known in Models)
        {
            foreach (string company in Companies)
            {
                (double a, double b) = Gen.Select(Unit, Unit).Generate(random, null, out _);
                string text = Invariant($"param a = {a}, b = {b}; state X = a*{known.Start.X}, Y = b*{known.Start.Y}; ")
                    + Invariant($"let x = X/a; let y = Y/b; {known.First}; {known.Second}; time 0 to {known.End}")
                    + $"\n{company}";

                double y = Solve(OdeProblem.Parse(text), method, isInEnsemble) / b;

                Assert.True(Math.Abs((y / known.Y) - 1) < known.Tolerance, Invariant($"{y} for {known.Y} in {text}"));
            }
        }
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("bdf")]
    [InlineData("rodas5p")]
    [InlineData("tsit5")]
    public void SoIsADelegate(string method)
    {
        var random = new PCG(1, 14);
        for (int sample = 0; sample < 20; sample++)
        {
            (double a, double b) = Gen.Select(Unit, Unit).Generate(random, null, out _);
            var problem = new OdeProblem(
                [0, 0, 1e30], (_, y, f) => (f[0], f[1], f[2]) = (a * (1 - (y[1] / b)), b * y[0] / a, 0))
            {
                Interval = (0, 5),
            };

            Check.Near(b * (1 - Math.Cos(5)), Solve(problem, method, isInEnsemble: false), 2e-4);
        }
    }

    private static double Logistic(double t) => 1 / (1 + (1e20 * Math.Exp(-t)));

    private static double Solve(OdeProblem problem, string method, bool isInEnsemble)
    {
        var options = new SolveOptions
        {
            Method = Method.Named(method),
            OutputTimes = [problem.Interval.Value.To],
            MaxSteps = 5000,
            Threads = 1,
        };
        return isInEnsemble
            ? new Ensemble(problem, ["X"], options).Solve([problem.InitialState[0]]).State(0, 0)[1]
            : problem.Solve(options).States[^1][1];
    }

    private sealed record Known(
        (double X, double Y) Start, string First, string Second, double End, double Y, double Tolerance = 5e-4);
}
