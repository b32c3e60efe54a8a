namespace Stepwell.Tests.Integration;

public class RemedyTests
{
    private const string StopEarlier = "stop before", GuardTheRoot = "sqrt(max";

    [Theory]
    [InlineData("x' = sqrt(1 - t)", GuardTheRoot, true)]
    [InlineData("x' = sqrt(x - 2)", GuardTheRoot, false)]
    [InlineData("x' = 0; output bad = sin(x - 1)/(x - 1)", "divides 0 by 0. Give the limit", false)]
    [InlineData("x' = 1/(x - 1)", "divisor away from zero", false)]
    [InlineData("x' = log(x - 1)", "argument of the logarithm", false)]
    [InlineData("x' = asin(t)", "between -1 and 1", true)]
    [InlineData("x' = (x - 2)^0.3", "fractional power", false)]
    [InlineData("x' = exp(1000*x)", "exp of 1E+03, which overflows", false)]
    [InlineData("x' = 200*x", "about to overflow", true)]
    [InlineData("x' = x^2", "the solution ends here", true)]
    [InlineData("x' = 0; output bad = exp(1000*x)", "which overflows", false)]
    public void TheRemedyFitsTheCause(string equation, string words, bool isLate)
    {
        string message = OdeProblem.Parse($"state x = 1; {equation}").Solve(0, 5).Failure.Message;

        Assert.Contains(words, message);
        Assert.Equal(isLate, message.Contains(StopEarlier));
        Assert.Equal(words == GuardTheRoot, message.Contains(GuardTheRoot));
    }

    [Fact]
    public void TheLimitOnStepsNamesWhatKeepsThemShort()
    {
        var decay = OdeProblem.Parse("state x = 1; x' = -x; time 0 to 10");
        var few = new SolveOptions { MaxSteps = 50 };

        Assert.Contains("lengthen the step", decay.Solve(few with { FixedStep = 0.01 }).Failure.Message);
        Assert.Contains("--max-step,", decay.Solve(few with { MaxStep = 0.01 }).Failure.Message);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("radau")]
    public void ACircuitAtTheLimitOfDoublesIsRightOrBlamesTheTolerance(string method)
    {
        var circuit = OdeProblem.Parse("""
            state x = 1, y = 0
            1e-6*x' - 1e-6*y' = -x/1000
            1e-6*y' - 1e-6*x' = (5 - y)/3000
            """);

        Solution solution = circuit.Solve(0, 0.01, Check.Using(method, 1e-13, 1e-17) with { MaxSteps = 20_000 });

        if (solution.Failure is { } failure)
        {
            Assert.NotEqual("auto", method);
            Assert.Contains("rounding errors", failure.Message);
        }
        else
        {
            Assert.Equal(1.5 * Math.Exp(-2.5), solution.Final[0], 1e-10);
        }
    }
}
