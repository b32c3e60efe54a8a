namespace Stepwell.Analysis.Tests;

public class SplitStabilityTests
{
    // Neither part has an eigenvalue beyond -1 and ±30i, but each reads what the other writes.
    private const string NonCommuting = """
        state u = 1, w = 0.5, p = -0.3
        u' = -p - 0.02*u
        w' = fast(-30*p) - 0.02*w
        p' = fast(30*w) + u - 0.02*p
        """;

    public static TheoryData<string, string, int?> Runs => new()
    {
        { Waves(12), "ars222", null },
        { Waves(12), "ark3", null },
        { Waves(12), "split-explicit", 12 },
        { Waves(12), "mri-gark-erk33a", 12 },
        { Waves(12), "mri-gark-erk33a", null },
        { Waves(70), "ars343", null },
        { Reaction(12), "imex-euler", null },
        { Reaction(12), "ark4", null },
        { Reaction(12), "semi-implicit", null },
        { Reaction(12), "split-explicit", 6 },
        { Reaction(200), "ars222", null },
        { NonCommuting, "ark2", null },
        { NonCommuting, "ars343", null },
        { NonCommuting, "semi-implicit", null },
        { NonCommuting, "split-explicit", 60 },
    };

    [Theory]
    [MemberData(nameof(Runs))]
    public void RunsDecayJustBelowTheLimitAndGrowJustAboveIt(string model, string name, int? substeps)
    {
        (OdeProblem problem, Method method) = (OdeProblem.Parse(model), Method.Named(name));
        var stability = SplitStability.Of(problem, method, 0, new double[problem.Size], duration: 100, substeps);
        Assert.Equal(problem.Size >= 200, stability.IsEstimate);
        var options = new SolveOptions { Method = method, Substeps = substeps, AbsoluteTolerance = 1e-12 };
        Assert.False(Grows(problem, options with { FixedStep = 0.99 * stability.LargestStep }));

        // Leapfrog's second solution starts small, and takes longer to show.
        double above = method is SemiImplicitMethod ? 1.05 : 1.01;
        Assert.True(Grows(problem, options with { FixedStep = above * stability.LargestStep }));
    }

    [Fact]
    public void DecayInBothPartsHasItsClosedFormInAnyUnitsAndWithAMass()
    {
        // A step of imex-euler multiplies by (1 - h s/m) / (1 + h f/m), which is -1 at h = 2m / (s - f).
        var random = new Random(15);
        for (int trial = 0; trial < 10; trial++)
        {
            double unit = Math.Pow(10, random.Next(-9, 10)), m = 0.1 + (5 * random.NextDouble());
            (double f, double s) = (unit * random.NextDouble(), unit * (1.1 + random.NextDouble()));
            var fast = new OdeProblem([1], (_, y, dy) => dy[0] = -f * y[0]) { Mass = MassMatrix.Diagonal(m) };
            OdeProblem problem = OdeProblem.Split(fast, (_, y, dy) => dy[0] = -s * y[0]);
            var stability = SplitStability.Of(problem, Method.Named("imex-euler"), 0, [1], duration: 1 / unit);
            Assert.Equal(1, stability.LargestStep * (s - f) / (2 * m), 2e-4);
            Assert.Equal(Math.Abs(1 - (s / unit)) / (1 + (f / unit)), stability.Amplification(m / unit), 1e-6);
        }
    }

    [Fact]
    public void LeapfrogWithoutAFilterBearsSlowWavesUpToTheirClosedForm()
    {
        // The roots stay on the unit circle while (h slow)² ≤ 1 + (h fast)².
        const string Model = "state x = 1, y = 0\nx' = fast(-3*y) - 5*y\ny' = fast(3*x) + 5*x";
        Assert.Equal(0.25, Of(Model, new SemiImplicitMethod(0.5, filter: 0)).LargestStep, 1e-4);
    }

    [Fact]
    public void WeakGrowthAtAnyStepIsNoStableStep()
    {
        // Forward Euler multiplies the wave by √(1 + h²), which doubles it over a time of 100 at h = 2 ln 2 / 100.
        var stability = Of("state x = 1, y = 0, z = 1\nx' = -y\ny' = x\nz' = fast(-50*z)", Method.Named("imex-euler"));
        Assert.Equal(0, stability.LargestStep);
        Assert.Equal(2 * Math.Log(2) / 100, stability.ToleratedStep.Value, 1e-5);
    }

    [Theory]
    [InlineData("x' = fast(-100*x) - x", "imex-euler", double.PositiveInfinity, "Every step")]
    [InlineData("x' = fast(-1e6*x) - x", "split-explicit", 0.008, "at least")]
    [InlineData("x' = -100*x", "ars222", double.PositiveInfinity, "no fast part")]
    [InlineData("x' = -100*x", "split-explicit", 0.025127, "no fast part")]
    public void WhatHasNoLimitOrNoFastPartSaysSo(string equation, string method, double step, string remark)
    {
        SplitStability stability = Of($"state x = 1\n{equation}", Method.Named(method));
        Assert.Equal(step, stability.LargestStep, 1e-5);
        Assert.Contains(stability.Remarks, line => line.Contains(remark, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(100)]
    public void GrowthOfTheEquationsIsNotBlamedOnTheMethod(int copies)
    {
        string model = $"""
            state x[i] = 1, y[i] = 1 for i in 1..{copies}
            x[i]' = (1 + i/100)*x[i] for i in 1..{copies}
            y[i]' = fast(-4*y[i]) - 44*y[i] for i in 1..{copies}
            """;

        // The limit of y is 2 / (44 - 4). An estimate finds it to 0.4 %.
        Assert.Equal(0.05, Of(model, Method.Named("imex-euler")).LargestStep, copies == 1 ? 1e-5 : 2e-4);
    }

    [Fact]
    public void RoundingInVeryLongStepsIsNotTakenForGrowth()
    {
        // The implicit table of ark4 is A-stable, and the rates here are 0, 2e-11 and 1e4.
        var problem = OdeProblem.Load(Repository.File("models/robertson.ivp"));
        SplitStability stability = Diagnosis.Of(problem, 0, 1e11).StabilityOf(Method.Named("ark4"));
        Assert.Equal(double.PositiveInfinity, stability.LargestStep);
    }

    [Fact]
    public void AUsersSubstepSetsItsOwnLimit()
    {
        // Forward-backward substeps are stable up to ω τ = 2, where those of Runge-Kutta would reach 2.83.
        var waves = new OdeProblem([1, 0], (_, y, dy) => (dy[0], dy[1]) = (-100 * y[1], 100 * y[0]));
        OdeProblem problem = OdeProblem.Split(waves, (_, _, dy) => dy.Clear(), () => (_, h, y, forcing, next) =>
        {
            next[0] = y[0] + (h * (forcing[0] - (100 * y[1])));
            next[1] = y[1] + (h * (forcing[1] + (100 * next[0])));
        });
        Assert.Equal(0.12, SplitStability.Of(problem, Method.SplitExplicit, 0, [1, 0], 10, 6).LargestStep, 1e-4);
    }

    [Fact]
    public void ADiagnosisFindsTheLimitWhereTheSlowPartIsFastest()
    {
        var problem = OdeProblem.Parse("state x = 1, y = 1\nx' = fast(-1e4*(1 + t)*x)\ny' = -(20 - t)*y");
        SplitStability stability = Diagnosis.Of(problem, 0, 10).StabilityOf(Method.Named("imex-euler"));
        Assert.Equal(0, stability.Time);
        Assert.Equal(2.0 / 20, stability.LargestStep, 1e-4);
    }

    [Fact]
    public void AMethodThatDoesNotSplitIsRefused() => Assert.Contains(
        "does not split", Assert.Throws<ArgumentException>(() => Of(NonCommuting, Method.Named("rk4"))).Message);

    private static SplitStability Of(string model, Method method)
    {
        var problem = OdeProblem.Parse(model);
        return SplitStability.Of(problem, method, 0, problem.InitialState, duration: 100);
    }

    /// <summary>Whether the state is larger in the third thousand steps than in the second, or has run away.</summary>
    private static bool Grows(OdeProblem problem, SolveOptions options)
    {
        Integrator run = problem.CreateIntegrator(0, options: options);
        double[] peaks = new double[3];
        for (int step = 0; step < 3000 && peaks.Max() < 1e3 * problem.InitialState.ToArray().Max(); step++)
        {
            run.Step();
            peaks[step / 1000] = Math.Max(peaks[step / 1000], run.State.ToArray().Max(Math.Abs));
        }

        return peaks.Max() >= 1e3 * problem.InitialState.ToArray().Max() || peaks[2] > (1.2 * peaks[1]) + 1e-200;
    }

    private static string Waves(int cells) => $"""
        param N = {cells}
        state u[i] = 0, p[i] = sin(i^2), q[i] = cos(i^2) for i in 0..N-1
        q[i]' = -(q[i] - q[mod(i-1,N)]) for i in 0..N-1
        u[i]' = fast(-10*(p[i] - p[mod(i-1,N)])) - (u[i] - u[mod(i-1,N)]) for i in 0..N-1
        p[i]' = fast(-10*(u[mod(i+1,N)] - u[i])) - (p[i] - p[mod(i-1,N)]) for i in 0..N-1
        """;

    private static string Reaction(int cells) => $"""
        param N = {cells}
        state c[i] = 1e-6*sin(i^2) for i in 0..N-1
        c[i]' = fast(20*(c[mod(i+1,N)] - 2*c[i] + c[mod(i-1,N)])) - (9 + 3*cos(2*pi*i/N))*c[i] - c[i]^3 for i in 0..N-1
        """;
}
