using static Stepwell.Tests.Equilibria.Lines;

namespace Stepwell.Tests.Equilibria;

public class EquilibriumTests
{
    [Theory]
    [InlineData("state x = 0.5; x' = x - x^3", 1)]
    [InlineData("state x = 0.1; x' = x - x^3", 1)]
    [InlineData("state x = -1e-30; x' = x - x^3", -1)]
    [InlineData("state x = 1e-12; x' = x - 1e18*x^3", 1e-9)]
    [InlineData("state x = 0, y = 1; x' = 1e-30*(1 - x); y' = -y", 1)]
    [InlineData("state x = 3, v = 0; x' = v; v' = 2 - x - 1e-7*v", 2)]
    [InlineData("state x = 0, z = 0; x' = 4 - z; 0 = z - x^2 - 3*x", 1)]
    [InlineData("state x = 1; x' = -x*(x - 1e-5)*(x - 2e-5)", 2e-5)]
    [InlineData("state x = 1, y = 0; x' = y - x; y' = x - y; when y > 0.25: x = x + 3", 2)]
    [InlineData("state x = 1, y = 0; x' = 1e6*(y - x) + 1e-6*(3 - x); y' = 1e6*(x - y)", 3)]
    public void ItIsTheStateThatTheRunReaches(string model, double expected)
    {
        var rest = Equilibrium.Find(Model(model));
        Assert.Equal(1, rest.State[0] / expected, 1e-7);
        Assert.Equal(0, rest.UnstableModes);
    }

    [Theory]
    [InlineData("state x = 1, v = 0; x' = v; v' = -x", "still swings between -1 and 1")]
    [InlineData("state x = 1, y = 1; x' = 1.5 - 5*x + x^2*y; y' = 4*x - x^2*y", "still swings")]
    [InlineData("state x = 0, y = 1; x' = 1e-30; y' = -y", "x still moves")]
    [InlineData("state x = 0; x' = exp(-x)", "x still moves")]
    [InlineData("state x = 1; x' = x^2", "x")]
    [InlineData("state x = 0; x' = 2 - x; when x > 1: x = 0", "still swings")]
    [InlineData("state x = 0; x' = 2 - x; when x > 1: stop", "stops the run")]
    public void ARunThatGoesOnHasNoState(string model, string cause)
    {
        var rest = Equilibrium.Find(Model(model));
        Assert.Equal(SolveStatus.NoRest, rest.Status);
        Assert.Contains("does not come to rest", rest.Failure.Message);
        Assert.Contains(cause, rest.Failure.Message);
        Assert.Throws<SolveException>(() => rest.State[0]);
    }

    [Fact]
    public void AnEpidemicEndsWhereItsFinalSizeRelationSays()
    {
        var rest = Equilibrium.Find(Model("state S = 0.99, I = 0.01, R = 0; S' = -2*S*I; I' = 2*S*I - I; R' = I"));
        Assert.Equal(0.99 * Math.Exp(-2 * (1 - rest.State[0])), rest.State[0], 1e-6);
        Assert.Equal(0, rest.UnstableModes);
    }

    [Fact]
    public void ARunOnAnUnstableStateStaysThere()
    {
        var rest = Equilibrium.Find(Model("state x = 0, y = 1; x' = x - x^3; y' = -y"));
        Assert.Equal([0, 0], rest.State.ToArray());
        Assert.Equal(1, rest.UnstableModes);
    }

    /// <summary>Every mode of a damped string decays, in whatever unit its velocity is.</summary>
    [Theory]
    [InlineData(30, "1")]
    [InlineData(60, "1e-9")]
    [InlineData(60, "1e6")]
    public void ADampedStringIsStable(int points, string unit)
    {
        var rest = Equilibrium.Find(Model($"param N = {points}; state u[i] = 0, v[i] = 0 for i in 1..N;"
            + $"u[i]' = v[i]/{unit} for i in 1..N; v[i]' = {unit}*(N^2*(if(i > 1, u[i-1], 0) - 2*u[i] "
            + $"+ if(i < N, u[i+1], 0)) + 1 - u[i]^3) - 2*v[i] for i in 1..N"));
        Assert.Equal((0, null), (rest.UnstableModes, rest.Warning));
    }

    [Fact]
    public void WhatDependsOnTimeNeedsAPeriod()
    {
        OdeProblem[] forced =
        [
            Model("state x = 0; x' = sin(t) - x"),
            Model("state x = 0; x' = -x; when t > 5: x = 1"),
            new([0], (t, y, dy) => dy[0] = (y[0] * Math.Sin(t)) - y[0]),
        ];
        Assert.All(forced, problem =>
            Assert.Contains("--periodic", Assert.Throws<ArgumentException>(() => Equilibrium.Find(problem)).Message));
        Assert.Equal(-0.5, Equilibrium.Find(forced[0], period: 2 * Math.PI).State[0], 1e-8);
    }

    /// <summary>
    /// In detailed balance each tank holds its volume's share of the whole, however the pipes are laid.
    /// </summary>
    [Theory]
    [InlineData(1, 6, false)]
    [InlineData(2, 40, false)]
    [InlineData(3, 150, false)]
    [InlineData(4, 6, true)]
    [InlineData(5, 30, true)]
    public void RandomNetworksOfTanksKeepTheirContents(int seed, int count, bool isDelegate)
    {
        var random = new Random(seed);
        double[] volumes = [.. Enumerable.Range(0, count).Select(_ => Math.Pow(10, 2 * random.NextDouble()))];
        double[] start = [.. volumes.Select(_ => random.NextDouble())];

        // Even and odd tanks are two networks.
        (int A, int B, double Rate)[] pipes = [.. Enumerable.Range(2, count - 2)
            .Select(i => (i, i - (2 * random.Next(1, (i / 2) + 1)), Math.Pow(10, 5 * random.NextDouble())))];
        string Inflow(int i) => string.Concat(pipes.Where(pipe => pipe.A == i || pipe.B == i)
            .Select(pipe => FormattableString.Invariant($" + {pipe.Rate}*(c{pipe.A + pipe.B - i}^2 - c{i}^2)")));
        OdeProblem problem = isDelegate ? new(start, Flow) : Model(string.Concat(start.Select((c, i) =>
            FormattableString.Invariant($"state c{i} = {c};"))) + string.Concat(volumes.Select((volume, i) =>
            FormattableString.Invariant($"c{i}' = (0{Inflow(i)})/{volume};"))));

        var rest = Equilibrium.Find(problem);
        Assert.Equal(0, rest.UnstableModes);
        for (int i = 0; i < count; i++)
        {
            int[] network = [.. Enumerable.Range(0, count).Where(j => j % 2 == i % 2)];
            Assert.Equal(network.Sum(j => volumes[j] * start[j]) / network.Sum(j => volumes[j]), rest.State[i], 1e-6);
        }

        void Flow(double t, ReadOnlySpan<double> c, Span<double> change)
        {
            change.Clear();
            foreach ((int a, int b, double rate) in pipes)
            {
                double flow = rate * ((c[a] * c[a]) - (c[b] * c[b]));
                (change[a], change[b]) = (change[a] - (flow / volumes[a]), change[b] + (flow / volumes[b]));
            }
        }
    }
}
