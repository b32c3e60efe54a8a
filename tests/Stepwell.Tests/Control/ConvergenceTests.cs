using CsCheck;
using Stepwell.Control;

namespace Stepwell.Tests.Control;

public class ConvergenceTests
{
    private static readonly ConvergenceTest Test = new(Tolerance: 1e-3, RoundingLevel: 1e-12, NoiseLevel: 0.1);

    [Fact]
    public void AGeometricIterationConvergesExactlyWhenItsErrorMeetsTheTolerance() =>
        Gen.Select(Gen.Double[0.001, 0.79], Gen.Double[-2, 6]).Sample(
            (rate, decades) =>
            {
                const int Most = 10;
                var monitor = new ConvergenceMonitor(Test, Most);
                double error = Math.Pow(10, decades), atTheEnd = error * Math.Pow(rate, Most);
                Convergence verdict;
                do
                {
                    verdict = monitor.Judge((1 - rate) * error, hasFreshJacobian: true);
                    error *= rate;
                }
                while (verdict == Convergence.Continue);

                Assert.Equal(rate, monitor.Rate, 1e-9);
                if (verdict == Convergence.Converged)
                {
                    Assert.True(error <= Test.Tolerance && (monitor.Iterations == 2 || error / rate > Test.Tolerance));
                }
                else
                {
                    // The forecast uses a rough power.
                    Assert.Equal(Convergence.TooSlow, verdict);
                    Assert.True(atTheEnd > 0.9 * Test.Tolerance);
                    Assert.True(monitor.Iterations == 3 || atTheEnd < 1.1 * Test.Tolerance);
                }
            },
            seed: "0000000000001");

    [Theory]
    [InlineData(nameof(Convergence.Converged), true, 1e-13)]
    [InlineData(nameof(Convergence.Continue), true, 1e-9)]
    [InlineData(nameof(Convergence.Diverged), true, double.NaN)]
    [InlineData(nameof(Convergence.Diverged), true, 10.0, 30.0)]
    [InlineData(nameof(Convergence.Continue), true, 10.0, 15.0)]
    [InlineData(nameof(Convergence.Diverged), true, 10.0, 15.0, 20.0)]
    [InlineData(nameof(Convergence.AtNoise), true, 0.05, 0.06)]
    [InlineData(nameof(Convergence.Diverged), false, 0.05, 0.06, 0.06)]
    [InlineData(nameof(Convergence.Diverged), true, 0.5, 0.6, 0.6)]
    public void TheVerdictFollowsFromTheIncrements(string expected, bool hasFreshJacobian, params double[] sizes)
    {
        var monitor = new ConvergenceMonitor(Test, mostIterations: 10);
        foreach (double size in sizes[..^1])
        {
            Assert.Equal(Convergence.Continue, monitor.Judge(size, hasFreshJacobian));
        }

        Assert.Equal(expected, monitor.Judge(sizes[^1], hasFreshJacobian).ToString());
    }

    [Fact]
    public void AKnownRateLetsOneIncrementSufficeUnlessItIsNotBelieved()
    {
        var trusting = new ConvergenceMonitor(Test, 4, expectedRate: 0.01);
        var cautious = new ConvergenceMonitor(Test, 4, expectedRate: 0.01, ConvergenceTest.CautiousRate);
        Assert.Equal(Convergence.Converged, trusting.Judge(0.05, hasFreshJacobian: false));
        Assert.Equal(Convergence.Continue, cautious.Judge(0.05, hasFreshJacobian: false));
        Assert.Equal(Convergence.Converged, cautious.Judge(0.0009, hasFreshJacobian: false));
    }
}
