using static Stepwell.Tests.Steppers.Classical;
using static Stepwell.Tests.Steppers.Split.SplitProblems;

namespace Stepwell.Tests.Steppers.Split;

public class SplitAccuracyTests
{
    [Theory]
    [MemberData(nameof(OneStep), MemberType = typeof(SplitProblems))]
    public void ShowsItsOrderForwardsAndBackwards(string name)
    {
        foreach ((double from, double to) in new[] { (0.0, 1.0), (1.0, 0.0) })
        {
            double order = ObservedOrder(steps => WorstError(
                SplitProblems.Smooth(from).Solve(from, to, Fixed(name, 1.0 / steps) with { Substeps = 12 }), Exact));
            Assert.Equal(Method.Named(name).Order, order, 0.25);
        }
    }

    // Only a pair whose tables are both stiffly accurate keeps its order in a state that follows the slow ones. The
    // others lose some of it there, and ark5 passes the loss on (Boscarino, SIAM J. Numer. Anal. 45, 2007). The orders
    // are those of a separate calculation with the stage equations solved in closed form.
    [Theory]
    [InlineData("imex-euler", 1, 1)]
    [InlineData("ars222", 2, 2)]
    [InlineData("ars343", 2, 3)]
    [InlineData("ark2", 2, 3)]
    [InlineData("ark3", 2, 3)]
    [InlineData("ark4", 3, 4)]
    [InlineData("ark5", 3, 4)]
    public void ShowsItsOrdersInTheStiffLimit(string name, int ofFastState, int ofSlowState)
    {
        OdeProblem problem = Kaps(1e-11);
        double OrderOf(int state) => ObservedOrder(
            steps => Math.Abs(End(problem, 1, Fixed(name, 1.0 / steps))[state] - Math.Exp(state - 2)), floor: 1e-10);

        Assert.Equal(ofFastState, OrderOf(0), 0.25);
        Assert.Equal(ofSlowState, OrderOf(1), 0.25);
    }

    [Theory]
    [MemberData(nameof(OneStep), MemberType = typeof(SplitProblems))]
    public void MeetsItsToleranceAtStepsAndBetweenThem(string name)
    {
        double bound = name == "imex-euler" ? 2e-3 : 1e-4;
        SolveOptions options = Adaptive(name, 1e-6);
        Assert.InRange(WorstError(SplitProblems.Smooth().Solve(0, 2, options), Exact), 0, bound);
        Assert.InRange(
            WorstError(SplitProblems.Smooth().Solve(0, 2, options with { OutputInterval = 0.003 }), Exact), 0, bound);
    }

    [Theory]
    [MemberData(nameof(Pairs), MemberType = typeof(SplitProblems))]
    public void AStiffFastPartDoesNotLimitTheStep(string name)
    {
        OdeProblem problem = OdeProblem.Parse("state u = 0\nu' = fast(-1e6*(u - cos(t))) - sin(t)");
        Solution solution = problem.Solve(0, 2, Adaptive(name, 1e-5) with { OutputInterval = 0.01 });
        Assert.InRange(WorstError(solution, t => [Math.Cos(t) - Math.Exp(-1e6 * t)]), 0, 1e-4);
        Assert.InRange(solution.Statistics.Steps, 1, 3000);
    }

    [Theory]
    [MemberData(nameof(OneStep), MemberType = typeof(SplitProblems))]
    public void InterpolatesInsideFixedSteps(string name)
    {
        double Error(double step) => WorstError(
            SplitProblems.Smooth().Solve(0, 1, Fixed(name, step) with { OutputInterval = step / 3 }), Exact);

        Assert.True(Math.Log2(Error(0.02) / Error(0.01)) > Math.Min(Method.Named(name).Order, 4) - 0.25);
    }

    [Theory]
    [InlineData(0.5, 0.0, 0.53, 2)]
    [InlineData(0.5, 0.2, 0.5, 2)]
    [InlineData(0.5, 0.5, 1.0, 1)]
    [InlineData(0.8, 0.0, 0.53, 1)]
    public void SemiImplicitShowsItsOrder(double theta, double filter, double williams, int order)
    {
        var method = new SemiImplicitMethod(theta, filter, williams);
        double Error(double step) => WorstError(
            SplitProblems.Smooth().Solve(
                0, 0.9995, new SolveOptions { Method = method, FixedStep = step, OutputInterval = 0.0107 }),
            Exact);

        Assert.Equal(order, method.Order);
        Assert.Equal(order, Math.Log2(Error(0.002) / Error(0.001)), 0.15);
    }

    [Fact]
    public void CentredSemiImplicitKeepsAFastWaveButSlowsIt()
    {
        double[] end = End(
            Rotation(fast: 3, slow: 0), 40, new() { Method = new SemiImplicitMethod(filter: 0), FixedStep = 1 });
        Assert.InRange(Distance(end, Turned(40 * Math.Atan(3))), 0, 1e-12);
    }

    // With the Robert-Asselin filter, the slow frequency may reach sqrt((2 − ν) / (2 + ν)): 0.905 at ν = 0.2.
    [Theory]
    [InlineData(0.895, true)]
    [InlineData(0.915, false)]
    public void TheFilterSetsTheLimitOfTheSlowPart(double frequency, bool isStable)
    {
        var options = new SolveOptions { Method = new SemiImplicitMethod(0.5, 0.2, 1), FixedStep = 1 };
        Assert.Equal(isStable, Distance(End(Rotation(0, frequency), 1000, options), [0, 0]) < 1);
    }

    [Theory]
    [MemberData(nameof(Subcycling), MemberType = typeof(SplitProblems))]
    public void SubstepsFollowAFastOscillationAlsoBetweenSteps(string name)
    {
        OdeProblem problem = OdeProblem.Split([1, 0], Turn(200), (_, _, dy) => dy.Clear());
        SolveOptions adaptive = Adaptive(name, 1e-6);
        foreach (SolveOptions options in new[] { Fixed(name, 0.25), adaptive, adaptive with { Substeps = 6 } })
        {
            Solution solution = problem.Solve(0, 1, options with { OutputInterval = 0.07 });
            Assert.InRange(WorstError(solution, t => Turned(200 * t)), 0, 2e-4);
        }
    }

    [Theory]
    [InlineData(SplittingScheme.Lie, 1)]
    [InlineData(SplittingScheme.Strang, 2)]
    public void OperatorSplittingShowsItsOrder(SplittingScheme scheme, int order)
    {
        // The parts add up to y' = y (1 − y) + cos t − (g (1 − g)), which g = 1 + sin t solves.
        OdeProblem growth = new([1], (_, y, dy) => dy[0] = y[0]);
        OdeProblem crowding = new([1], (_, y, dy) => dy[0] = -y[0] * y[0]);
        OdeProblem source = new([1], (t, _, dy) => dy[0] = Math.Cos(t) + ((1 + Math.Sin(t)) * Math.Sin(t)));
        double Error(double step)
        {
            var run = new OperatorSplitting(
                scheme, 0, step, (growth, Fixed("rk4", 0.01)), (source, Adaptive("tsit5", 1e-10)),
                (crowding, Adaptive("radau", 1e-10)));
            run.AdvanceTo(1);
            return Math.Abs(run.State[0] - 1 - Math.Sin(1));
        }

        Assert.Equal(order, Math.Log2(Error(0.02) / Error(0.01)), 0.1);
    }
}
