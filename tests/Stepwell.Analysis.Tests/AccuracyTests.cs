using System.Text.Json;

namespace Stepwell.Analysis.Tests;

public class AccuracyTests
{
    private static readonly OdeProblem Oscillator = OdeProblem.Parse("state x = 1, v = 0\nx' = v\nv' = -x");

    [Theory]
    [InlineData("bdf", null, 1e-4)]
    [InlineData("radau", null, 1e-7)]
    [InlineData("backward-euler", 0.01, 1e-6)]
    [InlineData("gauss6", 0.1, 1e-6)]
    public void TheEstimateIsTheDistanceFromTheClosedForm(string method, double? step, double tolerance)
    {
        var options = new SolveOptions
        {
            Method = Method.Named(method),
            FixedStep = step,
            RelativeTolerance = tolerance,
            AbsoluteTolerance = tolerance,
        };
        Solution solution = Oscillator.Solve(0, 50, options);
        double truth = solution.Times.Zip(solution.States, (t, y) =>
            Math.Max(Miss(y[0], Math.Cos(t)), Miss(y[1], -Math.Sin(t)))).Max();
        var error = GlobalError.Of(Oscillator, 0, 50, options);
        Assert.True(error.IsResolved);
        Assert.InRange(error.Estimate / truth, 0.8, 1.25);

        static double Miss(double y, double exact) => Math.Abs(y - exact) / (1 + Math.Abs(exact));
    }

    [Theory]
    [InlineData("oregonator", 1e-3)]
    [InlineData("oregonator", 1e-7)]
    [InlineData("robertson", 1e-5)]
    [InlineData("transistor", 1e-4)]
    [InlineData("ringmodulator", 1e-3)]
    public void TheEstimateAgreesWithIndependentReferences(string name, double tolerance)
    {
        var problem = OdeProblem.Load(Repository.Shared($"problems/{name}.ivp"));
        using var file = JsonDocument.Parse(File.ReadAllText(Repository.Shared($"problems/{name}.json")));
        double scale = file.RootElement.GetProperty("scale").GetDouble();
        var options = new SolveOptions
        {
            RelativeTolerance = tolerance,
            AbsoluteTolerance = tolerance * scale,
            OutputTimes = file.RootElement.GetProperty("times").Deserialize<double[]>(),
        };
        double truth = problem.Solve(options).States.SelectMany(row => row)
            .Zip(file.RootElement.GetProperty("values").Deserialize<double[][]>().SelectMany(row => row))
            .Max(pair => Math.Abs(pair.First - pair.Second) / (scale + Math.Abs(pair.Second)));
        (double from, double to) = problem.Interval.Value;
        Assert.InRange(GlobalError.Of(problem, from, to, options).Estimate / truth, 0.5, 2);
    }

    [Theory]
    [InlineData("v = -0.8*v")]
    [InlineData("stop")]
    public void TheJumpAtAnEventIsNoError(string action)
    {
        var ball = OdeProblem.Parse($"state x = 1, v = 0\nx' = v\nv' = -9.81 - v\nwhen x < 0: {action}");
        Assert.InRange(
            GlobalError.Of(ball, 0, 1.2, new SolveOptions { AbsoluteTolerance = 1e-6 }).Estimate, 1e-14, 1e-4);
    }

    [Fact]
    public void UnderChaosTheEstimateSaysThatItIsRough()
    {
        var lorenz =
            OdeProblem.Parse("state x = 1, y = 1, z = 1\nx' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z");
        var error = GlobalError.Of(lorenz, 0, 80,
            new SolveOptions { RelativeTolerance = 1e-10, AbsoluteTolerance = 1e-9, OutputInterval = 1 });
        Assert.False(error.IsResolved);
        Assert.True(error.Estimate > 0.1);
    }

    [Theory]
    [InlineData("gauss4", 2, true)]
    [InlineData("sdirk4", 1, true)]
    [InlineData("backward-euler", 1, false)]
    public void OrderReductionOnProtheroRobinsonIsFlagged(string method, double order, bool isReduced)
    {
        var study = new ConvergenceStudy(OdeProblem.Load(Repository.File("models/prothero-robinson.ivp")), 0, 1);
        OrderObservation observation = study.HalveSteps(Method.Named(method), firstStep: 0.1, halvings: 2);
        Assert.Equal(order, observation.ObservedOrder.Value, 0.1);
        Assert.Equal(isReduced, observation.IsReduced);
    }

    [Theory]
    [InlineData("heun")]
    [InlineData("rk4")]
    [InlineData("bdf3")]
    [InlineData("radau5")]
    public void OnASmoothProblemTheFullOrderShows(string name)
    {
        OrderObservation observation = new ConvergenceStudy(Oscillator, 0, 10).HalveSteps(Method.Named(name));
        Assert.Equal(observation.Method.Order, observation.ObservedOrder.Value, 0.15);
        Assert.False(observation.IsReduced);
    }
}
