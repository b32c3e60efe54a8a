using static Stepwell.Tests.Steppers.Classical;

namespace Stepwell.Tests.Steppers;

public class ConvergenceTests
{
    public static TheoryData<string> All => Names();

    public static TheoryData<string> OneStep => Names(method => method is not MultistepMethod);

    public static TheoryData<string> Multistep => Names(method => method is MultistepMethod);

    [Theory]
    [MemberData(nameof(All))]
    public void FixedStepsShowTheOrder(string name)
    {
        int order = Method.Named(name).Order;

        // Order 13 meets rounding within a few steps, unless they are long.
        double end = order > 7 ? 4 : 2;
        double observed = ObservedOrder(
            steps => WorstError(SmoothModel.Solve(0, end, Fixed(name, end / steps)), Exact), order > 7 ? 2 : 4);
        Assert.InRange(observed, order - (order > 7 ? 1.5 : 0.3), order + 1.0);
    }

    [Theory]
    [MemberData(nameof(OneStep))]
    public void TheInterpolantOfOneStepShowsItsOrder(string name)
    {
        // Collocation has the order of its stages. All others lose at most one power of h against their steps.
        Method method = Method.Named(name);
        int order = name.StartsWith("gauss", StringComparison.Ordinal)
            || name.StartsWith("radau", StringComparison.Ordinal)
            ? ((RungeKuttaMethod)method).Stages : Math.Max(1, method.Order - 1);
        double observed = ObservedOrder(steps =>
        {
            Integrator run = SmoothModel.CreateIntegrator(0, options: Fixed(name, 1.0 / steps));
            double start = 1 - (0.5 / steps);
            run.Reset(start, Exact(start));
            run.Step();
            return ErrorBetween(run, start, run.Time);
        });
        Assert.InRange(observed - 1, order - 0.3, method.Order + 1);
    }

    [Theory]
    [MemberData(nameof(Multistep))]
    public void MultistepRowsAndAShorterLastStepKeepTheOrder(string name)
    {
        double observed = ObservedOrder(steps => WorstError(
            SmoothModel.Solve(0, 2, Fixed(name, 2 / (steps + 0.3)) with { OutputInterval = 0.01 }), Exact), steps: 4);
        Assert.InRange(observed - Method.Named(name).Order, -0.3, 0.5);
    }

    [Theory]
    [InlineData("bdf2", 2)]
    [InlineData("bdf3", 3)]
    [InlineData("bdf4", 4)]
    [InlineData("bdf6", 6)]
    [InlineData("bdf", 5)]
    public void BdfStartsAndEndsWithoutLosingOrderWhenStiff(string name, int order)
    {
        OdeProblem problem = OdeProblem.Parse("state y = 1\ny' = -1e4*(y - cos(t)) - sin(t)");
        double observed = ObservedOrder(
            steps => WorstError(problem.Solve(0, 8, Fixed(name, 8 / (steps + 0.3))), t => [Math.Cos(t)]),
            steps: 8,
            floor: 1e-13);
        Assert.InRange(observed - order, -0.3, 0.5);
    }

    // Computed in 36-digit arithmetic, independently of this code.
    [Theory]
    [InlineData("gauss4", 2.01, 3.2e-5)]
    [InlineData("crouzeix3", 2.00, 1.1e-4)]
    [InlineData("sdirk4", 1.05, 1.2e-8)]
    [InlineData("esdirk4", 1.98, 1.1e-10)]
    [InlineData("radau5", 3.02, 8.7e-13)]
    [InlineData("dirk-wso3", 3.01, 3.4e-12)]
    [InlineData("rodas5p", 3.03, 4.6e-13)]
    [InlineData("rodas4p", 2.98, 1.6e-13)]
    [InlineData("rodas6p", 2.00, 7.6e-13)]
    public void StiffnessReducesTheOrder(string name, double order, double errorWithTwentySteps)
    {
        double Error(int steps) =>
            Math.Abs(ProtheroRobinson().Solve(0, 1, Fixed(name, 1.0 / steps)).Final[0] - Math.Cos(1));
        Assert.InRange(Error(20) / errorWithTwentySteps, 0.94, 1.06);
        Assert.Equal(order, Math.Log2(Error(20) / Error(40)), 0.05);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void BackwardRunsMirrorForwardOnes(string name)
    {
        var mirrored = new OdeProblem(Exact(0), (t, y, dy) =>
        {
            Slope(-t, y, dy);
            (dy[0], dy[1]) = (-dy[0], -dy[1]);
        });
        foreach (SolveOptions options in (SolveOptions[])[Fixed(name, 0.03), Adaptive(name, 1e-5)])
        {
            Solution forward = new OdeProblem(Exact(0), Slope).Solve(0, 1, options);
            Solution backward = mirrored.Solve(0, -1, options);
            Assert.Equal(forward.Statistics.Steps, backward.Statistics.Steps);
            Assert.InRange(Distance(forward.Final, backward.Final), 0, 1e-10);
            Assert.InRange(Distance(forward.At(0.4), backward.At(-0.4)), 0, 1e-10);
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void AdaptiveStepsAndTheirRowsFollowTheTolerance(string name)
    {
        // The errors of the tol^(-1/(p+1)) steps add up.
        double order = Method.Named(name).Order;
        foreach (double tolerance in (double[])[1e-4, order > 2 ? 1e-9 : 1e-6])
        {
            Solution solution = SmoothModel.Solve(0, 2, Adaptive(name, tolerance) with { OutputInterval = 0.013 });
            Assert.InRange(WorstError(solution, Exact), 0, 8 * Math.Pow(tolerance, order / (order + 1)));
            Assert.InRange(solution.Statistics.Steps, 5, 20 + (40 * Math.Pow(tolerance, -1 / (order + 1))));
        }
    }

    private static double ErrorBetween(Integrator run, double from, double to)
    {
        var y = new double[2];
        return Enumerable.Range(1, 7).Select(k => from + ((to - from) * k / 8)).Max(t =>
        {
            run.Interpolate(t, y);
            return Distance(y, Exact(t));
        });
    }
}
