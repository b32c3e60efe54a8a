using static System.FormattableString;
using static Stepwell.Tests.Integration.ThreeWays.Expect;

namespace Stepwell.Tests.Integration.ThreeWays;

// This file has the models on which every step can pass its error test while the answer is wrong.
/// <summary>The one list of hard models and events. To add a case, yield it from one of the groups.</summary>
internal static partial class Cases
{
    public static Dictionary<string, Case> All { get; } =
        new[]
        {
            Forcings(), Counts(), Conditions(), Singularities(), GrowingErrors(),
            Signs(), Roots(), FixedSteps(), Pulses(), Events(), Zeno(), Bounds(), Delegates(),
            Cancellations(), SmallValues(), Companies(), Schedules(),
        }.SelectMany(group => group).ToDictionary(test => test.Name);

    private static string[] StiffMethods => ["auto", "radau", "bdf", "rodas5p", "esdirk4"];

    /// <summary>A case for a method of each stiff family.</summary>
    private static Case Hard(string name, string model, params Expectation[] expectations) =>
        new(name, model, expectations) { Methods = StiffMethods };

    /// <summary>A case for the default method alone.</summary>
    private static Case Auto(string name, string model, params Expectation[] expectations) =>
        new(name, model, expectations) { Methods = ["auto"] };

    private static SolveOptions Tolerances(double rtol, double atol) =>
        new() { RelativeTolerance = rtol, AbsoluteTolerance = atol };

    private static IEnumerable<Case> Forcings()
    {
        double perDay = 24 / Math.PI * (Math.Sqrt(1 - 0.81) - (0.9 * Math.Acos(0.9)));
        yield return Hard(
            "A forcing that acts only at its crests",
            "state x = 0; x' = max(0, sin(2*pi*t/24) - 0.9); time 0 to 2400",
            Final("x", 100 * perDay, 3e-3));

        double meanOfPower = Enumerable.Range(1, 50).Aggregate(1.0, (product, k) => product * (1 - (0.5 / k)));
        yield return Hard(
            "A high power of a wave, backward in time",
            "state x = 0; x' = cos(pi*t + 1)^100; time 20 to 0",
            Final("x", -20 * meanOfPower, 1e-3));

        foreach (string pulse in (string[])
            ["max(0, min(t - 437, 439 - t))", "max(0, t - 437) - 2*max(0, t - 438) + max(0, t - 439)"])
        {
            yield return Auto($"Ramps {pulse}", $"state x = 0; x' = {pulse}; time 0 to 1000", Final("x", 1, 1e-5));
        }

        yield return Auto(
            "A condition on a narrow pulse",
            "state x = 0; x' = if(exp(-(t - 1e6)^2) > 0.5, 1, 0); time 0 to 3e7",
            Final("x", 2 * Math.Sqrt(Math.Log(2)), 1e-6));

        yield return Auto(
            "A searched jump that falls on the end",
            "state c = 0; c' = floor(t^2); time 0 to 10",
            Final("c", Enumerable.Range(1, 99).Sum(k => 10 - Math.Sqrt(k)), 1e-9));

        // The last values are from RADAU5, with which IDA (CVODE for the second) agrees to 1e-8 or better.
        yield return Rectifier(10, 314, 10, 1e-3, 1000, 0, held: 8.2156604775);
        yield return Rectifier(108, 455, 9.25, 2.6e-4, 101, 2.6e-8, held: 58.816576279);
        yield return Rectifier(8.56, 27500, 0.268, 1.4333e-6, 548, 0, held: 6.4191475421);
        yield return Rectifier(41.9, 40100, 0.413, 1.287e-6, 168, 0, held: 24.203138191);
    }

    private static Case Rectifier(
        double peak, double omega, double source, double c, double load, double stray, double held)
    {
        string model = Invariant($"""
            state v = 0, a = 0
            let diode = 1e-12*(exp((a - v)/0.026) - 1)
            {c}*v' = diode - v/{load}
            {stray}*a' = ({peak}*sin({omega}*t) - a)/{source} - diode
            time 0 to {62.8 / omega}
            """);
        return new(Invariant($"A rectifier of {peak} V"), model, Final("v", held, 1e-4)) { Methods = ["radau"] };
    }

    private static IEnumerable<Case> Signs()
    {
        // The integral of a^p / (1 + a^p) along a = exp(-10 t) is ln 2 / (10 p).
        yield return Hard(
            "A fractional power of a state that dies out",
            "state b = 0, a = 1; a' = -10*a; b' = a^2.5/(1 + a^2.5); time 0 to 1000",
            Final("b", Math.Log(2) / 25, 1e-4));

        yield return Hard(
            "The root of a state that dies out",
            "state h = 4; h' = -sqrt(h); time 0 to 100",
            Final("h", 0, absolute: 1e-8));

        yield return Auto(
            "The root of a state that truly turns negative",
            "state x = 1e-9, y = 0; x' = -1e-9; y' = sqrt(x); time 0 to 2",
            FailsAt(SolveStatus.NotFinite, 1, 2e-3));

        // Beyond the pole at -K the rate is positive again. The jumps restart the run while a is noise.
        foreach (string k in (string[])["1e-8", "3e-8", "1e-7", "1e-6", "1e-5"])
        {
            string model = $"""
                state a = 1, b = 0, c = 0
                let first = 3*a/({k} + a), second = b/({k} + b)
                a' = -first + if(mod(t, 20) > 19, 5, 0)
                b' = first - second
                c' = second
                time 0 to 95
                """;
            yield return new($"Saturated kinetics with K = {k}", model, Final("c", 21, 1e-3))
            {
                Methods = StiffMethods,
                Options = Tolerances(1e-4, 1e-7),
            };
        }

        yield return new(
            "A parameter that is set after loading",
            "param k = 0; state x = 1; x' = -k*x; time 0 to 1",
            Final("x", Math.Exp(-2), 1e-5))
        {
            Parameters = new() { ["k"] = 2 },
        };
    }

    private static IEnumerable<Case> Roots()
    {
        foreach (string k in (string[])["1e-8", "1e-6", "1e-5", "5e-4"])
        {
            yield return Hard(
                $"A titration with K = {k} keeps to its positive root",
                $"state h = 1e-3, a = 0; a' = 0.02; 0 = h - 1e-14/h + a - 0.1*{k}/({k} + h); time 0 to 100",
                Final("h", 1e-14 / 1.9, 3e-3));
        }

        yield return FarGuess(1, "z - 1e-14/z + 0.1", root: 1e-13);
        yield return FarGuess(50, "tanh(z) - 0.5", root: Math.Atanh(0.5));
        yield return FarGuess(500, "exp(z) - 2", root: Math.Log(2));
        yield return FarGuess(30, "1e-12*exp(z/0.026) - 1", root: 0.026 * Math.Log(1e12));

        static Case FarGuess(int guess, string equation, double root) => Auto(
            $"A guess far from the root of {equation}",
            $"state z = {guess}, x = 0; x' = 1; 0 = {equation}; time 0 to 1",
            Final("z", root, 1e-5));
    }

    private static IEnumerable<Case> FixedSteps()
    {
        // Euler's rule gives 1 - 3 = -2 and then -2 - 3*4, where the solution 1/(1 + t) stays positive.
        const string Decay = "state x = 1; x' = -x^2; time 0 to 6";
        yield return Stepping(3, "forward-euler", "Decay", Decay, Final("x", -14, 1e-14), Warns("below zero"));

        const string Pendulum = "state x = 1, v = 0; x' = v; v' = -sin(x); time 0 to 30";
        yield return Stepping(0.5, "rk4", "A pendulum through zero", Pendulum, NoWarning());

        // At t = 1e5, RADAU5 and CVODE agree on this a to 1e-11. Long steps can land on a second root, with b < 0.
        const string Kinetics = "state a = 1, b = 0, c = 0; time 0 to 1e5; "
            + "a' = -0.04*a + 1e4*b*c; b' = 0.04*a - 1e4*b*c - 3e7*b^2; c' = 3e7*b^2";
        const double A = 0.0178659211421;
        yield return Stepping(100, "auto", "Robertson", Kinetics, Final("a", A, 1e-3), NoWarning());
        foreach ((string method, double step) in
            new[] { ("auto", 1e4), ("bdf2", 1e3), ("bdf", 1e5), ("esdirk4", 1e4) })
        {
            yield return Stepping(step, method, "Robertson", Kinetics, That(outcome =>
                (outcome.Warning is null ? Final("a", A, 0.1) : Warns("below zero")).Verify(outcome)));
        }

        static Case Stepping(double step, string method, string name, string model, params Expectation[] checks) =>
            new(Invariant($"{name} by {method} in steps of {step}"), model, checks)
            {
                Methods = [method],
                Options = new() { FixedStep = step },
            };
    }
}
