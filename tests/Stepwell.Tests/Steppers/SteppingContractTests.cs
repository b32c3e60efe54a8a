using static Stepwell.Tests.Steppers.Classical;

namespace Stepwell.Tests.Steppers;

/// <summary>What every method owes its host, with fixed and adaptive steps and each kind of Newton iteration.</summary>
public class SteppingContractTests
{
    public static TheoryData<string> All => Names();

    [Theory]
    [MemberData(nameof(All))]
    public void StepsAllocateNothing(string name) => Assert.All(Variants(name), options =>
    {
        Integrator run = Smooth().CreateIntegrator(0, options: options);
        Span<double> y = stackalloc double[2];
        long before = 0;
        for (int step = 0; step < 60; step++)
        {
            before = step == 20 ? GC.GetAllocatedBytesForCurrentThread() : before;
            double start = run.Time;
            run.Step();
            run.Interpolate((start + run.Time) / 2, y);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    });

    [Theory]
    [MemberData(nameof(All))]
    public void ARestoredOrResetRunGivesTheSameBits(string name) => Assert.All(Variants(name), options =>
    {
        options = options with { OutputInterval = 0.011 };
        Integrator first = SmoothModel.CreateIntegrator(0, 1, options);
        List<double> whole = Rows(first);
        foreach (int rows in (int[])[3, 40])
        {
            first.Reset();
            List<double> pieced = Rows(first, rows);
            using var saved = new MemoryStream();
            first.Save(saved);
            saved.Position = 0;
            Integrator second = SmoothModel.CreateIntegrator(0, 1, options);
            second.Restore(saved);
            Assert.Equal(whole, [.. pieced, .. Rows(second)]);
            Assert.Equal(whole, [.. pieced, .. Rows(first)]);
        }
    });

    [Theory]
    [MemberData(nameof(All))]
    public void AMassMatrixChangesNothingButRounding(string name)
    {
        var weighted = new OdeProblem(Exact(0), (t, y, dy) =>
        {
            Slope(t, y, dy);
            (dy[0], dy[1]) = ((2 * dy[0]) + dy[1], (3 * dy[1]) - dy[0]);
        })
        { Mass = new MassMatrix(2, [(0, 0, 2), (0, 1, 1), (1, 0, -1), (1, 1, 3)]) };

        // A Rosenbrock method feels the differences that stand in for its derivatives.
        double allowed = Method.Named(name) is RosenbrockMethod ? 1e-8 : 1e-12;
        Solution plain = Smooth().Solve(0, 1, Fixed(name, 0.03)), solution = weighted.Solve(0, 1, Fixed(name, 0.03));
        Assert.InRange(Distance(plain.At(0.7), solution.At(0.7)), 0, allowed);
        Solution adaptive = weighted.Solve(0, 1, Adaptive(name, 1e-6));
        Assert.InRange(WorstError(adaptive, Exact), 0, Method.Named(name).Order > 1 ? 2e-4 : 5e-3);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void AlgebraicEquationsAreKeptOrRefused(string name)
    {
        // M = [1 1; 1 1] hides the constraint x = cos(t)^2 - y^3 + y, whose solution has y = sin t.
        OdeProblem problem = OdeProblem.Parse("""
            state x = 1
            state y = 0
            let u = cos(t)^2 - sin(t)^3 + sin(t)
            let slope = 2*cos(t) - 2*cos(t)*sin(t) - 3*sin(t)^2*cos(t) + u - x
            x' + y' = slope
            x' + y' = slope + x - u - 2*(y - sin(t)) - (y - sin(t))^3
            """);
        static double[] Solution(double t) =>
            [Math.Pow(Math.Cos(t), 2) - Math.Pow(Math.Sin(t), 3) + Math.Sin(t), Math.Sin(t)];

        Method method = Method.Named(name);
        if (IsExplicit(method) || method is RungeKuttaMethod { IsStifflyAccurate: false })
        {
            var refusal = Assert.Throws<ArgumentException>(() => problem.Solve(0, 2, Fixed(name, 0.1)));
            Assert.Contains("singular mass matrix", refusal.Message, StringComparison.Ordinal);
            return;
        }

        double end = method.Order > 7 ? 6 : 2;
        double observed = ObservedOrder(
            steps => WorstError(problem.Solve(0, end, Fixed(name, end / steps)), Solution), 4, 1e-11);
        Assert.InRange(observed, Math.Min(method.Order, 8) - 0.4, method.Order + 1);
        Solution adaptive = problem.Solve(0, 2, Adaptive(name, 1e-6) with { OutputInterval = 0.01 });
        Assert.InRange(WorstError(adaptive, Solution), 0, method.Order > 1 ? 2e-4 : 5e-3);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void StopsOffTheGridCostLittleAccuracy(string name)
    {
        Integrator run = SmoothModel.CreateIntegrator(0, options: Fixed(name, 0.02));
        double[] stops = [0.001, 0.3001, 0.3002, 0.30021, 0.305, 0.31, 0.315, 0.32, 0.325, 0.33, 0.77, 1];
        Array.ForEach(stops, run.AdvanceTo);

        double even = WorstError(SmoothModel.Solve(0, 1, Fixed(name, 0.02)), Exact);
        Assert.InRange(Distance(run.State, Exact(1)), 0, (3 * even) + 1e-13);
    }

    [Theory]
    [InlineData("backward-euler", 1)]
    [InlineData("crank-nicolson", 1)]
    [InlineData("bdf1", 1)]
    [InlineData("sdirk3", 3)]
    [InlineData("esdirk4", 5)]
    [InlineData("gauss4", 2)]
    [InlineData("radau5", 3)]
    public void ALinearProblemIsFactorisedOnce(string name, int implicitStages)
    {
        var problem = new OdeProblem([1, 0], (t, y, dy) => (dy[0], dy[1]) = (y[1] - (50 * y[0]), Math.Sin(t) - y[1]))
        {
            IsLinear = true,
            Jacobian = (_, _, jacobian) => (jacobian[0, 0], jacobian[0, 1], jacobian[1, 1]) = (-50, 1, -1),
        };
        Integrator run = problem.CreateIntegrator(0, 1, Fixed(name, 1.0 / 48));
        for (int year = 0; year < 3; year++)
        {
            run.AdvanceTo(1);
            Assert.Equal(year == 0 ? 1 : 0, run.Statistics.Factorizations);
            Assert.InRange(run.Statistics.RhsEvaluations - (48 * implicitStages), 0, 1);
            run.Reset(0, run.State.ToArray());
        }
    }

    [Theory]
    [InlineData("backward-euler")]
    [InlineData("gauss4")]
    [InlineData("rodas4")]
    public void ALastStepThatDiffersByRoundingKeepsTheFactors(string name)
    {
        Solution solution = ProtheroRobinson().Solve(1000.1, 1000.8, Fixed(name, 0.1));
        Assert.Equal((7, 1), (solution.Statistics.Steps, solution.Statistics.Factorizations));
    }

    [Theory]
    [InlineData("backward-euler")]
    [InlineData("radau5")]
    [InlineData("rodas4")]
    public void KeptFactorsFollowAParameter(string name)
    {
        OdeProblem problem = OdeProblem.Parse("param k = 1\nstate y = 1\ny' = -k*y");
        Integrator run = problem.CreateIntegrator(0, 1, Fixed(name, 0.1));
        run.AdvanceTo(1);
        run.Reset(0, [1]);
        run.AdvanceTo(1);
        Assert.Equal(0, run.Statistics.Factorizations);
        run.SetParameter("k", 3);
        run.Reset(0, [1]);
        run.AdvanceTo(1);
        Assert.Equal(Decay(3).Solve(0, 1, Fixed(name, 0.1)).Final[0], run.State[0], 1e-9);
    }

    [Fact]
    public void MethodsThatCannotConvergeAreRefusedWithTheReason()
    {
        string Refusal(Method method) =>
            Assert.Throws<ArgumentException>(() => Decay(1).Solve(0, 1, new SolveOptions { Method = method })).Message;
        Assert.Contains("not zero-stable", Refusal(Method.Named("bdf7")), StringComparison.Ordinal);
        Assert.Contains("order 0", Refusal(new RungeKuttaMethod([[0]], [0.9])), StringComparison.Ordinal);
    }

    private static IEnumerable<SolveOptions> Variants(string name) =>
        from options in new[] { Fixed(name, 0.02), Adaptive(name, 1e-5) with { MaxStep = 0.05 } }
        from kind in Method.Named(name) is var method && (IsExplicit(method) || method is RosenbrockMethod)
            ? [NewtonKind.Auto] : new[] { NewtonKind.Auto, NewtonKind.Full, NewtonKind.Inexact }
        select options with { Newton = kind };

    private static List<double> Rows(Integrator run, int count = int.MaxValue)
    {
        List<double> values = [];
        for (int row = 0; row < count && run.NextRow(); row++)
        {
            values.AddRange(run.State);
        }

        Assert.Null(run.Failure);
        return values;
    }
}
