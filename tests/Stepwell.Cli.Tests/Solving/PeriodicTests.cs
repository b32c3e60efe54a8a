using System.Diagnostics;
using System.Text.Json;

namespace Stepwell.Cli.Tests;

public sealed class PeriodicTests : IDisposable
{
    private readonly Scratch scratch = new();

    private string Lake => scratch.Write("lake.ivp", "param k = 0.001\nstate x = 0\nx' = k*(5 - x) + sin(t)\n");

    private static string Period => $"{Math.Tau}";

    public void Dispose() => scratch.Dispose();

    private static double Cycle(double t) => 5 + (((0.001 * Math.Sin(t)) - Math.Cos(t)) / 1.000001);

    [Fact]
    public void WritesOnePeriodOfTheCycleFromTheStartTime()
    {
        double[][] rows = Tool.Run(
            "solve", Lake, "--periodic", Period, "--from", "2", "--every", "1", "--repeat", "2").Succeeded().Rows;
        Assert.Equal([2, 3, 4, 5, 6, 7, 8, 2 + Math.Tau], rows.Select(row => row[0]));
        Assert.All(rows, row => Assert.Equal(Cycle(row[0]), row[1], 2e-5));
    }

    [Fact]
    public void StatsCountEveryPeriodAndVerifyTheCycle()
    {
        string[] run =
            ["solve", Lake, "--periodic", Period, "--method", "backward-euler", "--step", $"{Math.Tau / 50}"];
        double[][] rows = Tool.Run([.. run, "--verify", "--stats", scratch["stats.json"]]).Succeeded().Rows;
        JsonElement stats = JsonDocument.Parse(File.ReadAllText(scratch["stats.json"])).RootElement;
        double error = rows.Max(row => Math.Abs(row[1] - Cycle(row[0])) / (1e-3 + Cycle(row[0])));
        Assert.Equal(50 * (stats.GetProperty("periods").GetInt32() + 1), stats.GetProperty("steps").GetInt32());
        Assert.Equal(1, stats.GetProperty("estimatedError").GetDouble() / error, 0.01);
    }

    [Fact]
    public void WithNoStableCycleItFailsAndLeavesTheOutputAlone()
    {
        string earlier = scratch.Write("out.csv", "kept");
        ToolResult result = Tool.Run("solve", Lake, "--periodic", Period, "--set", "k=-0.01", "--out", earlier);
        Assert.Equal(1, result.ExitCode);
        Assert.Contains("no stable cycle", result.Messages);
        Assert.Equal("kept", File.ReadAllText(earlier));
    }

    [Fact]
    public void FlagsThatDoNotFitAreRefused()
    {
        Tool.Run("solve", Lake, "--periodic", "1", "--to", "5").Refused("one period");
        Tool.Run("solve", Lake, "--to", "1", "--periodic-search", "spin-up").Refused("needs --periodic");
        Tool.Run("solve", Lake, "--periodic", "1", "--at", "2").Refused("outside");
    }

    [Fact]
    public void ASearchThatIsKilledAndResumedGivesTheSameFile()
    {
        string[] run = ["solve", Lake, "--periodic", Period, "--periodic-search", "spin-up", "--set", "k=0.003"];
        (string checkpoint, string resumed) = (scratch["run.ckpt"], scratch["resumed.csv"]);
        using (Process process = Tool.Start(
            scratch.Folder, [.. run, "--out", resumed, "--checkpoint", checkpoint, "--checkpoint-every", "0"]))
        {
            SpinWait.SpinUntil(() => File.Exists(checkpoint) || process.HasExited);
            process.Kill();
            process.WaitForExit();
        }

        Tool.Run([.. run, "--out", resumed, "--resume", checkpoint]).Succeeded();
        Assert.Equal(Tool.Run(run).Succeeded().Output, File.ReadAllText(resumed));
    }
}
