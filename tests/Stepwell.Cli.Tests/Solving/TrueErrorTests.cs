using System.Text.Json;

namespace Stepwell.Cli.Tests;

public sealed class TrueErrorTests : IDisposable
{
    private readonly Scratch scratch = new();

    private string Spring => scratch.Write("spring.ivp", "state x = 1, v = 0\nx' = v\nv' = -x\ntime 0 to 300");

    private string[] Rough => [Spring, "--method", "bdf", "--rtol", "1e-5", "--atol", "1e-5", "--at", "300"];

    private JsonElement Estimate =>
        JsonElement.Parse(File.ReadAllText(scratch["stats.json"])).GetProperty("estimatedError");

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void TheSummaryAndTheStatsHaveTheEstimate()
    {
        ToolResult result = Tool.Run(["solve", .. Rough, "--stats", scratch["stats.json"]]).Succeeded();

        Assert.Contains("estimated error", result.Messages);
        Assert.InRange(Estimate.GetDouble() / Error(result.Rows[^1][1], result.Rows[^1][2]), 0.1, 10);
    }

    [Fact]
    public void FixedStepsHaveOneUnlessTheModelIsLarge()
    {
        string[] steps = ["--method", "rk4", "--step", "0.1", "--at", "300", "--stats", scratch["stats.json"]];
        string large = scratch.Write("large.ivp", "state u[i] = 1 for i in 0..1000; u[i]' = -u[i] for i in 0..1000");

        double[] row = Tool.Run(["solve", Spring, "--atol", "1e-6", .. steps]).Succeeded().Rows[^1];
        Assert.Equal(1, Estimate.GetDouble() / Error(row[1], row[2]), 0.5);

        ToolResult result = Tool.Run(["solve", large, "--to", "300", .. steps]).Succeeded();
        Assert.Contains("error not estimated", result.Messages);
        Assert.Equal(JsonValueKind.Null, Estimate.ValueKind);
    }

    [Fact]
    public void GlobalControlBoundsTheRowsOfASolveAndOfASweep()
    {
        double[] solved = Tool.Run(["solve", .. Rough, "--control", "global"]).Succeeded().Rows[^1];
        string[] swept = Tool.Run(["sweep", .. Rough, "--control", "global", "--vary", "x=1,1"])
            .Succeeded().Lines[^1].Split(',');

        Assert.InRange(Error(solved[1], solved[2]), 0, 1e-5);
        Assert.Equal(solved[1], double.Parse(swept[3], System.Globalization.CultureInfo.InvariantCulture), 1e-6);
    }

    [Fact]
    public void GlobalControlWritesNoRowWhereDoublesCannotGiveIt()
    {
        string saddle = scratch.Write("saddle.ivp", "state x = 0, v = 2\nx' = v\nv' = -sin(x)\ntime 0 to 60");

        ToolResult result = Tool.Run("solve", saddle, "--control", "global", "--every", "10");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("cannot be held within 1E-06 in double precision", result.Messages);
        Assert.Empty(result.Rows);
    }

    [Theory]
    [InlineData("--step", "0.1")]
    [InlineData("--periodic", "6")]
    [InlineData("--checkpoint", "run.ckpt")]
    public void GlobalControlIsRefusedWhereItCannotWork(string flag, string value) =>
        Tool.Run("solve", Spring, "--control", "global", flag, flag == "--checkpoint" ? scratch[value] : value)
            .Refused("--control", flag);

    private static double Error(double x, double v) => Math.Max(
        Math.Abs(x - Math.Cos(300)) / (1 + Math.Abs(Math.Cos(300))),
        Math.Abs(v + Math.Sin(300)) / (1 + Math.Abs(Math.Sin(300))));
}
