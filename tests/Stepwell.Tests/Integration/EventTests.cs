using static Stepwell.Tests.Integration.Check;
using static Stepwell.Tests.Integration.ThreeWays.Cases;

namespace Stepwell.Tests.Integration;

/// <summary>What a solution alone tells of events. All that holds for any kind of run is in ThreeWays.</summary>
public class EventTests
{
    public static TheoryData<string> Methods => ProductionMethods;

    [Theory]
    [MemberData(nameof(Methods))]
    public void EveryStepListsTheValuesBeforeAndAfter(string method)
    {
        Solution solution = Solve(Ball + "when h < 0: v = -v/2\ntime 0 to 1", method);

        int row = Enumerable.Range(1, solution.Times.Count - 1).Single(k => solution.Times[k] == solution.Times[k - 1]);
        Near(Fall, solution.Times[row], 1e-6);
        Near(-9.81 * Fall, solution.States[row - 1][1], 1e-6);
        Near(9.81 * Fall / 2, solution.States[row][1], 1e-6);
        Near(9.81 * ((1.5 * Fall) - 0.8), solution.At(0.8)[1], 1e-5);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AStopIsNamedWithItsLine(string method) =>
        Assert.Contains("line 4", Solve(Ball + "when h < 0: stop\ntime 0 to 5", method, 0.5, 4).StoppedBy);

    /// <summary>A stepped integrator differs here: at exactly 0.3 the condition is still false, and it waits.</summary>
    [Fact]
    public void ARowAtAStrictConditionOnAStateShowsTheValuesAfterIt()
    {
        Solution solution = Solve("state n = 0; n' = 0; time 0 to 1; when t > 0.3 + n: n = n + 1", "auto", 0.2, 0.3, 1);

        Assert.Equal([0, 1, 1], solution.States.Select(state => state[0]));
    }

    [Theory]
    [InlineData("if(x > 0, 3*x, 0)")]
    [InlineData("smooth(sign(x))")]
    public void WhatIsSmoothIsNotSearched(string loss)
    {
        OdeProblem problem = OdeProblem.Parse($"state x = 1\nx' = -{loss}");
        Assert.Empty(problem.Compiled!.Frozen(isFixedStep: false).Jumps);
    }
}
