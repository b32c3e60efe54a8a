using CsCheck;

namespace Stepwell.Tests.Periodic;

public sealed class PeriodicSearchTests
{
    private const string Season = "sin(2*pi*t)";

    public static TheoryData<PeriodicStrategy> Strategies => [.. Enum.GetValues<PeriodicStrategy>()];

    /// <summary>x' = k (5 − x) + sin 2πt.</summary>
    private static OdeProblem Relaxation(double k) =>
        new([0], (t, y, dy) => dy[0] = (k * (5 - y[0])) + Math.Sin(Math.Tau * t));

    private static double RelaxationCycle(double k, double t) =>
        5 + (((k * Math.Sin(Math.Tau * t)) - (Math.Tau * Math.Cos(Math.Tau * t))) / ((k * k) + (Math.Tau * Math.Tau)));

    private static PeriodicSearch Search(string model, double period = 1, PeriodicOptions options = null) =>
        new PeriodicSearch(OdeProblem.Parse(model), period, options).Run();

    private static double[] LongRun(OdeProblem problem, double to, SolveOptions options = null) =>
        problem.Solve(
            0, to, (options ?? new SolveOptions { RelativeTolerance = 1e-9 }) with { OutputTimes = [to] }).Final;

    [Theory]
    [InlineData(1)]
    [InlineData(1e-2)]
    [InlineData(1e-4)]
    [InlineData(1e-6)]
    public void ReachesTheCycleHoweverSlowTheApproach(double k)
    {
        var search = new PeriodicSearch(Relaxation(k), 1, new() { Solver = new() { OutputInterval = 0.25 } });
        Solution cycle = search.Solve();
        Assert.All(cycle.Times, t => Assert.Equal(RelaxationCycle(k, t), cycle.At(t)[0], 1e-5));
        Assert.Equal(Math.Exp(-k), search.Multiplier.Value, 1e-4);
        Assert.InRange(search.Periods, 3, 30);
    }

    [Fact]
    public void SpinUpTakesThePeriodsThatTheDecayRateGivesAndKnowsItsDistance()
    {
        const double K = 0.1, Tolerance = 1e-4;
        var search = new PeriodicSearch(Relaxation(K), 1, new()
        {
            Strategy = PeriodicStrategy.SpinUp,
            Tolerance = Tolerance,
            ChecksStability = false,
            Solver = new() { RelativeTolerance = 1e-10 },
        }).Run();

        // Period n starts c e^(−k (n − 1)) from the cycle, and changes by 1 − e^(−k) of that.
        double c = RelaxationCycle(K, 0);
        int periods = 1 + (int)Math.Ceiling(Math.Log(c * (1 - Math.Exp(-K)) / Tolerance) / K);
        Assert.Equal(periods, search.Periods);
        Assert.Equal(1, search.Distance / (c * Math.Exp(-K * (periods - 1))), 0.01);
    }

    [Theory]
    [InlineData(PeriodicNorm.Euclidean)]
    [InlineData(PeriodicNorm.Mean)]
    public void SeriesNormsCompareWholePeriods(PeriodicNorm norm)
    {
        var problem = new OdeProblem([1], (_, y, dy) => dy[0] = -y[0]);
        PeriodicOptions options =
            new() { Strategy = PeriodicStrategy.SpinUp, Norm = norm, Samples = 4, Tolerance = 0.01 };
        double[] changes = [.. Enumerable.Range(1, 4).Select(k => Math.Exp(-k / 4.0) * (1 - Math.Exp(-1)))];
        double expected = norm == PeriodicNorm.Mean ? changes.Average() : Math.Sqrt(changes.Sum(c => c * c));
        PeriodicSearch search = new PeriodicSearch(problem, 1, options).Run();
        Assert.Equal(double.PositiveInfinity, search.Changes[0]);
        Assert.Equal(expected, 0.01 * search.Changes[1], 1e-5);
    }

    [Theory]
    [InlineData("bdf2")]
    [InlineData("bdf5")]
    [InlineData("ab3")]
    [InlineData("crank-nicolson")]
    [InlineData("rodas4")]
    public void FixedStepsGiveTheCycleOfAnUnbrokenRun(string method)
    {
        SolveOptions solver = new()
        {
            Method = Method.Named(method),
            FixedStep = 0.1,
            RelativeTolerance = 1e-11,
            AbsoluteTolerance = 1e-12
        };
        Solution cycle = new PeriodicSearch(Relaxation(0.5), 1, new() { Solver = solver }).Solve();
        Assert.Equal(LongRun(Relaxation(0.5), 70.3, solver)[0], cycle.States[3][0], 1e-9);
        Assert.Equal(cycle.States[0][0], cycle.Final[0], 1e-9);
    }

    [Fact]
    public void RandomDampedChainsEndWhereALongRunDoes() =>
        Gen.Double[0.1, 30].Array[2, 12].Sample(rates =>
        {
            var problem = new OdeProblem(new double[rates.Length], (t, y, dy) =>
            {
                for (int i = 0; i < y.Length; i++)
                {
                    dy[i] = (i == 0 ? 2 + Math.Sin(Math.Tau * t) : rates[i - 1] * y[i - 1])
                        - (rates[i] * y[i] * (1 + (0.1 * y[i] * y[i])));
                }
            });
            double[] expected = LongRun(problem, 400), found = new PeriodicSearch(problem, 1).Run().State.ToArray();
            Assert.All(expected.Zip(found), pair => Assert.Equal(pair.First, pair.Second, 2e-5));
        }, seed: "0N0XIzNsQ0O2", iter: 10, threads: 1);

    [Theory]
    [InlineData("state x = 0.02\nx' = x - x^3 + 0.1*S")]
    [InlineData("state x = 1e-14\natol x = 1e-12\nx' = x*(1 - x/(1 + 0.5*S))")]
    [InlineData("state x = 1, y = 1e-30\nx' = -0.2*x + S\ny' = 0.5*y - y^3")]
    [InlineData("state x = 0, z = 7\nx' = -0.2*z + S + 0.3\n0 = z + z^3 - x")]
    [InlineData("state x = 3\nx' = -0.05*(x - 1)*sqrt(x)*(1 + S)")]
    [InlineData("state T = 19, on = 1\non' = 0\nT' = 3*(19 + 4*S - T) + if(on == 1, 1, 0)\n"
        + "when T > 20: on = 0\nwhen T < 18: on = 1")]
    public void NonlinearModelsEndWhereALongRunDoes(string model)
    {
        OdeProblem problem = OdeProblem.Parse($"{model}\nlet S = {Season}");
        double[] found = new PeriodicSearch(problem, 1).Run().State.ToArray();
        Assert.All(LongRun(problem, 600).Zip(found), pair => Assert.Equal(pair.First, pair.Second, 2e-5));
    }

    [Fact]
    public void APendulumStaysInItsWell()
    {
        for (double angle = 0.2; angle < 3; angle += 0.1)
        {
            var pendulum = new OdeProblem([angle, 0], (t, y, dy) =>
                (dy[0], dy[1]) = (y[1], (-0.02 * y[1]) - Math.Sin(y[0]) + (0.1 * Math.Sin(Math.Tau * t))));
            Assert.Equal(0, new PeriodicSearch(pendulum, 1).Run().State[0], 0.01);
        }
    }

    [Fact]
    public void ADoseAtTheEndOfThePeriodIsGivenOnce() => Assert.Equal(
        100 / (1 - Math.Exp(-0.024)),
        Search("state x = 0\nx' = -0.001*x\nwhen mod(t, 24) < 1: x = x + 100", 24).State[0], 5e-3);

    [Theory]
    [InlineData("mod(t, 1) < 0.5", 1)]
    [InlineData("sin(2*pi*t) > 0", 0)]
    [InlineData("sin(2*pi*t) < 0", 0.5)]
    public void HoweverADoseIsTimedItComesOncePerPeriod(string condition, double time) => Assert.Equal(
        Math.Exp(time - 1) / (1 - Math.Exp(-1)),
        Search($"state x = 0\nx' = -x\nwhen {condition}: x = x + 1").State[0],
        1e-5);

    [Theory]
    [MemberData(nameof(Strategies))]
    public void AConservedSumKeepsItsValue(PeriodicStrategy strategy)
    {
        PeriodicSearch search = Search(
            $"state a = 1, b = 0\nnonnegative a, b\nlet r = 0.2*(1 + {Season})*a^2 - 0.1*b\na' = -r\nb' = r",
            options: new() { Strategy = strategy });
        Assert.Equal(1, search.State[0] + search.State[1], 1e-8);
        Assert.Contains("conserved", search.Warning);
    }

    [Theory]
    [InlineData("state x = 0\nx' = x + S", "unstable: a disturbance of it grows by a factor of 2.718")]
    [InlineData("state x = 0, y = 0\nx' = -x + S\ny' = 0.01*y", "unstable")]
    [InlineData("state x = 0\nnonnegative x\nx' = x*(1 - x*(2 + S))", "unstable")]
    [InlineData("state x = 0\nx' = 1 + S", "x drifts by 1 ")]
    [InlineData("state x = 1e6\nx' = 0.1 + S", "x drifts by 0.1 ")]
    [InlineData("state x = 0, y = 1\nx' = 1e-3 + y\ny' = -y + S", "x drifts by 0.001 ")]
    [InlineData("state y = 1, x = 0\nx' = y^2\ny' = -y + S", "x drifts")]
    [InlineData("state x = 0, v = 0\nx' = 2*pi*v\nv' = -2*pi*x + S", "resonance")]
    [InlineData("state x = 0.1, v = 0\nx' = pi*v\nv' = -pi*(1 + 0.5*S)*x", "grows without bound")]
    [InlineData("state x = 0\nx' = -x + sin(5*t)", "does not repeat with that period")]
    [InlineData("state x = 0\nx' = -x\nwhen mod(t, 0.8) < 0.1: x = x + 1", "does not repeat with that period")]
    [InlineData("state x = 0\nx' = -x + if(mod(t, 0.8) < 1e-3, 1e3, 0)", "does not repeat with that period")]
    [InlineData("state x = 0\nx' = 1\nwhen x > 0.5: stop", "stops the run")]
    public void SaysWhenThereIsNoStableCycle(string model, string reason)
    {
        PeriodicSearch search = Search($"{model}\nlet S = {Season}");
        Assert.Equal(SolveStatus.NoStableCycle, search.Status);
        Assert.Contains(reason, search.Failure.Message);
        Assert.Throws<SolveException>(() => search.State.Length);
    }

    /// <summary>The period doubling of a Duffing oscillator.</summary>
    [Theory]
    [InlineData(0.28, "every 2 periods")]
    [InlineData(0.29, "every 4 periods")]
    [InlineData(0.50, "chaotic")]
    public void TellsSubharmonicsFromChaos(double drive, string reason)
    {
        var duffing = new OdeProblem([1, 0], (t, y, dy) =>
            (dy[0], dy[1]) = (y[1], (-0.3 * y[1]) + y[0] - (y[0] * y[0] * y[0]) + (drive * Math.Cos(1.2 * t))));
        Assert.Contains(reason, new PeriodicSearch(duffing, Math.Tau / 1.2).Run().Failure.Message);
    }

    [Fact]
    public void StopsAtTheNoiseOfTheIntegration()
    {
        var random = new Random(1);
        var noisy = new OdeProblem([0], (t, y, dy) => dy[0] = 1 - y[0] + (1e-7 * random.NextDouble()));
        PeriodicSearch search = new PeriodicSearch(noisy, 1, new() { Tolerance = 1e-14 }).Run();
        Assert.Equal(SolveStatus.CycleNotReached, search.Status);
        Assert.Contains("noise", search.Failure.Message);
        Assert.InRange(search.Periods, 1, 150);
    }

    [Fact]
    public void EveryPeriodIsCountedAndAnExactPreconditionerNeedsTwo()
    {
        PeriodicSearch search = new PeriodicSearch(Relaxation(0.01) with { IsLinear = true }, 1, new()
        {
            Solver = new() { Method = Method.Named("backward-euler"), FixedStep = 0.1 },
            Preconditioner = change => change[0] /= 1 - Math.Pow(1.001, -10),
        }).Run();
        Assert.Equal(2, search.Changes.Count);
        Assert.Equal(10 * search.Periods, search.Statistics.Steps);
        Assert.Equal(1, search.Statistics.Factorizations);
    }

    /// <summary>The states start where they grow, so the Jacobian there says the opposite of the cycle's.</summary>
    [Fact]
    public void APreconditionerThatMisleadsIsLeftAside()
    {
        double[] rates = [0.03, 0.05, 0.08, 0.12];
        var problem = new OdeProblem([0.4, 0.4, 0.4, 0.4], (t, y, dy) =>
        {
            for (int i = 0; i < y.Length; i++)
            {
                dy[i] = (rates[i] * (y[i] - (y[i] * y[i] * y[i]))) + (0.1 * Math.Sin(Math.Tau * t));
            }
        });
        PeriodicSearch Run(PeriodicStrategy strategy) =>
            new PeriodicSearch(problem, 1, new() { Strategy = strategy, ChecksStability = false }).Run();

        PeriodicSearch search = Run(PeriodicStrategy.Preconditioned);
        Assert.All(
            LongRun(problem, 600).Zip(search.State.ToArray()), pair => Assert.Equal(pair.First, pair.Second, 2e-5));
        Assert.InRange(search.Periods, 1, Run(PeriodicStrategy.SpinUp).Periods / 3);
    }

    [Fact]
    public void AnApproximationNeedsTheStatesOfTheProblem()
    {
        PeriodicOptions options = new()
        {
            Strategy = PeriodicStrategy.Preconditioned,
            Approximation = new([0, 0], (_, _, dy) => dy.Clear()),
        };
        Assert.Contains(
            "2 states", Assert.Throws<ArgumentException>(() => new PeriodicSearch(Relaxation(1), 1, options)).Message);
    }

    [Theory]
    [MemberData(nameof(Strategies))]
    public void ASearchThatIsSavedAfterEveryPeriodGivesTheSameBits(PeriodicStrategy strategy)
    {
        OdeProblem problem = OdeProblem.Parse($"state x = 0, y = 1\nx' = 0.2*(y - x^3) + {Season}\ny' = 0.3*(2 - y)");
        PeriodicOptions options = new() { Strategy = strategy, Norm = PeriodicNorm.Euclidean, Samples = 5 };
        var search = new PeriodicSearch(problem, 1, options);
        while (search.Advance())
        {
            var saved = new MemoryStream();
            search.Save(saved);
            search = new PeriodicSearch(problem, 1, options);
            search.Restore(new MemoryStream(saved.ToArray()));
            Assert.Throws<InvalidDataException>(
                () => new PeriodicSearch(problem, 2, options).Restore(new MemoryStream(saved.ToArray())));
        }

        PeriodicSearch unbroken = new PeriodicSearch(problem, 1, options).Run();
        Assert.Equal(unbroken.State, search.State);
        Assert.Equal(unbroken.Changes, search.Changes);
    }
}
