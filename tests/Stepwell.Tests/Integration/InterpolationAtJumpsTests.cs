namespace Stepwell.Tests.Integration;

public class InterpolationAtJumpsTests
{
    [Theory]
    [InlineData("rk4")]
    [InlineData("vern7")]
    [InlineData("split-explicit")]
    public void RowsJustBeforeAJumpHaveTheEquationsFromBeforeIt(string method)
    {
        OdeProblem listed = new([0], (t, _, dy) => dy[0] = t < 1 ? 1 : -5) { JumpTimes = [1] };
        foreach (OdeProblem problem in new[] { listed, OdeProblem.Parse("state y = 0\ny' = if(t < 1, 1, -5)") })
        {
            Solution solution = problem.Solve(
                0, 2, new SolveOptions { Method = Method.Named(method), OutputInterval = 0.01 });
            Assert.All(
                solution.Times.Zip(solution.States),
                row => Assert.Equal(Math.Min(row.First, 6 - (5 * row.First)), row.Second[0], 1e-9));
        }
    }
}
