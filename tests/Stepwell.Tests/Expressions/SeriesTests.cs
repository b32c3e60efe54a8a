using Stepwell.Tests.Text;

namespace Stepwell.Tests.Expressions;

public sealed class SeriesTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(false, null, new[] { 1, 1.5, 3, 4 }, new[] { 10, 15, 10, 0.0 })]
    [InlineData(true, null, new[] { 1, 1.5, 2, 3.9, 4 }, new[] { 10, 10, 20, 20, 0.0 })]
    [InlineData(false, 5.0, new[] { 5, 6, -3.5, 0 }, new[] { 5, 10, 15, 5.0 })]
    [InlineData(false, 3.0, new[] { 4, 4.5, 0 }, new[] { 10, 15, 10.0 })]
    [InlineData(true, 5.0, new[] { 5.9, 6, -3 }, new[] { 0, 10, 20.0 })]
    public void InterpolatesHoldsAndRepeats(bool hold, double? period, double[] times, double[] values) =>
        Assert.Equal(values, times.Select(new Series([2, 1, 4], [20, 10, 0], hold, period).At));

    [Fact]
    public void RoundingNeverLeavesAPeriodicSeries()
    {
        var series = new Series([0.1, 0.2], [1, 1], period: 0.3);
        Assert.All(Enumerable.Range(-500, 1000), k => Assert.Equal(1, series.At(0.1 + (k * 0.3))));
    }

    [Fact]
    public void RefusesWhatIsNotAFunctionOrIsOutside()
    {
        Assert.Throws<ArgumentException>(() => new Series([1, 1], [1, 2]));
        Assert.Throws<ArgumentException>(() => new Series([0, 2], [1, 2], period: 1));
        Assert.Throws<ArgumentOutOfRangeException>(() => new Series([0, 2], [1, 2]).At(2.1));
        Assert.Equal(
            4, Assert.Throws<InputException>(() => Series.Load(folder.Write("s.csv", "t,x\n0,1\n1,2\n0,3"))).Line);
        Assert.Contains(
            "Put 'time' first",
            Assert.Throws<InputException>(() => Series.Load(folder.Write("s.csv", "x,time\n5,0\n6,1"))).Message);
    }

    [Theory]
    [InlineData("", 4, 50)]
    [InlineData("column \"B\" hold", 4, 5)]
    [InlineData("periodic 2*2", 12, 150)]
    public void AModelIntegratesASeriesExactly(string options, double end, double area) =>
        Assert.Equal(area, Model(options).Solve(0, end).Final[0], 1e-9);

    [Fact]
    public void ARunPastTheEndNamesTheSeries() =>
        Assert.Contains("'flow' in flow.csv, which covers 0 to 4", Model("").Solve(0, 5).Failure.Message);

    private OdeProblem Model(string options)
    {
        folder.Write("in/flow.csv", "t;a;b\n4;0;7\n0;20;2\n1;20;1\n2,5;10;1\n2,5;10;1\n");
        return OdeProblem.Load(
            folder.Write("m.ivp", $"data flow = “in/flow.csv” {options}\nstate x = 0\nx' = flow(t)"));
    }
}
