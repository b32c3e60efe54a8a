using System.Globalization;
using System.Text.Json;
using Scaling;

namespace Stepwell.Cli.Tests.Sweeping;

public sealed class SweepTests : IDisposable
{
    private const string Chain = """
        param N = 3, k = 1, half = k/2
        param g[i] = 1 for i in 1..N
        state u[i] = 1 for i in 1..N
        u[i]' = -2*half*g[i]*u[i] for i in 1..N
        output last = u[N]*N
        time 0 to 1
        """;

    private readonly Scratch scratch = new();

    private string Decay => scratch.Write("decay.ivp", "param k = 1\nstate y = 1\ny' = -k*y^2\ntime 0 to 1");

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void AWarningNamesTheMembersThatHaveLostTheirDigits()
    {
        // Below r = 1 the convection dies away, and at 28 it is chaotic.
        string lorenz = scratch.Write("lorenz.ivp", "param r = 28; state x = 1, y = 1, z = 1; time 0 to 45\n"
            + "x' = 10*(y - x); y' = x*(r - z) - y; z' = x*y - 8/3*z");

        ToolResult result = Tool.Run("sweep", lorenz, "--vary", "r=0.5,28,0.7,28").Succeeded();

        Assert.Matches("warning: members 2, 4: From t = .* two right digits", result.Messages);
        Assert.Single(result.Messages.Split('\n'), line => line.StartsWith("warning", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("k,y\n0.5,2\n3,1\n")]
    [InlineData("Rates\n\nY;K\r\n2;0,5\r\n1;3\r\n")]
    [InlineData("id,k,note,y\n7,0.5,slow,2\n8,3,fast,1\n")]
    public void EachRowOfTheFileIsAMember(string table)
    {
        ToolResult result = Tool.Run("sweep", Decay, "--members", scratch.Write("m.csv", table)).Succeeded();

        Assert.Equal("member,status,t,y", result.Lines[0]);
        Assert.Equal(["1,success,1", "2,success,1"], result.Lines[1..].Select(line => line[..line.LastIndexOf(',')]));
        AssertColumn(result, 3, 1, 0.25);
    }

    [Fact]
    public void RangesGiveAllCombinationsAndEndTheRows()
    {
        ToolResult result = Tool.Run("sweep", Decay, "--vary", "k=0.1:10:3:log", "--vary", "y=1,2").Succeeded();

        Assert.Equal("member,status,t,y,k,y(0)", result.Lines[0]);
        AssertColumn(result, 4, 0.1, 0.1, 1, 1, 10, 10);
        AssertColumn(result, 3, 1 / 1.1, 2 / 1.2, 0.5, 2 / 3.0, 1 / 11.0, 2 / 21.0);
    }

    [Fact]
    public void ColumnsMayBeElementsComputedParamsAndSizes()
    {
        string members = scratch.Write("m.csv", "N,g[2],u,half\n2,3,5,1\n4,3,7,0.5\n2,1,1,2\n");
        string model = scratch.Write("chain.ivp", Chain);
        ToolResult result =
            Tool.Run("sweep", model, "--members", members, "--select", "last", "--rtol", "1e-8").Succeeded();

        AssertColumn(result, 3, 10 * Math.Exp(-6), 28 * Math.Exp(-1), 2 * Math.Exp(-4));
        Tool.Run("sweep", model, "--members", members).Refused("N = 4", "--select");
    }

    [Fact]
    public void AMemberThatFailsHasARowAndSetsTheExitStatus()
    {
        ToolResult result = Tool.Run("sweep", Decay, "--vary", "k=1,-2,3", "--stats", scratch["s.json"]);

        Assert.Equal(1, result.ExitCode);
        Assert.Equal(["success", "blow-up", "success"], result.Lines[1..].Select(line => line.Split(',')[1]));
        AssertColumn(result, 2, 1, 0.5, 1);
        Assert.Contains("member 2:", result.Messages);
        JsonElement stats = JsonDocument.Parse(File.ReadAllText(scratch["s.json"])).RootElement;
        Assert.Equal((3, 1), (stats.GetProperty("members").GetInt32(), stats.GetProperty("failed").GetInt32()));
    }

    [Theory]
    [InlineData("k,y\n1,2\n3,\n", "m.csv:3", "empty")]
    [InlineData("y,K\n1,n/a\n", "m.csv:2", "not a finite number")]
    [InlineData("k,yy\n1,2\n", "m.csv:1:3", "'yy'")]
    [InlineData("k,K\n1,2\n", "m.csv:1:3", "twice")]
    [InlineData("1,2\n3,4\n", "m.csv", "header")]
    [InlineData("k,y\n", "m.csv", "no members")]
    public void ABadTableIsRefusedAndHarmsNoFile(string table, string place, string cause)
    {
        string rows = scratch.Write("rows.csv", "kept");
        Tool.Run("sweep", Decay, "--members", scratch.Write("m.csv", table), "--out", rows).Refused(place, cause);
        Assert.Equal("kept", File.ReadAllText(rows));
    }

    [Theory]
    [InlineData("k=1:2", "FROM:TO:COUNT")]
    [InlineData("k=0:2:3:log", "cross 0")]
    [InlineData("k=1:2:0", "count")]
    [InlineData("q=1,2", "'q'")]
    public void ABadRangeIsRefused(string range, string cause) =>
        Tool.Run("sweep", Decay, "--vary", range).Refused(cause);

    [Fact]
    public void TheSpreadIsDrawnAndTheRowsMayBeNetCdf()
    {
        string[] files = ["--plot", scratch["p.svg"], "--out", scratch["r.nc"]];
        Tool.Run(["sweep", Decay, "--vary", "k=1:3:3", "--every", "0.5", .. files]).Succeeded();

        Assert.Contains("median", File.ReadAllText(scratch["p.svg"]));
        Assert.Contains("member = 1, 1, 1, 2, 2, 2, 3, 3, 3 ;", Tool.NcDump(scratch["r.nc"]));
    }

    [Fact]
    public void RanksAndThreadsGiveTheSameOutput()
    {
        string[] sweep = ["sweep", Decay, "--vary", "k=-1.001:5:3500", "--at", "0.5,1"];
        ToolResult alone = Tool.Run([.. sweep, "--threads", "1"]);
        Assert.Equal((1, 7000), (alone.ExitCode, alone.Lines.Length));
        Assert.Equal(alone.Output, Tool.Run([.. sweep, "--threads", "3"]).Output);

        ToolResult shared = OnRanks([.. sweep, "--threads", "1"]);
        Assert.Equal((1, alone.Output), (shared.ExitCode, shared.Output));
    }

    [Fact]
    public void OneRankReportsBadInput()
    {
        ToolResult result = OnRanks(["sweep", Decay, "--vary", "q=1,2"]);

        result.Refused("'q'");
        Assert.Equal(1, result.Messages.AsSpan().Count("error: "));
    }

    private static void AssertColumn(ToolResult result, int column, params double[] expected) => Assert.Equal(
        expected,
        result.Lines[1..].Select(line => double.Parse(line.Split(',')[column], CultureInfo.InvariantCulture)),
        (a, b) => Math.Abs(a - b) <= 1e-5 * Math.Abs(a));

    /// <summary>With a terminal that has escape codes, which must not get into the rows.</summary>
    private ToolResult OnRanks(string[] args)
    {
        Assert.SkipUnless(MpiLauncher.IsInstalled, "needs Open MPI's mpirun");
        string[] launch = [.. MpiLauncher.Command(3).Select(word => word.Replace("TERM=dumb", "TERM=xterm"))];
        return Tool.Launch(scratch.Folder, launch[0], [.. launch[1..], "dotnet", Tool.Assembly, .. args]).Finish();
    }
}
