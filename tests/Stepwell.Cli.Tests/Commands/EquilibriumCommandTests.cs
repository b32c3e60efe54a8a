using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using static System.FormattableString;

namespace Stepwell.Cli.Tests.Commands;

public sealed class EquilibriumCommandTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("binding")]
    [InlineData("two-wells")]
    [InlineData("oscillator")]
    [InlineData("ocean-boxes")]
    [InlineData("snowball")]
    [InlineData("seasonal-ice")]
    [InlineData("ignition")]
    public void TheReferenceRowsComeOut(string model)
    {
        JsonElement[] cases = Cases(model);
        Assert.NotEmpty(cases);
        foreach (JsonElement expected in cases)
        {
            bool follows = expected.TryGetProperty("follow", out JsonElement name);
            ToolResult result = Run(expected, follows ? Numbers(expected, "range") : []);
            if (expected.TryGetProperty("status", out JsonElement status))
            {
                Assert.Equal((status.GetInt32(), ""), (result.ExitCode, result.Output));
                continue;
            }

            CompareAll(expected, Rows(result.Succeeded()), follows ? name.GetString() : null);
        }
    }

    [Theory]
    [InlineData("ocean-boxes")]
    [InlineData("snowball")]
    [InlineData("seasonal-ice")]
    public void TheOtherEndGivesTheSamePoints(string model)
    {
        JsonElement expected = Cases(model)[^1];
        Dictionary<string, string>[] rows = Rows(Run(expected, [.. Numbers(expected, "range").Reverse()]).Succeeded());
        CompareAll(expected, [.. rows.Reverse()], expected.GetProperty("follow").GetString());
    }

    [Fact]
    public void ARunStaysOnOneSideOfEachFoldAndJumpsOnTheOther()
    {
        var problem = OdeProblem.Load(Repository.File("models/snowball.ivp"));
        BranchPoint[] folds =
            [.. Branch.Follow(problem, "S0", 2000, 1100).Points.Where(point => point.Kind != default)];
        Assert.Equal(2, folds.Length);
        foreach ((BranchPoint fold, double outward) in folds.Zip([-1.0, 1]))
        {
            double MeanAfter(double change)
            {
                Integrator run = problem.CreateIntegrator(0);
                run.SetParameter("S0", fold.Parameter + change);
                run.SetState(fold.State);
                run.AdvanceTo(3000);
                return run.Outputs[0];
            }

            Assert.InRange(Math.Abs(MeanAfter(-0.05 * outward) - fold.Outputs[0]), 0, 1);
            Assert.InRange(Math.Abs(MeanAfter(0.05 * outward) - fold.Outputs[0]), 20, 100);
        }
    }

    [Fact]
    public void ABranchIsWrittenSummedUpAndDrawn()
    {
        string model = scratch.Write("boxes.ivp", "param h = 0\nstate x = 0\nx' = h - abs(1 - x)*x\n");
        ToolResult result = Tool.Run(
            "equilibrium", model, "--follow", "h", "--range", "-0.1,0.4",
            "--plot", scratch["a.svg"], "--stats", scratch["a.json"]).Succeeded();
        Assert.Equal("h,x,unstableModes,point,frequency", result.Lines[0]);
        Assert.Contains("A fold at h = 0.25; then unstable, with 1 growing mode.", result.Messages);
        Assert.Contains("A fold at h = 0; then stable.", result.Messages);
        Assert.Contains("unstable", File.ReadAllText(scratch["a.svg"]));
        JsonElement stats = JsonDocument.Parse(File.ReadAllText(scratch["a.json"])).RootElement;
        Assert.Equal(result.Lines.Length - 1, stats.GetProperty("points").GetInt32());
        Assert.Equal(2, stats.GetProperty("specialPoints").GetArrayLength());
    }

    [Fact]
    public void NetCdfHasARecordForEachPoint()
    {
        Tool.Run("equilibrium", "heat", "--out", scratch["rest.nc"]).Succeeded();
        Assert.Contains("row = UNLIMITED ; // (1 currently)", Tool.NcDump("-h", scratch["rest.nc"]));
    }

    [Fact]
    public void NoRestLeavesAnEarlierFileAlone()
    {
        string rows = scratch.Write("rows.csv", "earlier");
        ToolResult result = Tool.Run("equilibrium", "vanderpol", "--out", rows);
        Assert.Equal((1, "earlier"), (result.ExitCode, File.ReadAllText(rows)));
        Assert.Contains("does not come to rest", result.Messages);
    }

    [Theory]
    [InlineData("--range 0,1", "--range needs --follow")]
    [InlineData("--follow S0", "needs two values")]
    [InlineData("--follow S0 --range 1,1", "two different values")]
    [InlineData("--follow S0 --range 1,2 --set S0=3", "Keep one")]
    [InlineData("--follow S0 --range 1,2 --at 3", "outside the range")]
    [InlineData("--follow S --range 1,2", "'S'")]
    [InlineData("--follow N --range 10,20", "N")]
    public void MistakesAreNamed(string flags, string phrase) =>
        Tool.Run(["equilibrium", "snowball", .. flags.Split(' ')]).Refused(phrase);

    private static JsonElement[] Cases(string model) =>
    [
        .. JsonDocument.Parse(File.ReadAllText(Repository.Shared("climate/equilibria/expected.json"))).RootElement
            .EnumerateArray().Where(each => each.GetProperty("model").GetString() == model),
    ];

    private static double[] Numbers(JsonElement parent, string name) =>
        [.. parent.GetProperty(name).EnumerateArray().Select(number => number.GetDouble())];

    private static ToolResult Run(JsonElement expected, double[] range)
    {
        static string List(double[] numbers) => string.Join(',', numbers.Select(number => Invariant($"{number}")));
        string[] follow = range.Length == 0 ? [] :
        [
            "--follow", expected.GetProperty("follow").GetString(), "--range", List(range),
            "--at", List(Numbers(expected, "at")),
        ];
        return Tool.Run(
        [
            "equilibrium", Repository.Shared($"climate/equilibria/{expected.GetProperty("model")}.ivp"), .. follow,
            .. expected.GetProperty("more").EnumerateArray().Select(word => word.GetString()),
        ]);
    }

    private static Dictionary<string, string>[] Rows(ToolResult result)
    {
        // Only names with two indices hold a comma, and none of those is compared.
        string[] header = Regex.Split(result.Lines[0], @",(?!\d+\])");
        return [.. result.Lines.Skip(1).Select(line => header.Zip(line.Split(',')).ToDictionary())];
    }

    private static void CompareAll(JsonElement expected, Dictionary<string, string>[] rows, string followed)
    {
        JsonElement wanted = expected.GetProperty("rows");
        Assert.Equal(wanted.GetArrayLength(), rows.Length);
        Assert.All(rows, (row, k) => Compare(wanted[k], row, followed));
    }

    private static void Compare(JsonElement wanted, Dictionary<string, string> row, string followed)
    {
        double Cell(string name) => double.Parse(row[name], CultureInfo.InvariantCulture);
        Assert.Equal(wanted.GetProperty("point").GetString(), row.GetValueOrDefault("point", ""));
        foreach (JsonProperty value in wanted.GetProperty("values").EnumerateObject())
        {
            Assert.Equal(1, Cell(value.Name) / value.Value.GetDouble(), 1e-6);
        }

        foreach (string field in new[] { "parameter", "unstableModes", "frequency" })
        {
            if (wanted.TryGetProperty(field, out JsonElement number))
            {
                Assert.Equal(number.GetDouble(), Cell(field == "parameter" ? followed : field), 1e-6);
            }
        }
    }
}
