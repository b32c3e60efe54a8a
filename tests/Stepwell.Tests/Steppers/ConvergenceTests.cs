using static Stepwell.Tests.Steppers.Classical;

namespace Stepwell.Tests.Steppers;

public class ConvergenceTests
{
    public static TheoryData<string> All => Names();

    [Theory]
    [MemberData(nameof(All))]
    public void FixedStepsShowTheOrder(string name)
    {
        int order = Method.Named(name).Order;

        // Order 13 meets rounding within a few steps, unless they are long.
        double end = order > 7 ? 4 : 2;
        double observed = ObservedOrder(steps => WorstError(SmoothModel.Solve(0, end, Fixed(name, end / steps)), Exact), order > 7 ? 2 : 4);
        Assert.InRange(observed, order - (order > 7 ? 1.5 : 0.3), order + 1.0);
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
}
