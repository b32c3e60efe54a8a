using static Stepwell.Tests.Integration.ThreeWays.Expect;

namespace Stepwell.Tests.Integration.ThreeWays;

// Events that could be missed or invented, and points at which a formula has no value.
internal static partial class Cases
{
    private static IEnumerable<Case> Conditions()
    {
        const string Battery = "state q = 1; q' = -1/3600; time 0 to 7200; ";
        yield return Hard(
            "An event just before its condition loses its value",
            Battery + "when 3.7 + 0.05*log(q) < 3.5: stop",
            EndsAt(3600 * (1 - Math.Exp(-4)), 1e-8));

        const string Falling = "state x = 1, n = 0; x' = -1; time 0 to 3; ";
        foreach (string use in (string[])
            ["n' = if(log(x) > 5, 1, 0)", "n' = 0; when sqrt(x + 0.5 - 0.5*t^0) > 2: n = 1", "n' = not (x^0.3 < 2)"])
        {
            yield return Auto(
                $"A condition with no value in {use}", Falling + use, FailsAt(SolveStatus.NotFinite, 1, 1e-5));
        }

        foreach (string guarded in (string[])
            ["x > 0 and log(x) < -1", "log(x) < -1 and x > 0", "(x > 0)*(log(x) < -1) > 0"])
        {
            yield return Auto(
                $"A condition with no value that another rules out: {guarded}",
                Falling + $"n' = if({guarded}, 1, 0)",
                Final("n", Math.Exp(-1), 1e-6), NoWarning());
            yield return Auto(
                $"An event on {guarded}", Falling + $"n' = 0; when {guarded}: n = n + 1", Final("n", 1), NoWarning());
        }

        foreach ((string condition, int count) in new[]
        {
            ("t >= next and t < 3", 2), ("t >= next and t <= 3", 3), ("t > next and t <= 3", 2),
            ("clock >= next and clock < 3", 2), ("clock >= next and t < 3", 2), ("t >= next and 2*clock <= 6", 3),
        })
        {
            yield return new(
                $"Comparisons change together in {condition}",
                "state next = 1, n = 0, clock = 0; next' = 0; n' = 0; clock' = 1; time 0 to 5; "
                    + $"when {condition}: next = next + 1, n = n + 1",
                Final("n", count));
        }

        foreach ((string speed, string condition, int count) in new[]
        {
            ("1.3", "mod(x, 0.7) == 0", 39), ("-1.3", "mod(x, 0.7) == 0", 39), ("2*t/21.1", "mod(x, 0.1) <= 0", 211),
            ("1.3", "mod(x, 0.7) < 0", 0), ("-1.3", "mod(x, 0.7) < 0", 0),
            ("1.3", "mod(x, 0.7) < 1e-10", 39), ("-1.3", "mod(x, 0.7) > 0.7 - 1e-10", 39),
        })
        {
            yield return Hard(
                $"A wrap at the speed {speed} under {condition}",
                $"state x = 0.01*sign({speed.Replace("t", "1")}), n = 0; x' = {speed}; n' = 0; "
                    + $"time 0 to 21.1; when {condition}: n = n + 1",
                Final("n", count));
        }

        yield return Auto(
            "The roots of an algebraic equation cross",
            "state z = -1, y = 0; y' = z; 0 = z^2 - (t - 1)^2; time 0 to 2",
            Warns("another of their roots"));

        yield return Auto(
            "A start from which either way is as good",
            "state x = 1; x' = (x - 1)/abs(x - 1); time 0 to 2",
            Fails(SolveStatus.NotFinite, "0 by 0"));

        const string Hop = "state h = 0, v = 1; h' = v; v' = -100; when h < 0: stop; ";
        yield return Hard("A hop at the start of a long run", Hop + "time 0 to 1e6", EndsAt(0.02, 1e-6));
        yield return new("A hop within a fixed step", Hop + "time 0 to 10", EndsAt(0.02, 1e-6))
        {
            Methods = ["rk4", "radau5"],
            Options = new() { FixedStep = 1 },
        };

        const string Doses = "state x = 0; x' = 0; time 0 to 25; ";
        yield return Auto(
            "Two events add to one state at once",
            Doses + "when mod(t, 12) == 0: x = x + 1; when mod(t, 8) == 0: x = x + 1",
            Warns("both set x"));
        yield return Auto(
            "Two events reset one state alike",
            Doses + "when mod(t, 12) == 0: x = 5; when mod(t, 8) == 0: x = 5",
            Final("x", 5), NoWarning());
        yield return new(
            "A delegate's event function loses its value", null, Final("y[0]", -1, 1e-9), Warns("has no value"))
        {
            Problem = new([1], (t, y, dy) => dy[0] = -1)
            {
                Events = [new((t, y) => Math.Log(y[0]) - 5)],
                Interval = (0, 2),
            },
        };
    }

    private static IEnumerable<Case> Singularities()
    {
        foreach ((string rate, double pole) in new[]
        {
            ("tan(t)", Math.PI / 2), ("1e-3/(2.3 - c)", 2.3),
            ("1/(t^2 - 2)", Math.Sqrt(2)), ("0.1/cos(c)", Math.PI / 2), ("1e-8/cos(t)", Math.PI / 2),
        })
        {
            yield return new(
                $"The pole of {rate}",
                $"state x = 300, c = 0; x' = {rate}; c' = 1; time 0 to 3",
                FailsAt(SolveStatus.NotFinite, pole, 1e-6), Fails(SolveStatus.NotFinite, "pole"))
            {
                Methods = ["auto", "radau"],
                Options = new() { RelativeTolerance = 1e-3 },
            };
        }

        yield return Hard(
            "A rate that nears its pole and never gets there",
            "state p = 0; p' = (200 - p)/(0.001 + 200 - p); time 0 to 500",
            Final("p", 200, 1e-5));

        // By Gauss-Legendre quadrature, the integral of exp(-0.4/sin) over two days.
        yield return Hard(
            "A guarded branch that overflows just past its switch",
            "state x = 0; let sun = sin(pi*t/12); x' = if(sun > 0, exp(-0.4/sun), 0); time 0 to 48",
            Final("x", 11.3858691611, 1e-4), NoWarning());
        yield return new(
            "0/0 on a row",
            "state x = 0; let u = t - 5; x' = sin(u)/u*exp(-u^2); time 0 to 10",
            Rows("x", [1.635198592 / 2, 1.635198592], 1e-5))
        {
            At = [5, 10],
        };
        yield return new(
            "0/0 at the start, in time", "state y = 1, v = 0; y' = v; v' = -y - 2*v/t; time 0 to 3",
            Final("y", Math.Sin(3) / 3, 1e-4));

        // The integral of u / (1 - exp(-u)) from 0 to 1 is 1 + 1/4 + 1/36 - 1/3600 + 1/211680 - ...
        yield return new(
            "0/0 at the start, in a state", "state u = 0, x = 0; u' = 1; x' = u/(1 - exp(-u)); time 0 to 1",
            Final("x", 1.2775046, 1e-5));
        yield return Auto(
            "0/0 with no limit", "state a = 0, b = 0, x = 0; a' = -a; b' = -b; x' = a/(a + b); time 0 to 1",
            FailsAt(SolveStatus.NotFinite, 0, 0));
        yield return Hard(
            "A flow that starts from rest", "state p = 0, q = 0, v = 0; p' = 1; 0 = q*abs(q) - p; v' = q; time 0 to 1",
            Final("q", 1, 1e-5), Final("v", 2.0 / 3, 1e-5));
        yield return new(
            "A flow that turns round", "state q = 1, v = 0; 0 = q*abs(q) - (1 - t); v' = q; time 0 to 2",
            Final("q", -1, 1e-5), Final("v", 0, absolute: 1e-5));

        // Both equations have a second root that continues their first straight on.
        yield return new(
            "Two algebraic states pass their other roots at once",
            "state x = 1, z = 1, v = 0; v' = x; 0 = x*(x + t - 1) - 1e-10; 0 = z*(z + t - 1) - 1e-10; time 0 to 2",
            Final("x", 1e-10, 0.1), Final("z", 1e-10, 0.1))
        {
            Methods = StiffMethods,
            Options = Tolerances(1e-6, 1e-14),
        };
        yield return Auto(
            "Two roots that meet", "state z = 1, v = 0; v' = z; 0 = z^2 - (1 - t)^2; time 0 to 3",
            That(outcome => Assert.True(outcome.Column("z")[^1] > 0 || outcome.Warning.Contains("roots"))));
    }
}
