using System.Text.Json;

namespace Stepwell.Climate.Tests.EnergyBalance;

public sealed class CourseResultTests
{
    [Theory]
    [InlineData("mean", "forwardEuler")]
    [InlineData("mean", "backwardEuler")]
    [InlineData("mean", "crankNicolson")]
    [InlineData("pointwise", "forwardEuler")]
    [InlineData("pointwise", "backwardEuler")]
    [InlineData("pointwise", "crankNicolson")]
    [InlineData("diffusive", "backwardEuler")]
    [InlineData("diffusive", "crankNicolson")]
    public void CyclesComeOutWithinTwentyYears(string level, string method)
    {
        JsonElement expected = Reference.Case(level, method);
        var run = new EnergyBalanceRun(Reference.Model(level), new() { Method = Reference.MethodOf(method) });
        ModelYear year = run.Run();
        Assert.InRange(Reference.Distance(expected.Numbers("cycle"), year.Global), 0, 1e-8);
        Assert.InRange(run.YearsIntegrated, 1, 20);
        Assert.Equal(48 * run.YearsIntegrated, run.Search.Statistics.Steps);
        if (level != "mean")
        {
            double[] everywhere = [.. Enumerable.Range(0, 48).SelectMany(year.Map)];
            Assert.Equal(expected.GetProperty("annualMeanNorth").GetDouble(), year.North.Average(), 1e-8);
            Assert.Equal(expected.GetProperty("fieldMin").GetDouble(), everywhere.Min(), 1e-7);
            Assert.Equal(expected.GetProperty("fieldMax").GetDouble(), everywhere.Max(), 1e-7);
        }

        if (expected.TryGetProperty("cologneCycle", out _))
        {
            IEnumerable<double> cologne =
                Enumerable.Range(0, 48).Select(k => year.Map(k).Skip((14 * 128) + 67).Take(2).Average());
            Assert.InRange(Reference.Distance(expected.Numbers("cologneCycle"), cologne), 0, 1e-7);
        }
    }

    [Theory]
    [InlineData("mean/forwardEuler")]
    [InlineData("mean/backwardEuler")]
    [InlineData("mean/crankNicolson")]
    [InlineData("pointwise/backwardEuler")]
    [InlineData("diffusive/backwardEuler")]
    public void PlainSpinUpTakesTheCoursesYearsOnOneFactorization(string name)
    {
        JsonElement expected = Reference.Expected.GetProperty("spinUp").GetProperty("results").GetProperty(name);
        (string, PeriodicNorm)[] norms =
        [
            ("annualMean", PeriodicNorm.Mean),
            ("stateMax", PeriodicNorm.Maximum),
            ("cycleEuclidean", PeriodicNorm.Euclidean),
        ];
        foreach ((string criterion, PeriodicNorm norm) in norms)
        {
            Method method = Reference.MethodOf(name.Split('/')[1]);
            var run = new EnergyBalanceRun(
                Reference.Model(name.Split('/')[0]),
                new() { Method = method, Strategy = PeriodicStrategy.SpinUp, Norm = norm });
            run.Run();
            int Years(string tolerance) =>
                expected.GetProperty(criterion).GetProperty(tolerance).GetProperty("years").GetInt32();
            Assert.Equal(Years("1e-8"), run.YearsIntegrated);
            Assert.Equal(Years("2e-5"), 1 + run.Search.Changes.TakeWhile(change => change > 2e-5 / 1e-8).Count());
            Assert.Equal(method.Name == "forward-euler" ? 0 : 1, run.Search.Statistics.Factorizations);
        }
    }

    [Theory]
    [InlineData("forward-euler", 1)]
    [InlineData("backward-euler", 1)]
    [InlineData("crank-nicolson", 2)]
    public void TheMeanModelShowsEachMethodsOrder(string method, int order)
    {
        double[] exact = Reference.Case("mean", "exact").Numbers("cycle");
        double Error(int refinement)
        {
            EnergyBalanceOptions options =
                new() { Method = Method.Named(method), StepsPerYear = 48 * refinement, Tolerance = 1e-11 };
            ModelYear year = new EnergyBalanceRun(Reference.Model("mean"), options).Run();
            return Reference.Distance(exact, year.Global.Where((_, k) => k % refinement == 0));
        }

        Assert.Equal(order, Math.Log2(Error(1) / Error(8)) / 3, 0.1);
    }

    [Fact]
    public void ChosenStepsReachTheCycleWithNoTimeError()
    {
        EnergyBalanceOptions options = new() { Method = Method.Radau, StepTolerance = 1e-9, Tolerance = 1e-7 };
        ModelYear year = new EnergyBalanceRun(Reference.Model("mean"), options).Run();
        Assert.InRange(Reference.Distance(Reference.Case("mean", "exact").Numbers("cycle"), year.Global), 0, 1e-6);
    }

    [Fact]
    public void TheMaunaLoaRecordGivesTheTransient()
    {
        JsonElement expected = Reference.Expected.GetProperty("co2Series");
        Co2Series series = Co2Series.Load(Repository.Shared("climate/co2_mm_mlo.txt"));
        var run = new EnergyBalanceRun(Reference.Model("diffusive"), new() { Co2Series = series });
        run.Run();
        Assert.Equal(1959, series.FirstYear);
        Assert.InRange(Reference.Distance(expected.Numbers("co2"), series.Values), 0, 1e-9);
        Assert.InRange(Reference.Distance(
            expected.Numbers("annualMean"), run.History.Select(y => (y.North + y.South) / 2)), 0, 1e-8);
    }

    [Fact]
    public void ForwardEulersLimitIsExplained()
    {
        EnergyBalanceOptions options = new() { Method = Method.Named("forward-euler"), StepsPerYear = 445_301 };
        string message =
            Assert.Throws<ArgumentException>(() => new EnergyBalanceRun(Reference.Model("diffusive"), options)).Message;
        Assert.Contains("longer than 70.87 s", message);
        Assert.Contains("at least 445302 steps", message);
    }

    [Fact]
    public void BothFormsOfTheMapAreTheSame()
    {
        Geography spaced = Reference.Model("mean").Geography;
        Geography packed = Geography.Load(Repository.Shared("climate/The_World.dat"));
        Assert.All(
            Enumerable.Range(0, 65 * 128), k => Assert.Equal(spaced[k / 128, k % 128], packed[k / 128, k % 128]));
    }
}
