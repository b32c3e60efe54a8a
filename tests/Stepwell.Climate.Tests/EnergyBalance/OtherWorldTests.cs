using CsCheck;

namespace Stepwell.Climate.Tests.EnergyBalance;

public sealed class OtherWorldTests
{
    private static readonly EnergyBalanceModel Small = new() { Geography = RandomWorld(7, seed: 1) };
    private static readonly EnergyBalanceModel Tiny = new() { Geography = RandomWorld(4, seed: 2) };
    private static readonly double[] TinyAtEquinox = new FourierCycle(Tiny).Solve(0.5, 99)[0];

    public static TheoryData<string> Methods => [.. Method.Catalogue.Select(method => method.Name)];

    private static Geography RandomWorld(int rows, int seed)
    {
        var random = new Random(seed);
        Surface[] surfaces = [Surface.Land, Surface.SeaIce, Surface.Snow, Surface.Ocean];
        return new Geography(rows, (_, _) => surfaces[random.Next(4)]);
    }

    [Fact]
    public void RandomWorldsHaveTheCycleOfAFourierSolve() =>
        Gen.Select(Gen.Int[3, 8], Gen.Int[0, 1000], Gen.Int[1, 25], Gen.Double[0.51, 1], Gen.Double[0, 0.6],
            Gen.Double[0, 3]).Sample(
            (rows, seed, steps, theta, eccentricity, obliquity) =>
            {
                EnergyBalanceModel model = new()
                {
                    Geography = RandomWorld(rows, seed),
                    Level = seed % 4 == 0 ? EnergyBalanceLevel.Pointwise : EnergyBalanceLevel.Diffusive,
                    Co2 = 100 + seed,
                    SolarConstant = 1000 + seed,
                    Orbit = new() { Eccentricity = eccentricity, Obliquity = obliquity, Aphelion = seed },
                };
                ModelYear year =
                    new EnergyBalanceRun(model, new() { Method = Method.Theta(theta), StepsPerYear = steps }).Run();
                double[][] expected = new FourierCycle(model).Solve(theta, steps);
                Assert.All(Enumerable.Range(0, steps), k =>
                    Assert.InRange(Reference.Distance(expected[k], year.Map(k)), 0, 1e-7));
            },
            seed: "0N0XIzNsQ0O2", iter: 25, threads: 1);

    [Theory]
    [MemberData(nameof(Methods))]
    public void EveryMethodRunsTheModelOrSaysWhyNot(string name)
    {
        EnergyBalanceOptions options = new() { Method = Method.Named(name), StepsPerYear = 400, Tolerance = 1e-6 };
        if (name is "bdf7" or "leapfrog")
        {
            Assert.Contains(
                "stable", Assert.Throws<ArgumentException>(() => new EnergyBalanceRun(Tiny, options)).Message);
            return;
        }

        ModelYear year = new EnergyBalanceRun(Tiny, options).Run();
        double error = Reference.Distance(TinyAtEquinox, year.Map(0));
        Assert.InRange(error, 0, options.Method.Order == 1 ? 0.5 : 0.05);
    }

    [Fact]
    public void ForwardEulerRunsJustInsideTheLimitThatItNames()
    {
        EnergyBalanceOptions options = new() { Method = Method.Named("forward-euler"), StepsPerYear = 12 };
        string message = Assert.Throws<ArgumentException>(() => new EnergyBalanceRun(Small, options)).Message;
        int fewest = int.Parse(message.Split(' ')[^4], System.Globalization.CultureInfo.InvariantCulture);
        ModelYear year = new EnergyBalanceRun(Small, options with { StepsPerYear = fewest }).Run();
        Assert.InRange(Reference.Distance(new FourierCycle(Small).Solve(0, fewest)[0], year.Map(0)), 0, 1e-6);

        Solution beyond = Small.CreateProblem().Solve(
            0, 100, new() { Method = options.Method, FixedStep = 1.0 / (fewest - 1), OutputTimes = [100] });
        Assert.True(beyond.Failure is not null || beyond.Final.Max(Math.Abs) > 1000);
    }

    [Theory]
    [InlineData(PeriodicStrategy.Preconditioned)]
    [InlineData(PeriodicStrategy.Accelerated)]
    [InlineData(PeriodicStrategy.SpinUp)]
    public void TheDistanceFromTheCycleIsEstimatedWell(PeriodicStrategy strategy)
    {
        var run = new EnergyBalanceRun(Small, new() { Strategy = strategy, StepsPerYear = 12, Tolerance = 1e-4 });
        double atEnd = Reference.Distance(new FourierCycle(Small).Solve(1, 12)[11], run.Run().Map(11));
        Assert.InRange(run.Search.Distance, 0.8 * atEnd, 100 * atEnd);
    }

    [Fact]
    public void AStepInCo2IsFollowedAtTheMeanModelsRate()
    {
        EnergyBalanceModel ocean =
            new() { Geography = new(5, (_, _) => Surface.Ocean), Level = EnergyBalanceLevel.Mean };
        var run = new EnergyBalanceRun(ocean, new() { Co2Series = new(2000, [300, 600, 600]) });
        run.Run();
        double factor = 1 / (1 + (2.15 / 9.288293469719 / 48));
        double warming =
            5.35 * Math.Log(2) / 2.15 * Enumerable.Range(49, 48).Average(step => 1 - Math.Pow(factor, step));
        Assert.Equal(warming, run.History[2].North - run.History[0].North, 1e-8);
    }

    [Theory]
    [InlineData("crank-nicolson")]
    [InlineData("bdf3")]
    public void ARunThatIsSavedAfterEveryYearGivesTheSameBits(string method)
    {
        EnergyBalanceOptions options = new() { Method = Method.Named(method), Co2Series = new(2000, [300, 350, 420]) };
        var run = new EnergyBalanceRun(Small, options);
        for (bool goesOn = true; goesOn;)
        {
            goesOn = run.Advance();
            var saved = new MemoryStream();
            run.Save(saved);
            (run = new EnergyBalanceRun(Small, options)).Restore(new MemoryStream(saved.ToArray()));
            var other = new EnergyBalanceRun(Small with { SolarConstant = 1371.686 }, options);
            Assert.Throws<InvalidDataException>(() => other.Restore(new MemoryStream(saved.ToArray())));
        }

        var unbroken = new EnergyBalanceRun(Small, options);
        Assert.Equal(unbroken.Run().Map(7), run.LastYear.Map(7));
        Assert.Equal(unbroken.History, run.History);
        Assert.Equal(unbroken.YearsIntegrated, run.YearsIntegrated);
    }

    [Fact]
    public void TheGlobeGetsAQuarterOfTheSunlightOverAnyOrbit() =>
        Gen.Select(Gen.Double[0, 0.7], Gen.Double[0, 3], Gen.Double[0, 6]).Sample(
            (e, tilt, aphelion) =>
            {
                Orbit orbit = new() { Eccentricity = e, Obliquity = tilt, Aphelion = aphelion };
                double mean = Enumerable.Range(0, 200 * 100)
                    .Average(k => orbit.Insolation(Math.Asin((((k % 200) + 0.5) / 100) - 1), k / 200 / 100.0));
                Assert.Equal(0.25 / Math.Sqrt(1 - (e * e)), mean, 2e-4);
                Assert.Equal(0, orbit.TrueLongitude(0), 1e-12);
                Assert.Equal(Math.Tau, orbit.TrueLongitude(1), 1e-12);
            },
            seed: "0N0XIzNsQ0O2", iter: 8, threads: 1);

    [Theory]
    [InlineData(51, 7, Surface.Land)]
    [InlineData(-25, 135, Surface.Land)]
    [InlineData(66, 175, Surface.Land)]
    [InlineData(0, -150, Surface.Ocean)]
    [InlineData(72, -40, Surface.Snow)]
    [InlineData(-90, 0, Surface.Snow)]
    [InlineData(85, 0, Surface.SeaIce)]
    public void TheBuiltInEarthHasItsContinentsAndIce(double latitude, double longitude, Surface surface) =>
        Assert.Equal(surface,
            Geography.Earth[(int)Math.Round((90 - latitude) / 2.8125), (int)Math.Round((180 + longitude) / 2.8125)]);
}
