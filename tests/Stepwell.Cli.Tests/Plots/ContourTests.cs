using Stepwell.Cli.Plots;

namespace Stepwell.Cli.Tests;

public sealed class ContourTests
{
    [Fact]
    public void TheContoursOfAConeAreWholeCircles()
    {
        double[] cone =
        [
            .. from j in Enumerable.Range(0, 40)
               from i in Enumerable.Range(0, 60)
               select double.Hypot(-2.95 + (0.1 * i), -3.9 + (0.2 * j)),
        ];

        (double[] x, double[] y) = Contours.OfCells(cone, 60, (-3, 3), (-4, 4), [1, 2]);

        double[] radii = [.. x.Zip(y, double.Hypot).Where(double.IsFinite)];
        Assert.All(radii, radius => Assert.InRange(radius - Math.Round(radius), -0.006, 0));
        double length = x.Chunk(3).Zip(y.Chunk(3), (a, b) => double.Hypot(a[1] - a[0], b[1] - b[0])).Sum();
        Assert.Equal(6 * Math.PI, length, 0.06);
    }

    [Theory]
    [InlineData(0.25, new[] { 0.75, 1, double.NaN, 0.25, 0, double.NaN })]
    [InlineData(0.75, new[] { 1, 0.75, double.NaN, 0, 0.25, double.NaN })]
    public void ASaddleJoinsTheCornersOnTheSideOfItsMean(double level, double[] expected) =>
        Assert.Equal(expected, Contours.Of([1, 0, 0, 1], [0, 1], [0, 1], [level]).X);

    [Fact]
    public void ABlankCornerLeavesItsSquareEmpty() =>
        Assert.Empty(Contours.Of([1, 0, double.NaN, 1], [0, 1], [0, 1], [0.5]).X);
}
