namespace Stepwell.Analysis.Tests;

public class StencilTests
{
    [Theory]
    [InlineData("forward-euler", 1, 1)]
    [InlineData("forward-euler", 2, 0)]
    [InlineData("forward-euler", 3, 0)]
    [InlineData("heun", 3, 0.874)]
    [InlineData("heun", 5, 0)]
    [InlineData("wicker-skamarock3", 2, 1.732)]
    [InlineData("wicker-skamarock3", 3, 1.626)]
    [InlineData("wicker-skamarock3", 4, 1.262)]
    [InlineData("wicker-skamarock3", 5, 1.435)]
    [InlineData("wicker-skamarock3", 6, 1.092)]
    [InlineData("leapfrog", 2, 1)]
    [InlineData("leapfrog", 3, 0)]
    [InlineData("leapfrog", 4, 0.729)]
    [InlineData("leapfrog", 5, 0)]
    [InlineData("leapfrog", 6, 0.631)]
    [InlineData("crank-nicolson", 5, double.PositiveInfinity)]
    public void ThePublishedCourantLimitsComeOut(string method, int order, double limit) =>
        Assert.Equal(
            limit, Stencil.Advection(order).LargestCourantNumber(Tables.Region(method)), limit == 0 ? 0 : 6e-4);

    [Fact]
    public void UpwindAgainstTheWindIsUnstable() =>
        Assert.Equal(0, new Stencil(-1, -1, 1).LargestCourantNumber(Tables.Region("forward-euler")));

    [Fact]
    public void ForwardEulerDiffusesUpToOneHalf() =>
        Assert.Equal(0.5, Stencil.Diffusion.LargestCourantNumber(Tables.Region("forward-euler")));
}
