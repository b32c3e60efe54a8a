using System.Globalization;

namespace Stepwell.Cli.Tests;

public sealed class NewtonHistoryTests : IDisposable
{
    private const string Cubic = "state y = 1; y' = -y^3; time 0 to 1";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    // One step of backward Euler solves g(y) = y + y³ - 1 = 0 from y = 1. Full Newton's residuals then go as
    // r' = g''/(2 g'²) r² at the root, and simplified Newton's as r' = (1 - g'(root)/g'(1)) r.
    [Fact]
    public void ResidualsFallQuadraticallyOrLinearlyWithTheConstantsOfTheTheory()
    {
        const double Root = 0.6823278038280193, Slope = 1 + (3 * Root * Root), Tolerance = 1e-3;
        Tool.Run(
            "solve", scratch.Write("cubic.ivp", Cubic), "--method", "backward-euler", "--step", "1", "--rtol", "0",
            "--atol", "1e-3", "--newton", "full,simplified", "--newton-history", scratch["n.csv"]).Succeeded();
        ILookup<string, double> residuals = File.ReadLines(scratch["n.csv"]).Skip(1).Select(line => line.Split(','))
            .ToLookup(cells => cells[0], cells => Tolerance * double.Parse(cells[4], CultureInfo.InvariantCulture));
        (double[] full, double[] simplified) = ([.. residuals["full"]], [.. residuals["simplified"]]);

        Assert.Equal(1, full[0], 1e-12);
        Assert.Equal(3 * Root / (Slope * Slope), full[4] / (full[3] * full[3]), 1e-3);
        Assert.Equal(1 - (Slope / 4), simplified[15] / simplified[14], 1e-3);
    }

    [Theory]
    [InlineData("backward-euler", "0.25")]
    [InlineData("gauss4", "0.5")]
    [InlineData("bdf2", "0.25")]
    public void TheObservedOrdersAreTwoAndOne(string method, string step)
    {
        string messages = Tool.Run(
            "solve", "vanderpol", "--set", "eps=1", "--to", "8", "--method", method, "--step", step,
            "--newton", "full,simplified", "--newton-plot", scratch["n.svg"]).Succeeded().Messages;

        Assert.Matches(@"Newton, full: .* order (1\.9|2|2\.1)\.\n", messages);
        Assert.Matches(@"Newton, simplified: .* order (0\.9|1|1\.1)\.\n", messages);
        Assert.Contains("next residual", File.ReadAllText(scratch["n.svg"]));
    }

    [Theory]
    [InlineData("radau")]
    [InlineData("bdf")]
    [InlineData("esdirk4")]
    [InlineData("gauss4")]
    public void AnObserverSeesEveryIterationAndChangesNoBit(string method)
    {
        OdeProblem problem = OdeProblem.Parse(Cubic);
        var options = new SolveOptions { Method = Method.Named(method) };
        Integrator plain = problem.CreateIntegrator(0, 9, options), watched = problem.CreateIntegrator(0, 9, options);
        List<NewtonIterate> seen = [];
        watched.NewtonObserver = seen.Add;
        plain.AdvanceTo(9);
        watched.AdvanceTo(9);

        Assert.Equal(plain.State[0], watched.State[0]);
        Assert.Equal(plain.Statistics.NewtonIterations, seen.Count);
        Assert.Equal(plain.Statistics.Steps, seen.DistinctBy(iterate => iterate.Time).Count());
    }

    [Fact]
    public void AMethodThatDoesNotIterateSaysSo()
    {
        ToolResult result = Tool.Run(
            "solve", scratch.Write("cubic.ivp", Cubic), "--method", "rodas5p", "--newton-plot", scratch["n.png"]);

        Assert.Contains("no iterations", result.Succeeded().Messages);
        Assert.False(File.Exists(scratch["n.png"]));
    }
}
