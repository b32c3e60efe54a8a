using System.Numerics;
using Stepwell.Analysis;
using Stepwell.Cli.Plots;

namespace Stepwell.Cli.Tests;

public sealed class RegionOverlayTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("forward-euler", -1, true)]
    [InlineData("bdf1", 1, false)]
    public void EulersCirclesAreHatchedOnTheirStableSide(string method, double centre, bool isStableInside)
    {
        (Complex[] hatching, Complex[] boundary) = Draw(method);

        Assert.All(boundary, z => Assert.Equal(1, (z - centre).Magnitude, 1e-9));
        Assert.InRange(hatching.Length, 100, 1000);
        Assert.All(hatching.Chunk(2), stroke => Assert.Equal(isStableInside, (stroke[1] - centre).Magnitude < 1));
    }

    // The locus of Adams-Bashforth 4 has two unstable loops, and its real interval is (-0.3, 0).
    [Fact]
    public void OnlyTheBoundaryOfALocusWithLoopsIsDrawn()
    {
        var region = StabilityRegion.Of(new MultistepMethod([0, 0, 0, -24, 24], [-9, 37, -59, 55, 0]));
        var locus = new Locus(region);
        Complex[] boundary = Points(RegionOverlay.Curves("ab4", region, locus, reach: 1)[1]);

        Assert.Contains(locus.Extent, z => region.Growth(z) > 1.1);
        Assert.All(boundary, z => Assert.InRange(region.Growth(z), 0.99, 1.02));
        Assert.Equal(-0.3, boundary.Min(z => z.Real), 1e-6);
    }

    [Fact]
    public void SeveralMethodsShareOnePanelUnlessAskedOtherwise()
    {
        int Panels(params string[] more)
        {
            Tool.Run(["method", "bdf1", "bdf2,heun", "--plot", scratch["r.svg"], .. more]).Succeeded();
            return File.ReadAllText(scratch["r.svg"]).Split("Im hλ").Length - 1;
        }

        Assert.Equal((1, 3), (Panels(), Panels("--side-by-side")));
    }

    private static (Complex[] Hatching, Complex[] Boundary) Draw(string method)
    {
        var region = StabilityRegion.Of(Method.Named(method));
        Curve[] curves = RegionOverlay.Curves(method, region, new Locus(region), reach: 2);
        return (Points(curves[0]), Points(curves[1]));
    }

    private static Complex[] Points(Curve curve) =>
        [.. curve.X.Zip(curve.Y, (x, y) => new Complex(x, y)).Where(Complex.IsFinite)];
}
