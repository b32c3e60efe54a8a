namespace Stepwell.Tests.Periodic;

public sealed class RepeatedEventTests
{
    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-8)]
    public void AConditionOnTheTimeFiresOncePerCrossing(double tolerance)
    {
        OdeProblem problem = OdeProblem.Parse("state x = 0\nx' = -x\nwhen sin(2*pi*t) < 0: x = x + 1");
        Assert.Equal(200, problem.Solve(0, 200.2, new() { RelativeTolerance = tolerance }).Statistics.Events);
    }
}
