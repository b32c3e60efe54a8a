using static System.FormattableString;

namespace Stepwell.Tests.Steppers;

/// <summary>Fast modes near the imaginary axis that a slow forcing hardly excites.</summary>
public class StiffWaveTests
{
    private static readonly SolveOptions Loose = new()
    {
        RelativeTolerance = 1e-3,
        AbsoluteTolerance = 1e-5,
        MaxSteps = 2000,
    };

    [Theory]
    [InlineData(3, 1e8, 0, "auto", 100)]
    [InlineData(30, 1e8, 0, "auto", 200)]
    [InlineData(30, 1e12, 0, "auto", 200)]
    [InlineData(30, 1e8, 20, "auto", 200)]
    [InlineData(100, 1e10, 0, "auto", 200)]
    [InlineData(3, 1e8, 0, "bdf", 1000)]
    [InlineData(30, 1e8, 0, "bdf", 1000)]
    public void ARodFollowsASlowPushInFewSteps(int masses, double stiffness, double damping, string method, int most)
    {
        Solution solution = Rod(masses, stiffness, damping).Solve(0, 5, Loose with { Method = Method.Named(method) });

        Assert.InRange(solution.Statistics.Steps, 1, most);
        Assert.Equal(masses * Push(5), solution.Final[masses - 1], 5e-3 * masses * Push(5));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void SoDoesADelegate(bool isAlgebraic)
    {
        const int N = 60;
        var rod = new OdeProblem(new double[(2 * N) + 1], (t, y, dy) =>
        {
            for (int i = 0; i < N; i++)
            {
                double ahead = i < N - 1 ? y[i + 1] - y[i] : isAlgebraic ? y[^1] : Push(t);
                (dy[i], dy[N + i]) = (y[N + i], 1e9 * (ahead - y[i] + (i > 0 ? y[i - 1] : 0)));
            }

            dy[^1] = isAlgebraic ? Push(t) - y[^1] : 0;
        })
        {
            Mass = isAlgebraic ? MassMatrix.Diagonal([.. Enumerable.Repeat(1.0, 2 * N), 0]) : null,
        };

        Solution solution = rod.Solve(0, 5, Loose);

        Assert.InRange(solution.Statistics.Steps, 1, 400);
        Assert.Equal(N * Push(5), solution.Final[N - 1], 5e-3 * N * Push(5));
    }

    [Fact]
    public void ARunThatHasChangedToRadauCanBeSavedAndRepeated()
    {
        OdeProblem rod = Rod(30, 1e8, 0);
        Integrator run = rod.CreateIntegrator(0, 5, Loose), resumed = rod.CreateIntegrator(0, 5, Loose);
        Assert.Equal("bdf", run.Statistics.Method);
        run.AdvanceTo(3);
        Assert.Equal("radau", run.Statistics.Method);
        using var saved = new MemoryStream();
        run.Save(saved);
        saved.Position = 0;
        resumed.Restore(saved);

        run.AdvanceTo(5);
        resumed.AdvanceTo(5);
        Assert.Equal(run.State, resumed.State);

        run.Reset();
        run.AdvanceTo(3);
        run.AdvanceTo(5);
        Assert.Equal(resumed.State, run.State);
    }

    private static double Push(double t) => 0.01 * Math.Pow(Math.Sin(t), 4);

    /// <summary>So stiff that each spring is stretched by the push, as at rest.</summary>
    private static OdeProblem Rod(int masses, double stiffness, double damping) => OdeProblem.Parse(Invariant($"""
        param N = {masses}, k = {stiffness}, c = {damping}
        state x[i] = 0 for i in 1..N
        state v[i] = 0 for i in 1..N
        x[i]' = v[i] for i in 1..N
        v[i]' = k*(if(i > 1, x[i-1], 0) - x[i] + if(i < N, x[i+1] - x[i], 0.01*sin(t)^4)) - c*v[i] for i in 1..N
        """));
}
