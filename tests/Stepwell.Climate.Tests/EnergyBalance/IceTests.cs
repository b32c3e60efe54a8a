namespace Stepwell.Climate.Tests.EnergyBalance;

public sealed class IceTests
{
    private static readonly EnergyBalanceModel Tiny = new() { Geography = Continents(4, seed: 3), HasIce = true };

    private static readonly Lazy<double[]> TinyAtEquinox =
        new(() => Year(Tiny, new() { Method = Method.Named("radau5"), StepsPerYear = 800 }).Map(0));

    public static TheoryData<string> Methods =>
        [.. Method.Catalogue.Select(method => method.Name).Except(["bdf7", "leapfrog"])];

    /// <summary>Land where a sum of random waves is high, and ice on the map beyond a random latitude.</summary>
    internal static Geography Continents(int rows, int seed)
    {
        var random = new Random(seed);
        (int Zonal, double Meridional, double Phase)[] waves =
            [.. Enumerable.Range(0, 6).Select(_ => (random.Next(4), 5 * random.NextDouble(), 6 * random.NextDouble()))];
        (double seaLevel, double cap) = ((3 * random.NextDouble()) - 1.2, 55 + (50 * random.NextDouble()));
        return new(rows, (north, east) =>
        {
            bool isLand = seaLevel < waves.Sum(wave => double.SinPi((wave.Zonal * east / 180) + wave.Phase)
                * double.CosPi((wave.Meridional * north / 180) + wave.Phase));
            return Math.Abs(north) > cap ? (isLand ? Surface.Snow : Surface.SeaIce)
                : isLand ? Surface.Land : Surface.Ocean;
        });
    }

    private static ModelYear Year(EnergyBalanceModel model, EnergyBalanceOptions options = null) =>
        new EnergyBalanceRun(model, options).Run();

    [Fact]
    public void AStartNearTheDivideEndsAsALongRunDoesOrIsWarnedOf()
    {
        (bool IsFrozen, string Warning) From(double start, PeriodicStrategy strategy = PeriodicStrategy.Preconditioned)
        {
            var run = new EnergyBalanceRun(Tiny with { Start = start }, new() { Strategy = strategy });
            return (run.Run().IceCover.Average() > 0.9, run.Warning);
        }

        (double frozen, double warm) = (-40, 15);
        Assert.Equal([(true, null), (false, null)], [From(frozen), From(warm)]);
        while (warm - frozen > 1e-4)
        {
            double middle = (frozen + warm) / 2;
            (frozen, warm) = From(middle, PeriodicStrategy.SpinUp).IsFrozen ? (middle, warm) : (frozen, middle);
        }

        Assert.All([-0.1, -0.03, -0.01, -0.003, -0.001, 0.001, 0.003, 0.01, 0.03, 0.1], offset =>
            Assert.True(From(warm + offset) is var run && (run.IsFrozen == offset < 0 || run.Warning is not null)));
    }

    [Fact]
    public void RandomMapsTakeAtMostFortyYearsToWhereALongRunEnds()
    {
        var random = new Random(15);
        for (int trial = 0; trial < 12; trial++)
        {
            Geography map = Continents(random.Next(9, 18), random.Next());
            EnergyBalanceModel model = new() { Geography = map, HasIce = true, Start = trial % 2 == 0 ? 15 : -40 };
            var run = new EnergyBalanceRun(model);
            double[] expected = Year(model, new() { Strategy = PeriodicStrategy.SpinUp }).Map(0);
            Assert.InRange(Reference.Distance(expected, run.Run().Map(0)), 0, 1e-6);
            Assert.InRange(run.YearsIntegrated, 1, 40);

            // One for all steps, and the preconditioner's two.
            Assert.Equal(3, run.Search.Statistics.Factorizations);
        }
    }

    [Theory]
    [InlineData(EnergyBalanceLevel.Mean)]
    [InlineData(EnergyBalanceLevel.Pointwise)]
    [InlineData(EnergyBalanceLevel.Diffusive)]
    public void IceThatNeverFormsChangesNothingAndIceThatNeverMeltsIsOneAlbedo(EnergyBalanceLevel level)
    {
        EnergyBalanceModel bare = new()
        {
            Geography = new(7, (north, east) => north > east ? Surface.Land : Surface.Ocean),
            Level = level,
        };
        EnergyBalanceOptions options = new() { Method = Method.Named("backward-euler") };
        double[] Map(bool hasIce, EnergyBalanceConstants constants) =>
            Year(bare with { HasIce = hasIce, Constants = constants }, options).Map(5);

        EnergyBalanceConstants white =
            new() { LandAlbedo = 0.6, LandAlbedoP2 = 0, OceanAlbedo = 0.6, OceanAlbedoP2 = 0 };
        Assert.InRange(Reference.Distance(Map(false, new()), Map(true, new() { IceTemperature = -300 })), 0, 1e-7);
        Assert.InRange(Reference.Distance(Map(false, white), Map(true, new() { IceTemperature = 300 })), 0, 1e-7);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void EveryMethodRunsWithIce(string name)
    {
        EnergyBalanceOptions options = new() { Method = Method.Named(name), StepsPerYear = 400, Tolerance = 1e-5 };
        double error = Reference.Distance(TinyAtEquinox.Value, Year(Tiny, options).Map(0));

        // imex-euler has both the sunlight and the ice of the step before.
        Assert.InRange(error, 0, options.Method.Order == 1 ? 1.5 : 0.05);
    }

    [Fact]
    public void DoubledCo2WarmsThePolesMostOnTheCoursesMap()
    {
        EnergyBalanceModel model = Reference.Model("diffusive") with { HasIce = true };
        (ModelYear before, ModelYear after) = (Year(model), Year(model with { Co2 = 630 }));
        double Warming(Index pole) => Enumerable.Range(0, 48).Average(k => after.Map(k)[pole] - before.Map(k)[pole]);
        Assert.Equal(2.77, Warming(0), 0.005);
        Assert.Equal(2.34, Warming(^1), 0.005);
    }

    [Fact]
    public void TwiceTheStepsHalveTheErrorOfImexEuler()
    {
        double Error(int steps) =>
            Reference.Distance(TinyAtEquinox.Value, Year(Tiny, new() { StepsPerYear = steps }).Map(0));
        Assert.Equal(2, Error(96) / Error(192), 0.1);
    }

    [Theory]
    [InlineData(EnergyBalanceLevel.Mean)]
    [InlineData(EnergyBalanceLevel.Diffusive)]
    public void TheJacobianGivesTheStepsThatDifferencesGive(EnergyBalanceLevel level)
    {
        // A Rosenbrock step depends on the Jacobian itself, and not only through a Newton iteration.
        OdeProblem problem = (Tiny with { Level = level, Start = -9 }).CreateProblem();
        SolveOptions options = new() { Method = Method.Named("rodas3"), FixedStep = 0.02 };
        double[] differenced = (problem with { Jacobian = null }).Solve(0, 0.2, options).Final;
        Assert.InRange(Reference.Distance(differenced, problem.Solve(0, 0.2, options).Final), 0, 1e-5);
    }

    [Fact]
    public void ARunWithIceAndASiteResumesOnlyAsItself()
    {
        EnergyBalanceOptions options = new() { Site = (40, 10), Co2Series = new(2000, [300, 350, 420]) };
        EnergyBalanceModel model = Tiny with { Constants = new() { IceWidth = 0.1 } };
        var run = new EnergyBalanceRun(model, options);
        var saved = new MemoryStream();
        for (bool goesOn = true; goesOn;)
        {
            goesOn = run.Advance();
            run.Save(saved = new MemoryStream());
            (run = new EnergyBalanceRun(model, options)).Restore(new MemoryStream(saved.ToArray()));
        }

        var unbroken = new EnergyBalanceRun(model, options);
        Assert.Equal(unbroken.Run().Site, run.LastYear.Site);
        Assert.Equal(unbroken.LastYear.IceCover, run.LastYear.IceCover);
        Assert.Equal(unbroken.SiteHistory, run.SiteHistory);
        Assert.Equal(unbroken.IceHistory, run.IceHistory);

        EnergyBalanceRun[] others =
        [
            new(model with { HasIce = false }, options with { Method = Method.Named("imex-euler") }),
            new(model with { Start = 14 }, options),
            new(model, options with { Site = (-40, 10) }),
            .. "A B c-air d-equator albedo-ocean ice-temperature ice-width ice-albedo".Split(' ')
                .Select(name => model.Constants.With(name, 1.001 * model.Constants[name]))
                .Select(constants => new EnergyBalanceRun(model with { Constants = constants }, options)),
        ];
        Assert.All(others, other =>
            Assert.Throws<InvalidDataException>(() => other.Restore(new MemoryStream(saved.ToArray()))));
    }
}
