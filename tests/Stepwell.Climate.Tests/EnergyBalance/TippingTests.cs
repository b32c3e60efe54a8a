using System.Text.Json;

namespace Stepwell.Climate.Tests.EnergyBalance;

public sealed class TippingTests
{
    /// <summary>
    /// With no seasons, one temperature and one bare albedo, the cycle is a root of a scalar equation.
    /// </summary>
    private static readonly EnergyBalanceModel Ball = new()
    {
        Geography = new(3, (_, _) => Surface.Ocean),
        Level = EnergyBalanceLevel.Mean,
        Orbit = new() { Eccentricity = 0, Obliquity = 0 },
        Constants = new() { OceanAlbedoP2 = 0 },
        HasIce = true,
    };

    // The equator's row has sin 45° of the area, and 1/π of the solar constant. The poles are dark.
    private static double Absorbed(double t) =>
        Math.Sqrt(0.5) / Math.PI * (0.71 - (0.31 * (1 - Math.Tanh((t + 10) / 5)) / 2));

    private static IEnumerable<double> Temperatures(double from) =>
        Enumerable.Range(0, 20_000).Select(k => from + (k * 1e-3));

    [Theory]
    [InlineData(0, 15, 1400, 1100, -41.8)]
    [InlineData(1, -40, 1400, 2000, 23.1)]
    public void TheSmallMapTipsWhereASeparateProgramAndSpinUpSay(
        int row, double start, double first, double last, double fallen)
    {
        using var file = JsonDocument.Parse(File.ReadAllText(Repository.Shared("climate/ice-expected.json")));
        JsonElement expected = file.RootElement[row].GetProperty("expected").GetProperty("tipping");
        EnergyBalanceModel model = new()
        {
            Geography = Geography.Load(Repository.Shared("climate/The_World32x17.dat")),
            Constants = new() { IceWidth = 8 },
            HasIce = true,
            Start = start,
        };

        ClimatePoint tipping = ClimateBranch.Follow(model, "solar-constant", first, last).Tipping;

        Assert.Equal(1, tipping.Value / expected.GetProperty("value").GetDouble(), 1e-7);
        Assert.Equal(expected.GetProperty("annualMean").GetDouble(), tipping.AnnualMean, 0.01);
        double SpinUp(double beyond) => new EnergyBalanceRun(
            model with { SolarConstant = tipping.Value + (beyond * Math.Sign(last - first)) },
            new() { Strategy = PeriodicStrategy.SpinUp, Tolerance = 1e-4 }).Run().AnnualMean;
        Assert.Equal(tipping.AnnualMean, SpinUp(-1), 2.0);
        Assert.Equal(fallen, SpinUp(1), 0.06);
    }

    [Fact]
    public void TheLoopTurnsAtTheExtremesOfTheClosedForm()
    {
        static double Sun(double t) => (210.3 + (2.15 * t)) / Absorbed(t);

        ClimateBranch branch = ClimateBranch.Follow(Ball, "solar-constant", 1600, 1200);
        (IReadOnlyList<ClimateBranch> onward, IReadOnlyList<ClimateBranch> back) = branch.FollowLoop();

        Assert.Equal(Temperatures(-10).Min(Sun), branch.Tipping.Value, 1e-3);
        Assert.Equal(Temperatures(-30).Max(Sun), back[0].Tipping.Value, 1e-3);
        Assert.All(
            onward.Concat(back).Append(branch).SelectMany(each => each.Points),
            point => Assert.Equal(Sun(point.AnnualMean), point.Value, 1e-2));
        Assert.Equal(1200, Assert.Single(onward).Points[^1].Value);
        Assert.Equal(branch.Points[0].AnnualMean, back[^1].Points[^1].AnnualMean, 1e-4);
    }

    [Fact]
    public void Co2AndAConstantTipWhereTheClosedFormSays()
    {
        static double Emission(double t) => (1371.685 * Absorbed(t)) - (2.15 * t);
        double most = Temperatures(-10).Max(Emission);

        Assert.Equal(most, ClimateBranch.Follow(Ball, "A", 200, 260).Tipping.Value, 1e-4);
        double ppm = ClimateBranch.Follow(Ball, "co2", 315, 0.1).Tipping.Value;
        Assert.Equal(most, 210.3 - (5.35 * Math.Log(ppm / 315)), 1e-4);
    }

    [Fact]
    public void WithoutIceNothingTipsAndEachPointIsTheCycleOfARun()
    {
        EnergyBalanceModel model = new() { Geography = IceTests.Continents(4, seed: 3) };

        ClimateBranch branch = ClimateBranch.Follow(model, "B", 2, 3);

        Assert.Null(branch.Tipping);
        Assert.Empty(branch.FollowLoop().Onward);
        Assert.Equal(3, branch.Points[^1].Value);
        Assert.All(branch.Points, point => Assert.Equal(
            new EnergyBalanceRun(model with { Constants = new() { Feedback = point.Value } }).Run().AnnualMean,
            point.AnnualMean,
            1e-5));
    }
}
