using static Stepwell.Tests.Integration.Check;

namespace Stepwell.Tests.Integration;

public class FailureTests
{
    [Theory]
    [InlineData("state calm = 1, x = 1\ncalm' = -calm\nx' = x^2", SolveStatus.BlowUp, 1, "x (now")]
    [InlineData("state calm = 1, x = 0\ncalm' = -calm\nx' = exp(x)", SolveStatus.BlowUp, 1, "x (now")]
    [InlineData("state x = 1, s = 0\nx' = -1\ns' = sqrt(x)", SolveStatus.NotFinite, 1, "sqrt of -")]
    [InlineData("state x = 0\nx' = 1/x", SolveStatus.NotFinite, 0, "divides 1 by 0")]
    [InlineData("state x = 0\nx' = 1\noutput bad = log(x)", SolveStatus.NotFinite, 0, "output bad")]
    [InlineData("state x = 0, z = 0\nx' = z\n0 = x - sin(t)", SolveStatus.HighIndex, 0, "determine z")]
    [InlineData("state x = 1, z = 1\nx' = z\n0 = z^2 + x", SolveStatus.Inconsistent, 0, "no value of z")]
    [InlineData("state x = 2\nnonnegative x\nx' = -1", SolveStatus.NegativeState, 2, "x must not be negative")]
    [InlineData("state x = 1\nx' = 0\nwhen t > 2: x = log(-x)", SolveStatus.NotFinite, 2, "line 3")]
    public void SaysWhenWhichStateAndWhy(string model, SolveStatus status, double time, string words)
    {
        foreach (string method in (string[])["auto", "radau", "bdf"])
        {
            SolveFailure failure = Solve(model + "\ntime 0 to 5", method).Failure;

            Assert.Contains(words, failure.Message);
            Assert.Equal(status, failure.Status);
            Assert.Equal(time, failure.Time, 1e-3);
        }
    }

    [Fact]
    public void ASolutionThatEndsAtAFoldFailsThere()
    {
        SolveFailure failure = Solve("state x = 1, z = 1\nx' = -1\n0 = z^2 - x\ntime 0 to 5", "auto").Failure;

        Assert.Equal(1, failure.Time, 1e-6);
        Assert.Equal(1, failure.State);
    }

    [Fact]
    public void AFailedRunCannotBeReadAsAWholeOneButKeepsItsPart()
    {
        Solution solution = new OdeProblem([1], (t, y, dy) => dy[0] = y[0] * y[0]).Solve(0, 2);

        Assert.Throws<SolveException>(() => solution.Final);
        Assert.Throws<SolveException>(() => solution.Times);
        Assert.Throws<SolveException>(() => solution.At(1.5));
        Near(2, solution.At(0.5)[0], 1e-5);
        Assert.Equal(1, solution.Partial.Times[^1], 1e-4);
    }

    [Fact]
    public void AnExceptionFromTheUsersFunctionIsKept()
    {
        var thrown = new InvalidOperationException("no data");
        var problem = new OdeProblem([1], (t, y, dy) => dy[0] = t < 3 ? -y[0] : throw thrown);

        Solution solution = problem.Solve(0, 5);

        Assert.Equal(SolveStatus.UserException, solution.Status);
        Assert.Same(thrown, solution.Failure.Exception);
        Near(Math.Exp(-1), solution.At(1)[0], 1e-5);
    }

    [Fact]
    public void CancellationEndsTheRunAfterTheStep()
    {
        using var source = new CancellationTokenSource();
        var problem = new OdeProblem([1], (t, y, dy) =>
        {
            dy[0] = -y[0];
            if (t > 3)
            {
                source.Cancel();
            }
        });

        Solution solution = problem.Solve(0, 20, new SolveOptions { CancellationToken = source.Token });

        Assert.Equal(SolveStatus.Cancelled, solution.Status);
        Near(Math.Exp(-solution.Failure.Time), solution.Partial.Final[0], 1e-5);
    }

    [Fact]
    public void LimitsOnStepsAndDigitsHaveTheirOwnStatus()
    {
        var problem = new OdeProblem([1, 0, 0], Robertson);

        Solution limited = problem.Solve(0, 1e5, new SolveOptions { MaxSteps = 7 });

        Assert.Equal((SolveStatus.TooManySteps, 7), (limited.Status, limited.Statistics.Steps));
        Assert.Equal(SolveStatus.ToleranceTooSmall, problem.Solve(0, 1, Using("auto", 1e-20, 1e-30)).Status);
    }

    [Fact]
    public void ADelegateThatSlidesAlongAHiddenJumpDoesNotCrawlForEver()
    {
        Solution solution = new OdeProblem([2], (t, y, dy) => dy[0] = 0.5 - Math.Sign(y[0]))
            .Solve(0, 100, new SolveOptions { OutputTimes = [100] });

        Assert.Equal(4, solution.Failure.Time, 0.01);
        Assert.InRange(solution.Statistics.Steps, 1, 100_000);
    }

    [Fact]
    public void BadArgumentsThrow()
    {
        var problem = new OdeProblem([1, 0, 0], Robertson);

        var outside = Assert.Throws<ArgumentException>(() => problem.Solve(0, 9, new() { OutputTimes = [17.5] }));
        Assert.Contains("17.5", outside.Message);
        Assert.Throws<ArgumentException>(() => problem.Solve(0, 1, new() { RelativeTolerance = -1 }));
        Assert.Throws<ArgumentException>(() => problem.Solve(0, 1, new() { AbsoluteTolerances = [1] }));
        Assert.Throws<ArgumentException>(() => problem.Solve(double.NaN, 1));
        Assert.Throws<ArgumentException>(() => problem with { Mass = MassMatrix.Diagonal(1, 1) });
        Assert.Throws<ArgumentException>(() => new OdeProblem([double.NaN], Robertson));
    }
}
