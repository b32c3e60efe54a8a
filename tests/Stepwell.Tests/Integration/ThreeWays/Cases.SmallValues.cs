using static Stepwell.Tests.Integration.ThreeWays.Expect;

namespace Stepwell.Tests.Integration.ThreeWays;

// What is far below the absolute tolerance matters later. Values without a closed form are from the hard cases, which
// independent solvers gave at tight tolerances.
internal static partial class Cases
{
    private const string Virus = "state cells = 3e5, infected = 7e3, virus = 9e5; time 0 to 400; "
        + "let infection = if(t < 100, 0, 2.4e-8)*cells*virus; cells' = 1e4 - 0.01*cells - infection; "
        + "infected' = infection - infected; virus' = 3000*infected - 23*virus; when virus > 1e3: stop";

    private static IEnumerable<Case> SmallValues() => [.. GrowingModes(), .. Returns(), .. Noises()];

    private static Case Stiff(string name, string model, params Expectation[] expectations) =>
        new(name, model, expectations) { Methods = ["auto", "bdf", "rodas5p"] };

    private static IEnumerable<Case> GrowingModes()
    {
        Case[] cases =
        [
            Stiff(
                "A growing pair of complex eigenvalues",
                "state x = 0, y = 0; let q = x^2 + y^2; x' = x - 3*y - x*q + 1e-15; y' = 3*x + y - y*q; time 0 to 45",
                That(run => Assert.Equal(1, double.Hypot(run.Column("x")[^1], run.Column("y")[^1]), 1e-3))),
            Stiff(
                "Two growing modes in one block",
                "state x = 0, y = 0; x' = 1e-20 + (100*x + y)*(1 - x); y' = 1e-20 + (x + 100*y)*(1 - y); time 0 to 100",
                Final("x", 1, 1e-4), NoWarning()),
            Stiff(
                "Ignition through an algebraic rate",
                "state burnt = 0, rate = 0; burnt' = rate; 0 = 1e-20 + 1000*burnt*(1 - burnt) - rate; time 0 to 100",
                Final("burnt", 1, 1e-4)),
            Stiff(
                "Ignition with a full mass matrix",
                "state x = 0, y = 0; time 0 to 100; "
                    + "x' - 0.5*y' = 1e-20 + 100*x*(1 - x); y' - 0.5*x' = 1e-20 + 100*y*(1 - y)",
                Final("x", 1, 1e-4), NoWarning()),
            Stiff(
                "A branching chain",
                "state f = 1, r = 0, c = 0; time 0 to 1.1; "
                    + "f' = -100*r*f; r' = 1e-18*f - 100*r*f + 200*c; c' = 100*r*f - 101*c",
                Final("f", 0.3770792986, 0.02)),
            Stiff(
                "A growing mode that nothing excites",
                "state a = 0, c = 1; a' = 1e4*a*c; c' = -0.01*c - a; time 0 to 100",
                Final("c", Math.Exp(-1), 1e-4), AtMostSteps(60), NoWarning()),
        ];
        return cases.Concat(
            cases.Select(test => test with { Name = $"{test.Name}, with an atol", Options = Tolerances(1e-6, 1e-9) }));
    }

    private static IEnumerable<Case> Returns()
    {
        yield return Stiff("Two states fall together and return", Virus, EndsAt(166.7697562, 1e-3), NoWarning());
        yield return new("Two states fall below a given atol and return", Virus, Warns("grows again"))
        {
            Options = Tolerances(1e-6, 1e-9),
        };
        yield return Stiff(
            "A state returns through an algebraic rate",
            "state a = 0.5, r = 0; a' = r; 0 = r - (t - 10)*sin(a); time 0 to 20",
            Final("a", 0.5, 0.01), NoWarning());
        yield return Auto(
            "A state returns from beyond any depth",
            "state a = 0.5; a' = (t - 30)*sin(a); time 0 to 60",
            Warns("a fell too far"));
        yield return Stiff(
            "An algebraic state falls twelve decades",
            "state b = 0, h = 0.1; b' = 0.001; 0 = h*(h + b - 0.1) - 1e-14; time 0 to 200",
            Final("h", 1e-13, 1e-3), NoWarning());

        // With x / y = exp(t), the integral of 1 / (1 + exp(t)) is log(2 / (1 + exp(-t))).
        yield return Stiff(
            "The ratio of two states that die out",
            "state x = 1, y = 1, z = 0; x' = -10*x; y' = -11*y; z' = y/(x + y); time 0 to 10",
            Final("z", Math.Log(2 / (1 + Math.Exp(-10))), 2e-3), NoWarning());

        const string Alarm = "state p = 1, n = 0; p' = -p; n' = 0; when p < 0: n = n + 1";
        yield return Stiff("A decay does not cross zero", $"{Alarm}; time 0 to 200", Final("n", 0), NoWarning());
        yield return Stiff(
            "A decay beyond any depth crosses zero only with a warning",
            $"{Alarm}; time 0 to 2000",
            That(run => Assert.True(run.Column("n")[^1] == 0 || run.Warning.Contains("a value of p"))));
    }

    private static IEnumerable<Case> Noises()
    {
        foreach (string unit in (string[])["1e-15", "1", "1e15"])
        {
            yield return Stiff(
                $"A state that is the rounding of others of size {unit}",
                $"state x = {unit}, y = 3*{unit}, z = 0; x' = -x; y' = -y; z' = 3*x - y; time 0 to 10",
                That(run => Assert.InRange(Math.Abs(run.Column("z")[^1]), 0, 1e-6 * run.Column("x")[^1])),
                AtMostSteps(400));
        }

        yield return Stiff(
            "A state that is the rounding of a forcing",
            "state z = 0; z' = sin(t)^2 + cos(t)^2 - 1; time 0 to 100",
            Final("z", 0, absolute: 1e-12), AtMostSteps(100), NoWarning());
        yield return Stiff(
            "A substrate that is used up is let go",
            "state s = 1, e = 0.01, c = 0, p = 0; time 0 to 1000; "
                + "s' = -1e3*s*e + 10*c; e' = -1e3*s*e + 20*c; c' = 1e3*s*e - 20*c; p' = 10*c",
            Final("p", 1, 1e-6), AtMostSteps(800), NoWarning());
    }
}
