using static Stepwell.Tests.Steppers.Classical;

namespace Stepwell.Tests.Steppers;

/// <summary>Tables of shapes that the catalogue does not have, with their orders from Hairer and Wanner.</summary>
public class OwnTableTests
{
    private const double Sixth = 1.0 / 6, Third = 1.0 / 3;

    private static readonly double[] Simpson = [Sixth, 4 * Sixth, Sixth];
    private static readonly double Root2 = Math.Sqrt(2), Root3 = Math.Sqrt(3);

    private static readonly Dictionary<string, (Method Method, int Order)> Tables = new()
    {
        ["Lobatto IIIA"] = (new RungeKuttaMethod([[0, 0, 0], [5.0 / 24, Third, -1.0 / 24], Simpson], Simpson), 4),
        ["Lobatto IIIB"] =
            (new RungeKuttaMethod([[Sixth, -Sixth, 0], [Sixth, Third, 0], [Sixth, 5 * Sixth, 0]], Simpson), 4),
        ["Lobatto IIIA backwards"] =
            (new RungeKuttaMethod([Simpson, [-1.0 / 24, Third, 5.0 / 24], [0, 0, 0]], Simpson), 4),
        ["Radau IA"] = (new RungeKuttaMethod([[0.25, -0.25], [0.25, 5.0 / 12]], [0.25, 0.75]), 3),
        ["midpoint twice"] = (new RungeKuttaMethod([[0.25, 0.25], [0.25, 0.25]], [0.5, 0.5]), 2),
        ["Gauss with a pair"] = (new RungeKuttaMethod(
            [[0.25, 0.25 - (Root3 / 6)], [0.25 + (Root3 / 6), 0.25]],
            [0.5, 0.5],
            [(1 + Root3) / 2, (1 - Root3) / 2]), 4),
        ["one double eigenvalue"] = (new RungeKuttaMethod(
            [[(5 - (3 * Root2)) / 4, (7 - (5 * Root2)) / 4], [(1 + Root2) / 4, (3 - Root2) / 4]],
            [(1 + Root2) / 4, (3 - Root2) / 4]), 2),
        ["Heun backwards"] = (new RungeKuttaMethod([[0, 1], [0, 0]], [0.5, 0.5]), 2),
        ["Heun and Euler"] = (new RungeKuttaMethod([[0, 0], [1, 0]], [0.5, 0.5], [1, 0]), 2),
        ["Verner without extras"] = (Bare((RungeKuttaMethod)Method.Named("vern7")), 7),
        ["Radau without extras"] = (Bare((RungeKuttaMethod)Method.Named("radau9")), 9),
        ["theta 0.7"] = (Method.Theta(0.7), 1),
        ["trapezoid"] = (new MultistepMethod([-2, 2], [1, 1]), 2),
        ["Adams-Moulton"] = (new MultistepMethod([0, 0, -24, 24], [1, -5, 19, 9]), 4),
        ["Adams-Bashforth"] = (new MultistepMethod([0, 0, 0, 0, -720, 720], [251, -1274, 2616, -2774, 1901, 0]), 5),
        ["Milne-Simpson"] = (new MultistepMethod([-3, 0, 3], [1, 4, 1]), 4),
        ["Euler"] = (new MultistepMethod([-1, 1], [1, 0]), 1),
    };

    public static TheoryData<string> All => [.. Tables.Keys];

    [Theory]
    [MemberData(nameof(All))]
    public void ATableRunsWithItsOrder(string name)
    {
        (Method method, int order) = Tables[name];
        SolveOptions Even(int steps) => new() { Method = method, FixedStep = 2.0 / steps };
        double observed = ObservedOrder(steps => WorstError(SmoothModel.Solve(0, 2, Even(steps)), Exact), 4);
        Assert.InRange(observed, order - 0.5, order + 1);

        SolveOptions adaptive = Adaptive("auto", 1e-7) with { Method = method, OutputInterval = 0.013 };
        Assert.InRange(
            WorstError(SmoothModel.Solve(0, 2, adaptive), Exact), 0, 8 * Math.Pow(1e-7, order / (order + 1.0)));
    }

    [Theory]
    [InlineData("Lobatto IIIA backwards", 0.5, 1.0 / 12, -0.5, 1.0 / 12)]
    [InlineData("midpoint twice", 0.5, 0, -0.5, 0)]
    [InlineData("Radau IA", Third, 0, -2 * Third, Sixth)]
    public void AStiffStepFollowsTheStabilityFunction(string name, double p1, double p2, double q1, double q2)
    {
        const double Z = -1e4;
        Solution solution = Decay(-Z).Solve(0, 1, new SolveOptions { Method = Tables[name].Method, FixedStep = 1 });
        Assert.Equal((1 + (p1 * Z) + (p2 * Z * Z)) / (1 + (q1 * Z) + (q2 * Z * Z)), solution.Final[0], 1e-7);
    }

    private static RungeKuttaMethod Bare(RungeKuttaMethod method) =>
        new([.. method.A.Select(row => row.ToArray())], [.. method.B]);
}
