using ScottPlot;
using ScottPlot.Plottables;
using Stepwell.Cli.Plots;
using Stepwell.Cli.Sweeping;

namespace Stepwell.Cli.Tests;

public sealed class MapTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void EachMemberOfAGridStandsAtItsValues()
    {
        (double X, double Y)[] grid =
            [.. from x in new[] { 100.0, 1, 10 } from y in new[] { 1.0, 2, 4, 5 } select (x, y)];
        HeatMap map = Map(grid, (x, y) => (x, y) == (10, 4) ? null : x - y);

        Assert.Equal((true, false), (map.IsLogX, map.IsLogY));
        Assert.Contains("1 failed", map.Title);
        Assert.Equal(
            grid.Select(p => p == (10, 4) ? double.NaN : p.X - p.Y), grid.Select(p => At(map, Math.Log10(p.X), p.Y)));
    }

    [Fact]
    public void ScatteredMembersAreDots()
    {
        HeatMap map = Map([(0, 0), (1, 3), (2, 1), (3, 2)], (x, y) => x - y);

        Assert.Equal([-2, 1, double.NaN], new[] { At(map, 1, 3), At(map, 2, 1), At(map, 1.2, 2.8) });
    }

    [Fact]
    public void AHugeGridIsThinnedWithoutHolesAndSaysSo()
    {
        HeatMap map = Map(
            from x in Enumerable.Range(0, 700) from y in Enumerable.Range(0, 400) select (x / 700.0, y / 400.0),
            (x, y) => x - y);

        Assert.Contains("of 280,000 members", map.Title);
        Assert.All([0.1, 0.35, 0.6, 0.85], x => Assert.Equal(x - 0.3, At(map, x, 0.3), 0.02));
    }

    [Theory]
    [InlineData("--at 1", false)]
    [InlineData("--every 0.5", true)]
    public void ASweepOverTwoNamesIsAMap(string rows, bool hasPercentiles)
    {
        string model = scratch.Write("m.ivp", "param k = 1, c = 0; state y = 1; y' = c - k*y; time 0 to 1");
        Tool.Run([
            "sweep", model, "--vary", "k=1:2:3", "--vary", "y=1", "--vary", "c=0,1", "--plot", scratch["m.svg"],
            .. rows.Split(' ')]).Succeeded();

        string picture = File.ReadAllText(scratch["m.svg"]);
        Assert.Contains("y at t = 1", picture);
        Assert.Equal(hasPercentiles, picture.Contains("median"));
    }

    private static HeatMap Map(IEnumerable<(double X, double Y)> members, Func<double, double, double?> response)
    {
        var map = new ResponseMap(["x", "y"], across: 0, up: 1, ["z"], mapped: 1);
        foreach ((double x, double y) in members)
        {
            double? z = response(x, y);
            map.Add([x, y], new(z is null ? SolveStatus.NewtonFailed : SolveStatus.Success, "", [1, z ?? 0]));
        }

        return map.Panels("model")[0];
    }

    private static double At(HeatMap map, double x, double y)
    {
        using Plot plot = map.ToPlot();
        double[,] cells = plot.GetPlottables<Heatmap>().Single().Intensities;
        return cells[
            (int)(cells.GetLength(0) * (map.Y.Top - y) / (map.Y.Top - map.Y.Bottom)),
            (int)(cells.GetLength(1) * (x - map.X.Left) / (map.X.Right - map.X.Left))];
    }
}
