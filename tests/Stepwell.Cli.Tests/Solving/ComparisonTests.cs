using System.Text.Json;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Tests;

public sealed class ComparisonTests : IDisposable
{
    private readonly Scratch scratch = new();

    private string Decay => scratch.Write("decay.ivp", "state y = 1; y' = -3*y; time 0 to 4");

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void EachMethodWritesTheRowsThatItWritesAlone()
    {
        string[] Lines(params string[] more) => Tool.Run(["solve", Decay, "--step", "1", .. more]).Succeeded().Lines;

        string[] all = Lines("--method", "forward-euler,theta", "--method", "radau5", "--theta", "1");

        Assert.Equal("method,t,y", all[0]);
        Assert.Equal(("forward-euler,4,16", "theta,4,0.00390625"), (all[5], all[10]));
        Assert.Equal(Lines("--method", "radau5").Skip(1).Select(line => "radau5," + line), all[11..]);
    }

    [Fact]
    public void AMethodThatFailsStopsNoOther()
    {
        ToolResult result = Tool.Run(
            "solve", "robertson", "--to", "40", "--max-steps", "300", "--method", "tsit5,radau",
            "--stats", scratch["s.json"], "--plot", scratch["p.svg"]);
        JsonElement stats = JsonDocument.Parse(File.ReadAllText(scratch["s.json"])).RootElement;
        string Of(int run, string field) => stats.GetProperty("runs")[run].GetProperty(field).GetString();

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("error: tsit5: ", result.Messages);
        Assert.StartsWith("radau,40,0.7158", result.Lines[^1]);
        Assert.Equal(("tsit5", "success"), (Of(0, "name"), Of(1, "status")));
        Assert.NotEqual("success", Of(0, "status"));
        Assert.Equal(Of(0, "status"), stats.GetProperty("status").GetString());
        Assert.Contains("tsit5 (stopped)", File.ReadAllText(scratch["p.svg"]));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ARunThatBlowsUpDoesNotSetTheScale(bool isTrusted)
    {
        var picture = new ComparisonPlot();
        foreach (double factor in new[] { -1e10, -0.5 })
        {
            var plot = new SolutionPlot(new Columns(["y"], [], null));
            Enumerable.Range(0, 30).ToList().ForEach(n => plot.Add(n, [Math.Pow(factor, n)]));
            picture.Add($"{factor}", 0, plot, hasFinished: true, isTrusted);
        }

        using ScottPlot.Plot drawn = Assert.Single(picture.Panels("")).ToPlot();
        Assert.InRange(drawn.Axes.Left.Max, 1, 2);
        Assert.InRange(drawn.Axes.Left.Min, -2, -0.5);
    }

    [Fact]
    public void NetCdfNumbersTheRuns()
    {
        Tool.Run("solve", Decay, "--at", "1,2", "--method", "tsit5,bdf", "--out", scratch["r.nc"]).Succeeded();

        string dump = Tool.NcDump(scratch["r.nc"]);
        Assert.Contains("method = 1, 1, 2, 2 ;", dump);
        Assert.Contains("1: tsit5, 2: bdf", dump);
    }

    [Theory]
    [InlineData("--method rk4,rk4", "'rk4' is given 2 times")]
    [InlineData("--method rk4,rk5", "no method 'rk5'")]
    [InlineData("--method rk4,bdf7 --step 1", "not zero-stable")]
    [InlineData("--method rk4,heun --theta 1", "--theta belongs")]
    [InlineData("--method rk4,heun --checkpoint FILE", "holds one run")]
    [InlineData("--method rk4,heun --checkpoint-every 1", "needs --checkpoint")]
    [InlineData("--newton full,fast", "not 'fast'")]
    [InlineData("--newton-history FILE.csv --checkpoint FILE", "do not go together")]
    public void AMistakeInAnyRunIsFoundBeforeTheFirst(string flags, string phrase) =>
        Tool.Run(["solve", Decay, .. flags.Split(' ').Select(word => word.Replace("FILE", scratch["file"]))])
            .Refused(phrase);
}
