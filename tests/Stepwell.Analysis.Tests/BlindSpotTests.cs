namespace Stepwell.Analysis.Tests;

/// <summary>
/// Runs that are wrong where no guard of the solver can help, and that a tighter tolerance would repeat.
/// </summary>
public class BlindSpotTests
{
    [Theory]
    [InlineData(37.3)]
    [InlineData(81.9)]
    public void APulseInADelegateIsFound(double time)
    {
        var problem = new OdeProblem([1], (t, _, dy) => dy[0] = Math.Abs(t - time) < 0.01 ? 50 : 0);
        var options = new SolveOptions { OutputTimes = [100] };
        Assert.Equal(1, problem.Solve(0, 100, options).Final[0]);

        Assert.Equal(0.5, GlobalError.Of(problem, 0, 100, options).Estimate, 0.01);
    }

    [Fact]
    public void APopulationThatReturnsFromBelowAtolIsFound()
    {
        // It falls to 2e-22, and is back at 1 in the end.
        var problem = new OdeProblem([1], (t, y, dy) => dy[0] = 100 * (t - 1) * y[0]);
        var options = new SolveOptions { Method = Method.Bdf, AbsoluteTolerance = 1e-6, OutputTimes = [2] };
        double truth = Math.Abs(problem.Solve(0, 2, options).Final[0] - 1) / 2;

        Assert.Equal(truth, GlobalError.Of(problem, 0, 2, options).Estimate, 1e-5 + (0.01 * truth));
    }

    [Theory]
    [InlineData("")]
    [InlineData("output amount = 1e21*x")]
    public void AStateFarBelowAtolIsNotVouchedFor(string output)
    {
        var problem = OdeProblem.Parse($"state x = 0; x' = 1e-21*(1 + sin(5*t)) - x; {output}");
        var options = new SolveOptions { Method = Method.Named("forward-euler"), FixedStep = 0.5 };

        var error = GlobalError.Of(problem, 0, 10, options with { AbsoluteTolerance = 1e-9 });

        Assert.True(output == ""
            ? error.Warning.Contains("x has no right digit")
            : error is { Output: 0, Estimate: > 0.1 });
    }

    [Fact]
    public void AnOutputThatIsZeroOnPaperIsNoError()
    {
        var problem = OdeProblem.Parse("state a = 1, b = 0; a' = -a; b' = a; output drift = a + b - 1");

        var error = GlobalError.Of(problem, 0, 5);

        Assert.Null(error.Warning);
        Assert.InRange(error.Estimate, 0, 1e-5);
    }

    [Fact]
    public void TheTimesOfEventsAreCompared()
    {
        // Euler's steps of 0.1 cross one half between 0.9^6 and 0.9^7, and the solution does at ln 2.
        var problem = OdeProblem.Parse("state x = 1; x' = -x; when x < 0.5: stop");
        var options = new SolveOptions { Method = Method.Named("forward-euler"), FixedStep = 0.1 };
        double stop = problem.Solve(0, 5, options).Times[^1];

        Assert.InRange(stop, 0.6, 0.68);
        Assert.Equal(Math.Log(2) - stop, GlobalError.Of(problem, 0, 5, options).EventTimeError.Value, 1e-7);
    }

    [Fact]
    public void AnEventThatIsMissedIsCountedThoughTheRowsAreRight()
    {
        // Implicit Euler damps the swing, which then no longer reaches the mark.
        var problem = new OdeProblem([0, 1], (_, y, dy) => (dy[0], dy[1]) = (y[1], -y[0]))
        {
            Events = [new OdeEvent((_, y) => y[0] - 0.999, Crossing.Rising)],
        };
        var options = new SolveOptions { Method = Method.Named("backward-euler"), FixedStep = 0.01 };

        Assert.Contains("events is 0, but 1", GlobalError.Of(problem, 0, 3, options).Warning);
    }

    [Fact]
    public void DigitsThatEveryRunLosesAreNotVouchedFor()
    {
        var problem = OdeProblem.Parse("param b = 1e17; state x = 1; x' = b - (b + x)");

        Assert.Contains("loses in every run", GlobalError.Of(problem, 0, 1).Warning);
    }

    [Fact]
    public void ReferencesThatFailGiveNoEstimate()
    {
        // The fixed steps pass over the pole at t = 1.
        var problem = new OdeProblem([1], (_, y, dy) => dy[0] = y[0] * y[0]);
        var options = new SolveOptions { Method = Method.Named("forward-euler"), FixedStep = 0.5 };

        Assert.Throws<SolveException>(() => GlobalError.Of(problem, 0, 2, options));
    }
}
