using CsCheck;
using static Stepwell.Tests.Steppers.Classical;

namespace Stepwell.Tests.Steppers;

public class StabilityTests
{
    public static TheoryData<string> Explicit => Names(IsExplicit);

    public static TheoryData<string> Implicit => Names(method => !IsExplicit(method));

    [Theory]
    [InlineData(0.99, true)]
    [InlineData(1.00, true)]
    [InlineData(1.01, false)]
    public void ForwardEulerIsStableUpToItsLimit(double fraction, bool isStable)
    {
        double h = fraction / 500;
        double last = Decay(1000).Solve(0, 500 * h, Fixed("forward-euler", h)).Final[0];
        Assert.Equal(isStable, Math.Abs(last) <= 1 + 1e-9);
        Assert.Equal(1, last / Math.Pow(1 - (1000 * h), 500), 1e-9);
    }

    [Fact]
    public void CrankNicolsonFlipsAStiffModeThatBackwardEulerRemoves()
    {
        const double Z = -1e5;
        Solution flipped = Decay(1e6).Solve(0, 0.4, Fixed("crank-nicolson", 0.1));
        Solution removed = Decay(1e6).Solve(0, 0.4, Fixed("backward-euler", 0.1));
        for (int n = 1; n <= 4; n++)
        {
            Assert.Equal(Math.Pow((1 + (Z / 2)) / (1 - (Z / 2)), n), flipped.States[n][0], 1e-10);
            Assert.Equal(1, removed.States[n][0] * Math.Pow(1 - Z, n), 1e-9);
        }
    }

    [Theory]
    [InlineData("crank-nicolson")]
    [InlineData("implicit-midpoint")]
    [InlineData("gauss4")]
    [InlineData("gauss6")]
    public void SymmetricMethodsKeepTheEnergyOfASkewSystemAndRetraceTheirSteps(string name) =>
        ForSamples(Gen.Select(Gen.Double[-5, 5].Array[3], Gen.Double[0.01, 0.5], Gen.Bool), sample =>
        {
            (double[] w, double h, bool isDeclaredLinear) = sample;
            void Turn(double t, ReadOnlySpan<double> y, Span<double> dy) => (dy[0], dy[1], dy[2]) =
                ((w[1] * y[2]) - (w[2] * y[1]), (w[2] * y[0]) - (w[0] * y[2]), (w[0] * y[1]) - (w[1] * y[0]));
            AssertKeepsEnergyAndRetraces(Turn, Fixed(name, h) with { RelativeTolerance = 1e-2 }, isDeclaredLinear);
        });

    [Theory]
    [InlineData("implicit-midpoint")]
    [InlineData("gauss4")]
    [InlineData("gauss6")]
    public void GaussKeepsTheMomentumOfARigidBody(string name) => AssertKeepsEnergyAndRetraces(
        (_, y, dy) => (dy[0], dy[1], dy[2]) = (0.5 * y[1] * y[2], -y[2] * y[0], 0.5 * y[0] * y[1]),
        Fixed(name, 0.25),
        isLinear: false);

    [Theory]
    [InlineData("backward-euler")]
    [InlineData("implicit-midpoint")]
    [InlineData("crouzeix3")]
    [InlineData("gauss4")]
    [InlineData("gauss6")]
    [InlineData("lobatto3c4")]
    [InlineData("radau3")]
    [InlineData("radau5")]
    [InlineData("radau9")]
    public void AlgebraicallyStableMethodsContract(string name) =>
        ForSamples(Gen.Select(Gen.Double[-3, 3].Array[4], Gen.Double[-2, 1]), sample =>
            Assert.InRange(LargestWidening(name, sample.Item1, Math.Pow(10, sample.Item2)), -10, 1e-12));

    [Fact]
    public void CrankNicolsonNeedNotContract() =>
        Assert.True(LargestWidening("crank-nicolson", [0, 2, 0, 2.1], 1) > 1e-3);

    [Theory]
    [MemberData(nameof(Implicit))]
    public void TheInterpolantStaysBoundedOffTheSlowManifold(string name)
    {
        // A slope would be 1e5 here.
        Solution solution = ProtheroRobinson(start: 2).Solve(0, 1, Fixed(name, 0.1) with { OutputInterval = 0.007 });
        Assert.InRange(WorstError(solution, t => [Math.Cos(t)]), 0, 5);
    }

    [Theory]
    [MemberData(nameof(Implicit))]
    public void RowsOfAStiffStateAreAsGoodAsItsSteps(string name)
    {
        Solution solution = ProtheroRobinson().Solve(0, 10, Adaptive(name, 1e-5) with { OutputInterval = 0.003 });
        Assert.InRange(WorstError(solution, t => [Math.Cos(t)]), 0, 1e-4);
        Assert.InRange(solution.Statistics.Steps, 1, 6000);
    }

    [Theory]
    [MemberData(nameof(Explicit))]
    public void AnExplicitMethodSaysThatAProblemIsStiff(string name)
    {
        OdeProblem stiff = OdeProblem.Parse("state y = 1\ny' = -1e4*(y - cos(t)) - sin(t)");
        Assert.Contains("stiff", stiff.Solve(0, 2, Adaptive(name, 1e-4)).Warning, StringComparison.Ordinal);
        Assert.Contains(
            "stability limit", Decay(1000).Solve(0, 0.1, Fixed(name, 0.01)).Warning, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Explicit))]
    public void AnExplicitMethodRaisesNoFalseAlarm(string name)
    {
        OdeProblem[] problems =
        [
            new([1, 0], (_, y, dy) => (dy[0], dy[1]) = (1e-6 * y[1], -1e6 * y[0])),
            new([0], (t, _, dy) => dy[0] = Math.Cos(20 * t)),
            new([0, 0, 0], (t, y, dy) => (dy[0], dy[1], dy[2]) = (Math.Sin(t), y[0], y[1])),
            new([1, 3], (_, y, dy) => (dy[0], dy[1]) = (y[0] * (1 - y[1]), y[1] * (y[0] - 1))),
        ];
        Assert.All(problems, problem =>
        {
            // At this tolerance, so many periods do cost a method of low order its second digit.
            Assert.DoesNotContain("stiff", problem.Solve(0, 100, Adaptive(name, 1e-4)).Warning ?? "");
            Assert.Null(problem.Solve(0, 5, Fixed(name, 0.05)).Warning);
        });
    }

    [Fact]
    public void TheFilterDampsTheComputationalModeOfLeapfrogAsWilliamsDefinesIt()
    {
        const double H = 0.1, Nu = 0.2, Alpha = 0.53;
        Solution solution = Decay(0.5)
            .Solve(0, 40, new SolveOptions { Method = Method.Leapfrog(Nu, Alpha), FixedStep = H });
        (double old, double now) = (1, solution.States[1][0]);
        foreach (double[] state in solution.States.Skip(2))
        {
            double next = old - (H * now), displacement = Nu / 2 * (next - (2 * now) + old);
            (old, now) = (now + (Alpha * displacement), next - ((1 - Alpha) * displacement));
            Assert.Equal(now, state[0], 1e-13);
        }

        Assert.InRange(Math.Abs(now), 0, 1e-8);
        Assert.True(Math.Abs(Decay(0.5).Solve(0, 40, Fixed("leapfrog", H)).Final[0]) > 1);
    }

    /// <summary>A seed fixes only the first draw, so that draw holds all the samples.</summary>
    private static void ForSamples<T>(Gen<T> samples, Action<T> check) =>
        samples.Array[25].Sample(all => Array.ForEach(all, check), seed: "0N0XIzNsQ0O2", iter: 1);

    private static void AssertKeepsEnergyAndRetraces(RightSide slope, SolveOptions options, bool isLinear)
    {
        double[] start = [0.6, 0, 0.8];
        double end = 200 * options.FixedStep.Value;
        Solution there = new OdeProblem(start, slope) { IsLinear = isLinear }.Solve(0, end, options);

        // Ten units in the last place for each step.
        Assert.InRange(there.States.Max(y => Math.Abs(Distance(y, [0, 0, 0]) - 1)), 0, 200 * 2.2e-15);
        Solution back = new OdeProblem(there.Final, slope) { IsLinear = isLinear }.Solve(end, 0, options);
        Assert.InRange(Distance(back.Final, start), 0, 1e-12);
    }

    /// <summary>
    /// The problem is a rotation less the gradient of a convex function, so its solutions never part.
    /// </summary>
    private static double LargestWidening(string name, double[] starts, double h)
    {
        IReadOnlyList<double[]> From(double[] start) => new OdeProblem(start, (t, y, dy) => (dy[0], dy[1]) =
            (Math.Sin(t) + (2 * y[1]) - (10 * Math.Pow(y[0], 3)), (-2 * y[0]) - Math.Pow(y[1], 3)))
            .Solve(0, 10 * h, Fixed(name, h)).States;
        double[] gaps = [.. From(starts[..2]).Zip(From(starts[2..]), (a, b) => Distance(a, b))];
        return gaps.Zip(gaps.Skip(1), (before, after) => after - before).Max();
    }
}
