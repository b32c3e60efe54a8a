using static Stepwell.Expr;

namespace Stepwell.Tests.Models;

public class ModelBuilderTests
{
    private static readonly SolveOptions Tight = new() { RelativeTolerance = 1e-10, AbsoluteTolerance = 1e-12 };

    [Fact]
    public void RecordedLinesGiveTheExactJacobian()
    {
        OdeProblem problem = OdeProblem.Record([1, 0, 0], (t, y, dy) =>
        {
            dy[0] = (-0.04 * y[0]) + (1e4 * y[1] * y[2]);
            dy[2] = 3e7 * y[1] * y[1];
            dy[1] = -dy[0] - dy[2];
        });
        (SparsityPattern pattern, double[] values) = problem.Linearize(0, [1, 2, 3]);
        Assert.Equal(-3e4 - 1.2e8, values[pattern.IndexOf(1, 1)]);
        Assert.Equal(-1, pattern.IndexOf(2, 0));

        // Hairer and Wanner's reference for Robertson's problem at t = 40.
        Assert.Equal(0.7158270687, problem.Solve(0, 40, Tight).Final[0], 1e-9);
    }

    [Fact]
    public void ABriefRecordedPulseIsFound()
    {
        OdeProblem problem = OdeProblem.Record([0], (t, y, dy) => dy[0] = If((t > 1e5) & (t < 1e5 + 1), 3, 0));
        Assert.Equal(3, problem.Solve(0, 1e7).Final[0], 1e-8);
    }

    [Fact]
    public void ABallBouncesAndStops()
    {
        var model = new ModelBuilder();
        Expr g = model.Parameter("g", 2);
        Expr height = model.State("height", g / 2), speed = model.State("speed", 0), count = model.State("count", 0);
        model.Derivative(speed, -g);
        model.Derivative(height, speed);
        model.Derivative(count, 0);
        model.When(height < 0, (speed, -0.5 * speed), (count, count + 1));
        model.StopWhen(count >= 2);
        model.Output("energy", (g * height) + (Pow(speed, 2) / 2));
        model.Interval(0, 10);
        Solution solution = model.Build().Solve(Tight);
        Assert.Equal(2, solution.Times[^1], 1e-8);
        Assert.Equal(0.125, solution.Outputs[^1][0], 1e-8);
    }

    [Fact]
    public void MassRowsAndAlgebraicEquationsAreSolved()
    {
        var model = new ModelBuilder();
        Expr x = model.State("x", 1, nonNegative: true), z = model.State("z", 1, absoluteTolerance: 1e-13);
        model.Algebraic(z - x);
        model.Equation([(1, x), (2, z), (1, x)], -x);
        Assert.Equal(Math.Exp(-0.5), model.Build().Solve(0, 2, Tight).Final[1], 1e-8);
    }

    [Fact]
    public void ASeriesServesRecordedModelsAndDelegates()
    {
        var rate = new Series([0, 1, 3], [4, 0, 1], hold: true, period: 4);
        var byDelegate = new OdeProblem([0], (t, y, dy) => dy[0] = rate.At(t)) { JumpTimes = rate.KnotsBetween(0, 40) };
        OdeProblem recorded = OdeProblem.Record([0], (t, y, dy) => dy[0] = rate.At(t));
        Assert.Equal(50, byDelegate.Solve(0, 40).Final[0], 1e-8);
        Assert.Equal(50, recorded.Solve(0, 40).Final[0], 1e-8);
    }

    [Fact]
    public void MistakesAreRefused()
    {
        var model = new ModelBuilder();
        Expr x = model.State("x", 1);
        Assert.Throws<ArgumentException>(() => model.Parameter("x", 1));
        Assert.Throws<ArgumentException>(() => model.State("y", x));
        Assert.Throws<ArgumentException>(() => model.Derivative(2 * x, 0));
        Assert.Throws<InvalidOperationException>(() => x + new ModelBuilder().Time);
        Assert.Contains("'x' has no equation", Assert.Throws<InputException>(model.Build).Message);
    }
}
