using static Stepwell.Tests.Integration.Check;

namespace Stepwell.Tests.Integration;

/// <summary>Holds the speed without a clock: auto must solve the race's problems within a set amount of work.</summary>
public class WorkCeilingTests
{
    // The ceilings are about a quarter above the work that the figures in docs/performance.md rest on.
    // Where the choice of auto depends on the width of the vectors, the methods are named.
    [Theory]
    [InlineData("akzo", "auto", 1e-7, 32, 650, 33)]
    [InlineData("boehm", "auto", 1e-8, 50, 810, 50)]
    [InlineData("brusselator1d", "radau", 1e-7, 34, 660, 34)]
    [InlineData("brusselator2d", "auto", 1e-4, 1100, 5800, 99)]
    [InlineData("hires", "auto", 1e-7, 55, 1600, 55)]
    [InlineData("lucarelli", "radau", 1e-6, 38, 890, 38)]
    [InlineData("medakzo", "radau", 1e-6, 97, 2200, 97)]
    [InlineData("oregonator", "auto", 1e-7, 260, 7600, 260)]
    [InlineData("pollution", "radau", 1e-7, 48, 870, 48)]
    [InlineData("ringmodulator", "radau", 1e-6, 21000, 360000, 21000)]
    [InlineData("robertson", "auto", 1e-7, 120, 2600, 120)]
    [InlineData("saprc99", "radau", 1e-6, 270, 5800, 270)]
    [InlineData("transistor", "auto", 1e-7, 490, 16000, 490)]
    [InlineData("vanderpol", "auto", 1e-7, 220, 5400, 220)]
    [InlineData("brusselator1d", "bdf", 1e-4, 250, 270, 40)]
    [InlineData("lucarelli", "bdf", 1e-5, 340, 360, 59)]
    [InlineData("medakzo", "bdf", 1e-4, 900, 940, 130)]
    [InlineData("pollution", "bdf", 1e-5, 380, 400, 68)]
    [InlineData("saprc99", "bdf", 1e-4, 2000, 2200, 410)]
    public void WorkStaysUnderItsCeilings(
        string name, string method, double error, long attempts, long evaluations, long factorizations)
    {
        (Solution solution, double reached) = Race(name, method, 1e-6);

        SolveStatistics work = solution.Statistics;
        Assert.InRange(reached, 0, 10 * error);
        Assert.InRange(reached <= error ? reached : UsualError(name, method), 0, error);
        Assert.InRange(work.Steps + work.RejectedSteps, 1, attempts);
        Assert.InRange(work.RhsEvaluations, 1, evaluations);
        Assert.InRange(work.Factorizations, 1, factorizations);
    }

    /// <summary>
    /// The median over nearby tolerances. What Newton leaves in an algebraic state varies a hundredfold with rounding.
    /// </summary>
    private static double UsualError(string name, string method) =>
        Enumerable.Range(0, 31).Select(k => Race(name, method, 1e-6 + (k * 1e-9)).Error).Order().ElementAt(15);
}
