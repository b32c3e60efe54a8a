using static System.FormattableString;
using static Stepwell.Tests.Integration.ThreeWays.Expect;

namespace Stepwell.Tests.Integration.ThreeWays;

// What a guard does for a few states, it does among many.
internal static partial class Cases
{
    private static IEnumerable<Case> Companies()
    {
        // Diffusion leaves the uniform mode alone: z = x + iy follows z' = (0.3 + i) z - |z|² z from 1e-11.
        double radius = Math.Sqrt(0.3 / (1 + (0.3e22 * Math.Exp(-0.6 * 100))));
        foreach ((int cells, double centre) in ((int, double)[])[(10, 1), (30, 1), (200, 1), (200, 0)])
        {
            string model = Invariant($"param N = {cells}, c = {centre}; time 0 to 100; ")
                + "state x[i] = c + 1e-11, y[i] = c for i in 1..N; let a[i] = x[i] - c, b[i] = y[i] - c for i in 1..N; "
                + $"x[i]' = (0.3 - a[i]^2 - b[i]^2)*a[i] - b[i] + {Diffusion("x", 100)} for i in 1..N; "
                + $"y[i]' = (0.3 - a[i]^2 - b[i]^2)*b[i] + a[i] + {Diffusion("y", 100)} for i in 1..N";
            yield return new(
                $"An oscillation that starts itself in {cells} cells around {centre}",
                model,
                That(outcome =>
                {
                    (double x, double y) = (outcome.Column("x[1]")[^1], outcome.Column("y[1]")[^1]);
                    double found = double.Hypot(x - centre, y - centre);

                    // NDF has no order to spare for a motion that no tolerance sees, and says so.
                    Assert.True(Math.Abs((found / radius) - 1) < 0.05 || (found > 1e-3 && outcome.Warning is not null));
                }))
            {
                Methods = ["auto", "bdf", "rodas5p"],
                Options = new() { AbsoluteTolerance = 1e-8 },
            };
        }

        // a falls as 1/(4.8e-4 t), which is far below atol. Taken below zero, it runs away.
        foreach (int count in (int[])[12, 40])
        {
            yield return new(
                $"Robertson's problem beside {count} states that cross zero",
                "state a = 1, b = 0, c = 0; a' = -0.04*a + 1e4*b*c; b' = 0.04*a - 1e4*b*c - 3e7*b^2; c' = 3e7*b^2; "
                    + $"state z[i] = i for i in 1..{count}; z[i]' = -1 - z[i]/20 for i in 1..{count}; time 0 to 1e13",
                Final("c", 1, 1e-3))
            {
                Options = new() { AbsoluteTolerance = 1e-4, RelativeTolerance = 1e-2 },
            };
        }

        // The integral of -x log x over x = exp(-100 t) is 1/100, and x underflows on the way.
        foreach (string rate in (string[])["-x*log(x)", "-(log(x/2) + log(2))*x", "-log10(x)*(3*x)/3*log(10)"])
        {
            yield return Auto(
                $"The entropy of an amount that dies out: {rate}",
                $"state x = 1, s = 0; x' = -100*x; s' = {rate}; time 0 to 20",
                Final("s", 0.01, 1e-5), NoWarning());
        }

        yield return Auto(
            "An amount falls through zero under a logarithm",
            "state x = 1e-9, s = 0; x' = -1e-9; s' = x*log(x); time 0 to 2",
            FailsAt(SolveStatus.NotFinite, 1, 2e-3));

        yield return new(
            "A row lies where two roots cross",
            "state z = -1, x = -1; x' = 1; 0 = z^2 - x^2; time 0 to 2",
            Warns("another of their roots"))
        {
            At = [1, 2],
        };

        yield return Auto(
            "A weak pole beside a steep smooth term",
            "state x = 0; x' = 1e4*exp(t) + 1e-4/(t - 0.7); time 0 to 1",
            FailsAt(SolveStatus.NotFinite, 0.7, 1e-6));

        yield return Auto(
            "A term that cancels deep in a sum",
            "state x = 0, a = 1e20, u = 1, w = 1; x' = 2*(((a + u) + w) - a); a' = 0; u' = 0; w' = 0; time 0 to 1",
            Warns("rounding"));

        foreach (string model in (string[])[
            "state x = 0, r = 0; x' = r; 0 = sum(max(0, 1 - abs(t - j - 0.65)*250) for j in 0..73) - r; time 0 to 74",
            "state x = 0, c = 0, r = 0; x' = r/1e4; c' = 1; 0 = 1e4*max(0, 1 - abs(c - 0.33)/0.296) - r; time 0 to 1"])
        {
            yield return Hard($"Corners raise no false alarm: {model}", model, Final("x", 0.296, 1e-3), NoWarning());
        }

        static string Diffusion(string field, double rate) =>
            Invariant($"{rate}*({field}[max(i - 1, 1)] - 2*{field}[i] + {field}[min(i + 1, N)])");
    }
}
