using static System.FormattableString;
using static Stepwell.Tests.Integration.ThreeWays.Expect;

namespace Stepwell.Tests.Integration.ThreeWays;

// Digits that a formula loses to rounding are warned of, and terms that cancel by nature are not.
internal static partial class Cases
{
    private static IEnumerable<Case> Cancellations()
    {
        // On paper each of these is x' = -x, to fifteen digits. In doubles the rate is 0.
        (string Name, string Model)[] lost =
        [
            ("in a root", "param b = 1e9; state x = 1; x' = -2*b*(sqrt(b^2 + x) - b)"),
            ("in an exponential", "param b = 1e-18; state x = 1; x' = (1 - exp(b*x))/b"),
            ("in a sum", "param b = 1e17; state x = 1; x' = b - (b + x)"),
            ("beside a huge state", "state b = 1e17, x = 1; b' = 0; x' = b - (b + x)"),
            ("in large units", "param b = 1e-33; state x = 1e15; x' = (1 - exp(b*x))/b"),
            ("in small units", "param b = 1e-3; state x = 1e-15; x' = (1 - exp(b*x))/b"),
            ("behind a mass", "param b = 1e-18; state x = 1; b*x' = 1 - exp(b*x)"),
        ];
        foreach ((string name, string model) in lost)
        {
            yield return new($"A rate that is lost {name}", $"{model}; time 0 to 2", Warns("of x loses its digits"));
        }

        yield return new(
            "A rate that is lost in an algebraic equation",
            "param b = 1e-18; state x = 1, rate = 0; x' = rate; 0 = rate - (1 - exp(b*x))/b; time 1e6 to 1000002",
            Warns("of rate loses its digits"));

        yield return new(
            "A rate that keeps enough digits",
            "param b = 1e-7; state x = 1; x' = (1 - exp(b*x))/b; time 0 to 2",
            Final("x", Math.Exp(-2), relative: 1e-4),
            NoWarning());

        foreach (double rate in (double[])[1e6, 1e12])
        {
            // The two are at equilibrium with b = 3 a, and a quarter of the sum decays.
            yield return new(
                Invariant($"Reactions at the rate {rate:G2} cancel by nature"),
                Invariant($"param k = {rate}; state a = 0.25, b = 0.75; a' = k*b - 3*k*a - a; b' = 3*k*a - k*b; ")
                    + "time 0 to 4",
                Final("a", 0.25 * Math.Exp(-1), relative: 1e-3),
                NoWarning());
        }

        yield return new(
            "A diode at rest cancels by nature",
            "state v = 0.3; 1e-12*v' = -1e-6*(exp(v/0.026) - 1); time 0 to 1000",
            Final("v", 0, absolute: 1e-8),
            NoWarning());
    }
}
