namespace Stepwell.Climate.Tests.EnergyBalance;

public sealed class ConstantsAndSiteTests
{
    private static readonly EnergyBalanceModel Small = new() { Geography = IceTests.Continents(7, seed: 3) };

    [Fact]
    public void EachNameSetsItsOwnConstantAndNoOther() => Assert.All(EnergyBalanceConstants.Names, name =>
    {
        EnergyBalanceConstants changed = new EnergyBalanceConstants().With(name, 0.123);
        Assert.Equal([name], EnergyBalanceConstants.Names.Where(other => changed[other] != Small.Constants[other]));
        Assert.Equal(0.123, changed[name]);
        Assert.Throws<ArgumentException>(() => changed.With(name, double.NaN));
    });

    [Fact]
    public void ALakeIsAThirdOfAnOceanThatDiffusesLikeLand()
    {
        double[] Map(Surface surface, EnergyBalanceConstants constants) => new EnergyBalanceRun(new()
        {
            Geography = new(7, (north, east) => north > 20 && east < 0 ? surface : Surface.Land),
            Constants = constants,
        }).Run().Map(9);

        double[] expected = Map(Surface.Ocean, new() { OceanCapacity = 2.884e8 / 3, OceanDiffusivity = 0.28 });
        Assert.InRange(Reference.Distance(expected, Map(Surface.Lake, new())), 0, 1e-9);
    }

    /// <summary>The points are 30° apart, twelve to a row.</summary>
    [Theory]
    [InlineData(60, -150, new[] { 13 })]
    [InlineData(45, 165, new[] { 23, 12, 35, 24 })]
    [InlineData(45, -195, new[] { 23, 12, 35, 24 })]
    [InlineData(0, 180, new[] { 36 })]
    [InlineData(75, 360, new[] { 0, 18 })]
    [InlineData(-90, 77, new[] { 83 })]
    public void ASiteIsTheMeanOfThePointsThatItLiesMidwayBetween(double north, double east, int[] points)
    {
        ModelYear year = new EnergyBalanceRun(Small, new() { Site = (north, east) }).Run();
        Assert.Equal(points.Average(point => year.Map(7)[point]), year.Site[7], 1e-12);
    }

    [Fact]
    public void TheSiteAtCologneHasTheCoursesCycle()
    {
        ModelYear year = new EnergyBalanceRun(Reference.Model("diffusive"), new() { Site = (50.625, 9.84375) }).Run();
        double[] expected = Reference.Case("diffusive", "backwardEuler").Numbers("cologneCycle");
        Assert.InRange(Reference.Distance(expected, year.Site), 0, 1e-6);
    }

    [Fact]
    public void DiffusivitiesTooAbruptForTheGridAreWarnedOf()
    {
        EnergyBalanceModel earth = new() { Constants = new() { NorthDiffusivity = 0.01 } };
        Assert.Contains("from cold to warm", new EnergyBalanceRun(earth).Warning);
        Assert.Null(new EnergyBalanceRun(earth with { Constants = new() }).Warning);
    }
}
