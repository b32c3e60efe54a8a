using System.Diagnostics;
using System.Text.Json;

namespace Stepwell.Cli.Tests;

public sealed class EbmCommandTests : IDisposable
{
    private readonly Scratch scratch = new();

    private string Map => scratch.Write("map.dat", "22222222\n51155115\n55155515\n55555155\n33333333\n");

    public void Dispose() => scratch.Dispose();

    private static double[] Numbers(JsonElement array) => [.. array.EnumerateArray().Select(item => item.GetDouble())];

    private double[][] RowsOf(string file) => new ToolResult(0, File.ReadAllText(scratch[file]), "").Rows;

    [Fact]
    public void RunsWithNoArgumentsOnAnEarthLikeEarth()
    {
        ToolResult result = Tool.Run("ebm").Succeeded();
        Assert.Matches(@"Globe +1[45]\.\d+ ", result.Output);
        Assert.Contains("North", result.Output);
        Assert.Matches(@"Equilibrium after \d model years", result.Messages);
    }

    [Fact]
    public void TheSunTheOrbitAndCo2HaveTheirClosedFormEffects()
    {
        JsonElement Run(params string[] flags) =>
            Tool.Run(["ebm", "--geography", Map, "--json", .. flags]).Succeeded().Json;
        double Mean(params string[] flags) => Run(flags).GetProperty("annualMean").GetDouble();

        Assert.Equal(5.35 * Math.Log(2) / 2.15, Mean("--co2", "630") - Mean(), 1e-7);
        Assert.Equal(-210.3 / 2.15, Mean("--solar-constant", "0"), 1e-7);
        Assert.Equal(
            0, Run("--obliquity", "0", "--eccentricity", "0").GetProperty("seasonalRangeNorth").GetDouble(), 1e-7);
    }

    [Fact]
    public void FilesHoldWhatTheJsonDoes()
    {
        string[] run = ["ebm", "--geography", Map, "--steps-per-year", "12", "--json"];
        JsonElement json =
            Tool.Run([.. run, "--out", scratch["a.csv"], "--map", scratch["map.csv"], "--plot", scratch["a.svg"]])
            .Succeeded().Json;
        Assert.Equal(Numbers(json.GetProperty("cycle")), RowsOf("a.csv").Select(row => row[1]));
        Assert.Equal([-90, 135, 3], RowsOf("map.csv")[^1][..3]);
        Assert.Contains("Seasonal range", File.ReadAllText(scratch["a.svg"]));

        Tool.Run([.. run, "--out", scratch["a.nc"]]).Succeeded();
        string dump = Tool.NcDump("-v", "global_mean", "-p", "8,8", scratch["a.nc"]);
        Assert.Contains("temperature(time, lat, lon)", dump);
        Assert.Contains($"global_mean = {json.GetProperty("cycle")[0].GetDouble():G8}", dump);
    }

    [Fact]
    public void BadInputIsRefusedWithItsCause()
    {
        Tool.Run("ebm", "--method", "forward-euler").Refused("unstable", "70.", "backward-euler");
        Tool.Run("ebm", "--geography", scratch.Write("bad.dat", "2222\n1591\n3333")).Refused("bad.dat:2:3", "'9'");
        Tool.Run("ebm", "--co2", "400", "--co2-series", Map).Refused("do not go together");
        Tool.Run("ebm", "--co2", "0").Refused("positive");
    }

    [Fact]
    public void ARunThatIsKilledAndResumedGivesTheSameFile()
    {
        string record = scratch.Write("co2.csv", "year,ppm\n1700,280\n2300,900\n");
        string[] run =
            ["ebm", "--geography", Map, "--co2-series", record, "--search", "spin-up", "--checkpoint-every", "0"];
        string checkpoint = scratch["run.ckpt"];
        using (Process process = Tool.Start(scratch.Folder, [.. run, "--checkpoint", checkpoint]))
        {
            SpinWait.SpinUntil(() => File.Exists(checkpoint) || process.HasExited);
            process.Kill();
            process.WaitForExit();
        }

        Tool.Run([.. run[..^2], "--resume", checkpoint, "--out", scratch["resumed.csv"]]).Succeeded();
        Tool.Run([.. run[..^2], "--out", scratch["whole.csv"]]).Succeeded();
        Assert.Equal(601, RowsOf("whole.csv").Length);
        Assert.Equal(File.ReadAllText(scratch["whole.csv"]), File.ReadAllText(scratch["resumed.csv"]));
        Tool.Run([.. run, "--resume", checkpoint, "--obliquity", "22"]).Refused("another geography, sun, orbit or CO2");
    }
}
