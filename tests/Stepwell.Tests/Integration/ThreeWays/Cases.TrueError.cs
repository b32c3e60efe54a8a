using static System.FormattableString;
using static Stepwell.Tests.Integration.ThreeWays.Expect;

namespace Stepwell.Tests.Integration.ThreeWays;

// Models on which the errors of the steps grow or add up, and others that only look as if they did.
internal static partial class Cases
{
    private const string LostDigits = "may have fewer than two right digits";

    private static IEnumerable<Case> GrowingErrors()
    {
        // An error grows as exp(0.9 t), so none of these has a digit left at its end.
        const string Convection = "x' = 10*(y - x); y' = x*(28 - z) - y";
        const string Lorenz = $"state x = 1, y = 1, z = 1; {Convection}";
        yield return Chaos("Lorenz", $"{Lorenz}; z' = x*y - 8/3*z; time 0 to 45");
        yield return Chaos("Lorenz on a late clock", $"{Lorenz}; z' = x*y - 8/3*z; time 1e6 to 1e6 + 45");
        yield return Chaos("Lorenz as a DAE", $"{Lorenz}; state w = 1; 0 = w - x*y; z' = w - 8/3*z; time 0 to 45");
        yield return Chaos(
            "Lorenz in large units, beside an idle state",
            $"state x = 1e12, y = 1e12, z = 1, idle = 1e15; {Convection}; "
                + "z' = x*y/1e24 - 8/3*z; idle' = 0; time 0 to 45");
        yield return Chaos(
            "Lorenz in small units",
            "state x = 1e-15, y = 1e-15, z = 1e-15; x' = 10*(y - x); y' = x*(28 - 1e15*z) - y; "
                + "z' = 1e15*x*y - 8/3*z; time 0 to 45");
        yield return Chaos(
            "The weak chaos of Rössler",
            "state x = 1, y = 1, z = 0; x' = -y - z; y' = x + 0.2*y; z' = 0.2 + z*(x - 5.7); time 0 to 400");
        yield return Chaos(
            "Chaos that lies in an event alone",
            "state x = 0.3, n = 1; x' = 0.01*sin(x); n' = 0; time 0 to 80.5; when t > n: x = 3.9*x*(1 - x), n = n + 1");
        yield return Chaos(
            "A ball on a shaking table",
            "state x = 1, v = 0; x' = v; v' = -9.81 - 0.05*v; time 0 to 30; "
                + "when x < 0.05*sin(20*t): v = 1.9*cos(20*t) - 0.9*v");

        // The solution is sin t. A run leaves it for sin t ± 1, which is stable, so its last error is small again.
        yield return Hard(
            "An unstable solution between two stable ones",
            "state x = 0; let d = x - sin(t); x' = d*(1 - d^2) + cos(t); time 0 to 60",
            RightOrTold("x", Math.Sin(60)));
        yield return Hard(
            "A pendulum on its separatrix",
            "state x = 0, v = 2; x' = v; v' = -sin(x); time 0 to 40",
            RightOrTold("x", Math.PI));
        yield return Hard(
            "A straight way into a saddle", "state x = 1, v = -1; x' = v; v' = x; time 0 to 45", RightOrTold("x", 0));

        const string Spring = "state x = 1, v = 0; x' = v; v' = -x; output energy = x^2 + v^2";
        yield return new("A thousand periods", $"{Spring}; time 0 to 2000*pi", RightOrTold("x", 1))
        {
            Methods = ["auto", "bdf", "rodas5p", "tsit5"],
            Options = Tolerances(1e-4, 1e-7),
        };

        yield return Hard(
            "Rows on the zeros of a spring", $"{Spring}; time 0 to 20*pi", Final("v", 0, absolute: 1e-4), NoWarning());
        yield return Hard(
            "Outputs that die away or cancel",
            "state x = 1; x' = -x; output large = 1e6*x; output residual = x - exp(-t); time 0 to 200",
            Final("x", 0, absolute: 1e-8),
            NoWarning());
        yield return Hard(
            "The jumps of a forced relaxation oscillator",
            "state x = 2, v = 0; x' = v; v' = 1000*(1 - x^2)*v - x + 0.01*sin(t/300); time 0 to 3000",
            NoWarning());

        static Case Chaos(string name, string model) =>
            new(name, model, Warns(LostDigits)) { Methods = ["auto", "bdf", "rodas5p"] };

        static Expectation RightOrTold(string state, double value) => That(outcome => Assert.True(
            Math.Abs(outcome.Column(state)[^1] - value) < 0.02 || outcome.Warning?.Contains(LostDigits) == true,
            Invariant($"{state} is {outcome.Column(state)[^1]} and not {value}, with no warning.")));
    }
}
