using static System.FormattableString;
using static Stepwell.Tests.Integration.ThreeWays.Expect;

namespace Stepwell.Tests.Integration.ThreeWays;

// What holds for one count, one sign of a parameter or one scale must hold for any.
internal static partial class Cases
{
    private static IEnumerable<Case> Counts()
    {
        // The logit of u is a ((t - 1)² - 1) / 2, so u falls to 2e-22 and comes back to where it began.
        (string Name, string Rate, double Default, double Value)[] populations =
        [
            ("as written", "a*(t - 1)*u*(1 - u)", 100, 100),
            ("whose rate is first 0", "a*(t - 1)*u*(1 - u)", 0, 100),
            ("whose rate changes sign", "a*(1 - t)*(u - u^2)", 1, -100),
            ("behind a sine", "a*(t - 1)*sin(pi*u)/pi", 0, 100),
        ];
        foreach ((string name, string rate, double given, double value) in populations)
        {
            string model = Invariant($"param a = {given}; state u = 0.5; u' = {rate}; time 0 to 2");
            yield return new($"A population {name}", model, Final("u", 0.5, absolute: 0.02))
            {
                Methods = ["auto", "rodas5p"],
                Parameters = new() { ["a"] = value },
            };
        }

        // The rate of x is negative for as long as v keeps the sign that it starts with.
        yield return Auto(
            "A population that returns when another state changes sign",
            "state x = 1, v = 100; x' = -x*v; v' = -100; time 0 to 2",
            Final("x", 1, 0.02));

        foreach (int count in (int[])[1, 64, 65, 300])
        {
            yield return Auto(
                $"{count} narrow pulses",
                $"state x = 0; x' = sum(exp(-((t - 1000*j)/0.5)^2) for j in 1..{count}); time 0 to 1000*({count} + 5)",
                Final("x", count * 0.5 * Math.Sqrt(Math.PI), 0.1 / 300), NoWarning());
        }

        double perDay = 24 / Math.PI * (Math.Sqrt(1 - 0.81) - (0.9 * Math.Acos(0.9)));
        foreach (int count in (int[])[8, 9, 40])
        {
            yield return Auto(
                $"{count} waves that act at their crests",
                $"state x[j] = 0 for j in 1..{count}; time 0 to 2400; "
                    + $"x[j]' = max(0, sin(2*pi*t/24 + 0.001*j) - 0.9) for j in 1..{count}",
                Final("x[1]", 100 * perDay, 3e-4), Final($"x[{count}]", 100 * perDay, 3e-4), NoWarning());
        }

        (string States, string Equations)[] roots =
        [
            ("x = 1e-9, w = 1", "x' = -1e-9; w' = 0; y' = sqrt(x)"),
            ("x = 1e-15, w = 1e9", "x' = -1e-15; w' = 0; y' = (3*x)^0.3"),
            ("x = 0, w = 1", "x' = 1e-9*(1 - 2*t); w' = -w; y' = w*sqrt(x)"),
            ("x = 2e-9, w = 1e-9", "x' = -2e-9; w' = -1e-9; y' = sqrt(x + w)"),
            ("x = 1e-9, w = 1e-9", "x' = -1e-9; 0 = w - x; y' = sqrt(w)"),
        ];
        foreach ((string states, string equations) in roots)
        {
            yield return Auto(
                $"A small amount falls through zero under a root: {equations}",
                $"state {states}, y = 0; {equations}; time 0 to 2",
                FailsAt(SolveStatus.NotFinite, 1, 2e-3));
        }
    }
}
