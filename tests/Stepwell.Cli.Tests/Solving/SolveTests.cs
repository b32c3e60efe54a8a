using System.Text.Json;
using System.Xml.Linq;
using Stepwell.Cli.Files;

namespace Stepwell.Cli.Tests;

public sealed class SolveTests : IDisposable
{
    private const string Decay = """
        param k = 2
        state x = 1, v = 3
        x' = -k*x
        v' = 0
        output twice = 2*x
        time 0 to 1
        """;

    // x = 1/(1 - t), which ends at t = 1.
    private const string BlowUp = "state x = 1\nx' = x^2\ntime 0 to 2";

    private const string Grid = """
        state w[i,j] = 10*i + j, z[i,j] = 0 for i in 1..2, j in 0..2
        w[i,j]' = 0 for i in 1..2, j in 0..2
        z[i,j]' = 1 for i in 1..2, j in 0..2
        time 0 to 1
        """;

    private readonly Scratch scratch = new();

    public static TheoryData<string> Bundled => [.. BundledModels.Names];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("--at 0.5,1", 2, 1, new[] { 0.5, 1 })]
    [InlineData("--every 0.4", 2, 1, new[] { 0, 0.4, 0.8, 1 })]
    [InlineData("--set k=5 --set x=3 --at 1", 5, 3, new[] { 1.0 })]
    [InlineData("--to -1 --at -1,-0.5 --method bdf --rtol 1e-9", 2, 1, new[] { -0.5, -1 })]
    [InlineData("--to 0", 2, 1, new[] { 0.0 })]
    [InlineData("--at 1 --method radau --newton full --linear-solver dense --initial-step 1e-3", 2, 1, new[] { 1.0 })]
    public void RowsFollowTheClosedForm(string flags, double rate, double start, double[] times)
    {
        ToolResult result = Solve(Decay, flags).Succeeded();

        Assert.Equal("t,x,v,twice", result.Lines[0]);
        Assert.Equal(times, result.Rows.Select(row => row[0]));
        Assert.All(result.Rows, row => Assert.Equal(1, row[1] / (start * Math.Exp(-rate * row[0])), 1e-4));
        Assert.All(result.Rows, row => Assert.Equal(2 * row[1], row[3]));
    }

    [Theory]
    [InlineData("--method theta --theta 0", 0.5)]
    [InlineData("--theta 0.5", 0.6)]
    [InlineData("--theta 1", 2.0 / 3)]
    public void FixedStepsMultiplyByTheStabilityFunction(string flags, double factor)
    {
        double[][] rows = Solve(Decay, flags + " --step 0.25").Succeeded().Rows;

        Assert.Equal(5, rows.Length);
        Assert.Equal(Math.Pow(factor, 4), rows[4][1], 1e-12);
    }

    [Fact]
    public void AMethodMayComeFromAFile()
    {
        string heun = scratch.Write("heun.json", """{"A": [[0, 0], [1, 0]], "b": ["1/2", "1/2"]}""");

        Assert.Equal(0.625, Solve(Decay, "--step 0.25 --method", heun).Succeeded().Rows[1][1], 1e-15);
    }

    [Fact]
    public void RobertsonMeetsItsPublishedValues()
    {
        // Hairer and Wanner's reference solution at t = 40.
        double[] row = Tool.Run("solve", "robertson", "--at", "40", "--rtol", "1e-9", "--atol", "1e-14").Rows[0];

        Assert.Equal(0.7158270687, row[1], 1e-8);
        Assert.Equal(9.185534765e-6, row[2], 1e-12);
    }

    [Theory]
    [MemberData(nameof(Bundled))]
    public void EveryBundledModelIsListedAndSolves(string name)
    {
        Assert.Contains(name, Tool.Run("models").Output);
        Assert.StartsWith("t,", Tool.Run("solve", name).Succeeded().Output);
    }

    [Fact]
    public void RepeatsChangeNeitherRowsNorWork()
    {
        ToolResult once = Tool.Run("solve", "robertson", "--stats", scratch["once.json"]).Succeeded();
        ToolResult often = Tool.Run("solve", "robertson", "--stats", scratch["often.json"], "--repeat", "3");

        Assert.Equal(once.Output, often.Output);
        (JsonElement first, JsonElement third) = (Stats("once.json"), Stats("often.json"));
        string[] work = ["steps", "rejectedSteps", "rhsEvaluations", "jacobianEvaluations", "factorizations",
            "newtonIterations", "linearIterations", "threads", "method", "status"];
        Assert.All(work, field => Assert.Equal($"{first.GetProperty(field)}", $"{third.GetProperty(field)}"));
        Assert.Equal("success", third.GetProperty("status").GetString());
        Assert.Equal(once.Rows.Length - 1, third.GetProperty("steps").GetInt32());
        double firstSeconds = third.GetProperty("firstSolveSeconds").GetDouble();
        Assert.InRange(third.GetProperty("solveSeconds").GetDouble(), 1e-9, firstSeconds);
        Assert.True(third.GetProperty("setupSeconds").GetDouble() > 0);
    }

    [Fact]
    public void AFailureKeepsTheRowsBeforeIt()
    {
        ToolResult result = Solve(BlowUp, "--at 0.5,1.5 --stats", scratch["stats.json"]);

        Assert.Equal(1, result.ExitCode);
        Assert.Equal(2, Assert.Single(result.Rows)[1], 1e-4);
        Assert.Matches(@"error: .*\bx\b", result.Messages);
        Assert.NotEqual("success", Stats("stats.json").GetProperty("status").GetString());
    }

    [Theory]
    [InlineData("--at 5", "5")]
    [InlineData("--at 1 --every 1", "do not go together")]
    [InlineData("--set k", "NAME=VALUE")]
    [InlineData("--set k=fast", "--set k needs a finite number")]
    [InlineData("--set kk=1", "kk")]
    [InlineData("--method raduu", "radau")]
    [InlineData("--method bdf --theta 1", "--theta belongs to")]
    [InlineData("--method missing.json", "missing.json")]
    [InlineData("--rtol 0 --atol 0", "tolerances")]
    [InlineData("--select twise", "Did you mean 'twice'?")]
    [InlineData("--resume missing.ckpt", "no checkpoint")]
    [InlineData("--plot missing/picture.png", "folder does not exist")]
    public void BadUsageLeavesAnExistingOutputAlone(string flags, string explanation)
    {
        Solve(Decay, flags + " --out", scratch.Write("rows.csv", "precious")).Refused(explanation);

        Assert.Equal("precious", File.ReadAllText(scratch["rows.csv"]));
    }

    [Fact]
    public void AStartThatFailsLeavesAnExistingOutputAlone()
    {
        ToolResult result = Solve("state x = 1\n0 = x^2 + 1", "--to 1 --out", scratch.Write("rows.csv", "precious"));

        Assert.NotEqual(0, result.ExitCode);
        Assert.Equal("precious", File.ReadAllText(scratch["rows.csv"]));
    }

    [Fact]
    public void MistakesInTheModelAreLocated()
    {
        Solve("state x = 1\nx' = -y", "--to 1").Refused("model.ivp", "x' = -y");
        Solve("state x = 1\nx' = -x", "--rtol 1e-3").Refused("--to");
        Tool.Run("solve", scratch["model"]).Refused("Did you mean", "model.ivp");
        Tool.Run("solve", "robertsen").Refused("Did you mean 'robertson'?");
    }

    [Fact]
    public void SelectPicksColumnsAndWholeArrays() => Assert.Equal(
        ["t,\"z[2,1]\",\"w[1,0]\",\"w[1,1]\",\"w[1,2]\",\"w[2,0]\",\"w[2,1]\",\"w[2,2]\"", "0,0,10,11,12,20,21,22"],
        Solve(Grid, "--at 0 --select z[2,1],w").Succeeded().Lines);

    [Fact]
    public void InNetCdfAnArrayIsOneVariable()
    {
        Solve(Grid, "--at 0,1 --out", scratch["grid.nc"]).Succeeded();

        string dump = string.Concat(Tool.NcDump("-p", "6,6", scratch["grid.nc"]).Split());
        string[] expected =
            ["doublew(t,i,j);", "t=0,1;", "j=0,1,2;", "w=10,11,12,20,21,22,10,", "z=0,0,0,0,0,0,1,1,1,1,1,1;"];
        Assert.All(expected, part => Assert.Contains(part, dump));
    }

    [Theory]
    [InlineData(Decay, "twice")]
    [InlineData("state u[i] = i for i in 1..900\nu[i]' = -u[i] for i in 1..900", "u[i] over time")]
    [InlineData("state u[i,j] = i for i in 1..9, j in 1..4\nu[i,j]' = j for i in 1..9, j in 1..4", "u[i,j] at t = 1")]
    [InlineData("state u[i,j,k] = k for i in 1..3, j in 1..3, k in 1..3\n"
        + "u[i,j,k]' = j for i in 1..3, j in 1..3, k in 1..3", "u[i,j,2] at t = 1")]
    public void PicturesSuitTheShapeOfTheModel(string model, string label)
    {
        Solve(model, "--to 1 --plot", scratch["picture.svg"]).Succeeded();

        Assert.Contains(label, XDocument.Load(scratch["picture.svg"]).Root.Value);
    }

    [Fact]
    public void OutputsCanBeInterpolatedForPictures()
    {
        OdeProblem problem = OdeProblem.Parse(Decay);
        Integrator integrator = problem.CreateIntegrator(0, 1);
        integrator.Step();
        double[] state = new double[2], outputs = new double[1];

        integrator.Interpolate(integrator.Time / 2, state, outputs);

        Assert.Equal(2 * Math.Exp(-integrator.Time), outputs[0], 1e-5);
    }

    private ToolResult Solve(string model, string flags, params string[] paths) =>
        Tool.Run(["solve", scratch.Write("model.ivp", model), .. flags.Split(' '), .. paths]);

    private JsonElement Stats(string name) => JsonDocument.Parse(File.ReadAllText(scratch[name])).RootElement;
}
