using static System.FormattableString;

namespace Stepwell.Tests.Integration.Rewriting;

/// <summary>Generates models whose answers have closed forms, and which a solver can get silently wrong.</summary>
internal static class KnownModels
{
    /// <summary>Pulses in u, with their areas.</summary>
    private static readonly (string Formula, double Area)[] Shapes =
    [
        ("exp(-u^2)", Math.Sqrt(Math.PI)),
        ("exp(-u^4)", 1.8128049541109541),
        ("max(0, 1 - abs(u))", 1),
        ("max(0, (u + 1)*(1 - u))", 4.0 / 3),
        ("max(0, u + 1) - 2*max(0, u) + max(0, u - 1)", 1),
        ("tanh(u + 1) - tanh(u - 1)", 4),
        ("1/(1 + u^2)^2", Math.PI / 2),
        ("max(u, 0)^3*exp(-max(u, 0))", 6),
        ("sin(pi*min(1, max(0, u)))^2", 0.5),
        ("if(abs(u) < 1, 1, 0)", 2),
        ("if(u^2 < 1, sqrt(1 - u^2), 0)", Math.PI / 2),
        ("exp(-abs(u))", 2),
    ];

    public static Func<Random, KnownModel>[] All => [Pulses, Pulses, Pulses, Crests, Passes, Wraps, Returns];

    /// <summary>One to a thousand pulses of one shape, far apart.</summary>
    public static KnownModel Pulses(Random random)
    {
        (string shape, double area) = Shapes[random.Next(Shapes.Length)];
        int count = (int)Math.Pow(10, 3.01 * Math.Pow(random.NextDouble(), 4));
        double width = Math.Pow(10, -2 - (2 * random.NextDouble())), centre = 0.3 + (0.4 * random.NextDouble());
        return PulseTrain(shape, area, count, width, centre);
    }

    public static KnownModel PulseTrain(string shape, double area, int count, double width, double centre)
    {
        string pulse = System.Text.RegularExpressions.Regex.Replace(
            shape, @"\bu\b", Invariant($"((t - j - {centre:R})/{width:R})"));
        double total = count * area * width;
        return new($"{count} of {shape}", count, total, Math.Min(2e-3, 0.3 / count) * total)
        {
            States = [("x", 0, "rate", false)],
            Lets = [("rate", $"sum({pulse} for j in 0..{count - 1})")],
        };
    }

    /// <summary>A wave that acts only above a threshold.</summary>
    private static KnownModel Crests(Random random)
    {
        (int periods, double level) = (random.Next(1, 60), 1 - Math.Pow(10, -2.5 * random.NextDouble()));
        double total = periods * (Math.Sqrt(1 - (level * level)) - (level * Math.Acos(level))) / Math.PI;
        return new("crests", periods, total, 2e-3 * total)
        {
            States = [("x", 0, Invariant($"max(0, wave - {level:R})"), false)],
            Lets = [("wave", "sin(2*pi*t)")],
        };
    }

    /// <summary>An event on a narrow window that an accelerating body passes.</summary>
    private static KnownModel Passes(Random random)
    {
        string[] windows = ["abs(gap) < 1", "exp(-gap^2) > 0.5", "1/(1 + gap^2) > 0.5", "gap^2 < 1"];
        double place = 0.1 + (0.8 * random.NextDouble()), width = Math.Pow(10, -2 - (3 * random.NextDouble()));
        return new("passes", 1, 1, 1e-6)
        {
            States = [("n", 0, "0", false), ("x", 0, "2*t", false)],
            Lets = [("gap", Invariant($"(x - {place:R})/{width:R}"))],
            Events = [(windows[random.Next(windows.Length)], "n", "n + 1")],
        };
    }

    private static KnownModel Wraps(Random random)
    {
        int count = random.Next(1, 100);
        return new("wraps", 1, count, 1e-6)
        {
            States = [("n", 0, "0", false), ("x", 0.001, "1", false)],
            Events = [(Invariant($"mod(x, {1.001 / (count + 0.5):R}) == 0"), "n", "n + 1")],
        };
    }

    /// <summary>A population that falls far below any tolerance, and comes back to where it began.</summary>
    private static KnownModel Returns(Random random) => new("returns", 2, 0.5, 0.02)
    {
        States = [("u", 0.5, "rate*u*(1 - u)", false)],
        Lets = [("rate", Invariant($"{random.Next(20, 100)}*(t - 1)"))],
    };
}
