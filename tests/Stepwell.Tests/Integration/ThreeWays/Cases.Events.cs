using static System.FormattableString;
using static Stepwell.Tests.Integration.ThreeWays.Expect;

namespace Stepwell.Tests.Integration.ThreeWays;

// Jumps, events and bounds.
internal static partial class Cases
{
    public const string Ball = "state h = 2, v = 0\nh' = v\nv' = -9.81\n";

    /// <summary>The time that <see cref="Ball"/> takes to reach the floor.</summary>
    public static double Fall => Math.Sqrt(4 / 9.81);

    private static IEnumerable<Case> Pulses()
    {
        (string Rate, double Total)[] piecewiseLinear =
        [
            ("if(t >= 2e7 and t < 2e7 + 1, 1, 0)", 1),
            ("if(abs(t - 2e7) < 0.5, 1, 0)", 1),
            ("if(2e7 < t < 2e7 + 1, 1, 0)", 1),
            ("if(mod(t, 1e6) < 2, 1, 0)", 60),
            ("if(floor(t/86400) == 123, 1, 0)", 86400),
            ("(1 - sign(max(t - 2e7 - 3, 2e7 - t)))/2", 3),
            ("if(mod(floor(t/1e6), 2) == 1 and mod(t, 1e6) < 1, 1, 0)", 15),
        ];
        foreach ((string rate, double total) in piecewiseLinear)
        {
            yield return new($"Forward {rate}", $"state x = 0; x' = {rate}; time 0 to 3e7", Final("x", total, 1e-7));
            yield return new($"Backward {rate}", $"state x = 0; x' = {rate}; time 3e7 to 0", Final("x", -total, 1e-7));
        }

        (string Rate, double Total)[] continuous =
        [
            ("exp(-((t - 61234)/2)^2)", 2 * Math.Sqrt(Math.PI)),
            ("exp(-(mod(t, 25000) - 9000)^2/4)", 8 * Math.Sqrt(Math.PI)),
            ("max(0, 1 - abs(t - 61234))", 1),
            ("tanh(5*(t - 61234)) - tanh(5*(t - 61237))", 6),
        ];
        foreach ((string rate, double total) in continuous)
        {
            yield return new($"Narrow {rate}", $"state x = 0; x' = {rate}; time 0 to 1e5", Final("x", total, 1e-4));
        }

        yield return new(
            "A condition that is faster than the solution",
            "state x = 0; x' = if(sin(2*pi*t) > 0.99, 1, 0); time 0 to 200",
            Final("x", 200 * Math.Acos(0.99) / Math.PI, 1e-8));
    }

    private static IEnumerable<Case> Events()
    {
        yield return new(
            "A condition that turns and turns back within a step",
            "state h = 0, v = 30, seen = 0; h' = v; v' = -10; seen' = 0; time 0 to 50; when h > 44.99: seen = t",
            Final("seen", 3 - Math.Sqrt(0.002), absolute: 1e-3));

        foreach (string condition in (string[])
            ["t >= 0.3", "t > 0.3", "t == 0.3", "t/3 >= 0.1", "mod(t + 0.7, 1) == 0"])
        {
            string counter = $"state n = 0; n' = 0; time 0 to 1; when {condition}: n = n + 1";
            yield return new($"A row at the event {condition} shows the values after it", counter, Rows("n", [0, 1, 1]))
            {
                Methods = ["auto"],
                At = [0.2, 0.3, 1],
            };
        }

        yield return new(
            "Events at one instant read the values from before, and may trigger others",
            """
            state x = 0, a = 1, b = 2, c = 0
            x' = 1; a' = 0; b' = 0; c' = 0
            when x > 1: a = b
            when x >= 1: b = a
            when a > b: c = c + 10*a
            time 0 to 2
            """,
            Final("a", 2), Final("b", 1), Final("c", 20));

        // x = t²/2 leaves its boundary with no slope.
        yield return new(
            "Only a condition that turns true fires",
            """
            state x = 0, v = 0, up = 0, down = 0, already = 0
            x' = v; v' = cos(t); up' = 0; down' = 0; already' = 0
            when x > 0: up = up + 1
            when x < 0: down = down + 1
            when x >= 0: already = already + 1
            time 0 to 3
            """,
            Final("up", 1), Final("down", 0), Final("already", 0));

        yield return new(
            "A stop ends the run with a row at its time",
            Ball + "when h < 0: stop\ntime 0 to 5",
            Rows("v", [-9.81 * 0.5, -9.81 * Fall], 1e-5), EndsAt(Fall, 1e-6))
        {
            At = [0.5, 4],
        };

        yield return new(
            "A branch with no value beyond its jump",
            "state x = 1, s = 0; x' = -1; s' = if(x > 0, sqrt(x), 0); time 0 to 3",
            Final("s", 2.0 / 3, 1e-4));

        yield return new(
            "An event on an algebraic state fires once, and the state is made consistent",
            """
            state x = 0, z = 0, n = 0, w = 0
            x' = cos(t); 0 = z^3 + z - x; n' = 0; 0 = w - 2*n
            when z > 0.3: n = n + 1
            time 0 to 62
            """,
            Final("n", 10, absolute: 1e-9), Final("w", 20, absolute: 1e-9));

        // It turns off where the current C v' + v/R vanishes, at 10 t = 3π/4, and v then decays with RC = 0.1.
        yield return new(
            "An ideal diode, whose voltage is tiny while it conducts",
            "state v = 0, i = 0; 1e-3*v' = i - v/100; 0 = i - if(sin(10*t) > v, (sin(10*t) - v)/0.01, 0); time 0 to 10",
            Final("v", Math.Sqrt(0.5) * Math.Exp(-(100 - (30.75 * Math.PI))), 2e-3), AtMostSteps(20_000));
    }

    private static IEnumerable<Case> Zeno()
    {
        const SolveStatus Chattering = SolveStatus.Chattering;
        foreach (double restitution in (double[])[0.9, 0.5, 0.01])
        {
            yield return new(
                Invariant($"Bounces with a restitution of {restitution} pile up"),
                Invariant($"{Ball}when h < 0: v = -{restitution}*v\ntime 0 to 50"),
                FailsAt(Chattering, Fall * (1 + restitution) / (1 - restitution), 1e-3), Fails(Chattering, "line 4"));
        }

        yield return Hard(
            "A ball on a floor far from zero",
            "state h = 101, v = 0; h' = v; v' = -9.81; time 0 to 3; when h < 100: v = -v/2",
            FailsAt(Chattering, 3 * Math.Sqrt(2 / 9.81), 0.01));

        yield return new(
            "Bounces that get shorter than a fixed step",
            "state h = 1, v = 0; h' = v; v' = -9.81; time 0 to 9; when h < 0: v = -0.8*v",
            FailsAt(Chattering, 9 * Math.Sqrt(2 / 9.81), 0.01))
        {
            Methods = ["rk4"],
            Options = Tolerances(1e-8, 1e-11) with { FixedStep = 0.01 },
        };

        yield return new(
            "Sliding along a jump",
            "state v = 2\nv' = 0.5 - sign(v)\ntime 0 to 10",
            FailsAt(Chattering, 4, 1e-6), Fails(Chattering, "line 2"));

        yield return new(
            "Sliding along a hidden jump", "state v = 1; v' = -v/abs(v); time 0 to 20", FailsAt(Chattering, 1, 0.01))
        {
            Methods = ["auto", "bdf"],
            At = [20],
        };

        yield return new(
            "Switching that quickens without end",
            "state x = 1, v = 0; x' = v; v' = -sign(x) - v; time 0 to 100",
            Fails(Chattering), AtMostSteps(500_000))
        {
            Methods = ["auto"],
            At = [100],
        };

        yield return Auto(
            "Events that fire each other for ever",
            "state x = 0\nx' = 0\nwhen t > 1: x = 1\nwhen x > 0.5: x = -1\nwhen x < -0.5: x = 1\ntime 0 to 2",
            Fails(Chattering));
    }

    private static IEnumerable<Case> Bounds()
    {
        const string Tank = "state h = 1; nonnegative h; time 0 to 2.5; ";
        yield return Hard("A jump holds a tank at 0", Tank + "h' = if(h > 0, -1, 0)", Final("h", 0, absolute: 1e-12));
        yield return Hard("An event refills a tank", Tank + "h' = -1; when h < 0: h = 1", Final("h", 0.5, 1e-9));
        yield return Hard("An empty tank stops the run", Tank + "h' = -1; when h <= 0: stop", EndsAt(1, 1e-9));
        yield return Hard(
            "Nothing holds a tank at zero", Tank + "h' = -1; when h > 5: stop", Fails(SolveStatus.NegativeState));

        yield return new(
            "A tank runs dry and stays empty",
            "state h = 4; nonnegative h; h' = -sqrt(h); time 0 to 10",
            Rows("h", [1, 0, 0], 1e-5))
        {
            At = [2, 4.5, 10],
        };
    }

    private static IEnumerable<Case> Delegates()
    {
        foreach (Crossing direction in (Crossing[])[Crossing.Falling, Crossing.Either])
        {
            Expectation threeBounces = That(outcome => Assert.Equal(3, outcome.Statistics.Events));
            yield return new($"A delegate's event on {direction}", null, Final("y[0]", 2, 1e-5), threeBounces)
            {
                Methods = ["auto"],
                Problem = new([2, 0], (t, y, dy) => (dy[0], dy[1]) = (y[1], -9.81))
                {
                    Events = [new((t, y) => y[0], direction, (t, y) => y[1] = -y[1])],
                    Interval = (0, 6 * Fall),
                },
            };
        }

        foreach ((int from, int to) in new[] { (0, 10_000_000), (10_000_000, 0) })
        {
            yield return new(
                $"A delegate is asked only on the step's side of a listed jump, from {from}",
                null,
                Final("y[0]", Math.Sign(to - from), 1e-8),
                That(outcome => Assert.Equal(0, outcome.Statistics.RejectedSteps)))
            {
                Options = Tolerances(1e-8, 1e-11),
                Problem = new([0], (t, y, dy) => dy[0] = t is >= 5e6 and <= 5e6 + 1 ? 1 : 0)
                {
                    JumpTimes = [5e6, 5e6 + 1],
                    Interval = (from, to),
                },
            };
        }

        yield return new(
            "Non-negative states stay so and keep their sum",
            null,
            That(outcome => Assert.All(outcome.Rows, row => Assert.True(row.State.Min() >= 0))),
            That(outcome => Assert.All(outcome.Rows, row => Assert.Equal(1, row.State.Sum(), 1e-9))))
        {
            Options = Tolerances(1e-2, 1e-3),
            Problem = new([1, 0, 0], Check.Robertson) { NonNegative = [0, 1, 2], Interval = (0, 1e15) },
        };
    }

    private static Expectation AtMostSteps(int ceiling) =>
        That(outcome => Assert.InRange(outcome.Statistics.Steps, 1, ceiling));
}
