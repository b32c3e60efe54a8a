using System.Text.Json;

namespace Stepwell.Cli.Tests;

public sealed class AnalysisCommandsTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void EveryMethodIsListedWithItsUse()
    {
        JsonElement[] methods =
            [.. Tool.Run("methods", "--json").Succeeded().Json.GetProperty("methods").EnumerateArray()];
        Assert.Equal(Method.Catalogue.Select(m => m.Name), methods.Select(m => m.GetProperty("name").GetString()));
        Assert.All(methods, method => Assert.NotEmpty(method.GetProperty("goodFor").GetString()));
        Assert.Matches(@"\nbdf4 +multistep +4 +A\(73.4°\)", Tool.Run("methods").Output);
    }

    [Fact]
    public void AMethodFileIsAnalysedWithNullForWhatIsUnboundedOrMeaningless()
    {
        string file = scratch.Write("ralston.json", """{"A": [[0, 0], ["2/3", 0]], "b": [0.25, 0.75]}""");
        JsonElement json = Tool.Run("method", file, "--json", "--stencil", "1,-1,0").Succeeded().Json;
        Assert.Equal(2, json.GetProperty("order").GetInt32());
        Assert.Equal(0.5, json.GetProperty("sspCoefficient").GetDouble());
        Assert.Equal(1, json.GetProperty("courantLimits")[0].GetProperty("limit").GetDouble());
        Assert.Equal(
            [1, 1, 0.5], json.GetProperty("stabilityFunction").GetProperty("numerator").Deserialize<double[]>());
        Assert.Equal(JsonValueKind.Null, json.GetProperty("stiffLimit").ValueKind);
        Assert.Equal(JsonValueKind.Null, json.GetProperty("embeddedOrder").ValueKind);
    }

    [Fact]
    public void SeveralMethodsOfEveryKindArePrintedAndDrawn()
    {
        string output = Tool.Run(
            "method", "theta,leapfrog,imex-euler", "--theta", "0.75",
            "--plot", scratch["r.svg"], "--wave-plot", scratch["w.svg"])
            .Succeeded().Output;
        Assert.Contains("(1 + z/4) / (1 - 3 z/4)", output);
        Assert.Contains("(1 + z_slow) / (1 - z_fast)", output);
        Assert.Contains("imex-euler, fast part", File.ReadAllText(scratch["r.svg"]));
        Assert.Contains("imex-euler, joint region", File.ReadAllText(scratch["r.svg"]));
        Assert.Matches("B-stable +no", output);
        Assert.Contains("b │  1/4   3/4", output);
        Assert.Contains("leapfrog", File.ReadAllText(scratch["w.svg"]));
    }

    [Theory]
    [InlineData("method rk5", "Did you mean 'rk4'?")]
    [InlineData("method auto", "no single table")]
    [InlineData("method rk4 --theta 0.5", "--theta belongs")]
    [InlineData("method rk4 --stencil 1,-1", "odd number")]
    [InlineData("method missing.json", "missing.json")]
    [InlineData("diagnose robertson --at -1", "outside the run")]
    [InlineData("diagnose robertson --method radau", "no single stability region")]
    [InlineData("diagnose robertson --method ark3 --substeps 6", "--substeps belongs")]
    [InlineData("converge robertson --to 0", "no length")]
    public void BadUsageIsRefused(string line, string phrase) => Tool.Run(line.Split(' ')).Refused(phrase);

    [Fact]
    public void DiagnoseGivesTheFieldsThatScriptsRead()
    {
        string model = scratch.Write("two.ivp", "state x = 1, y = 1\nx' = -1000*x + y\ny' = -y\ntime 0 to 100");
        JsonElement json = Tool.Run("diagnose", model, "--json", "--at", "2", "--plot", scratch["d.svg"])
            .Succeeded().Json;
        string[] fields = ["time", "stiffnessRatio", "fastestTimescale", "slowestTimescale", "explicitStepLimit"];
        Assert.Equal(
            [2, 1000, 0.001, 1, 0.002], fields.Select(name => Math.Round(json.GetProperty(name).GetDouble(), 9)));
        Assert.Equal("radau", json.GetProperty("recommendedMethod").GetString());
        Assert.Contains("λ = -1000: x 100 %", Tool.Run("diagnose", model).Succeeded().Output);
    }

    [Fact]
    public void DiagnoseGivesTheStableStepOfASplitMethod()
    {
        // A step multiplies x by (1 - 10 h) / (1 + 4 h), which is -1 at h = 1/3.
        string model = scratch.Write("split.ivp", "state x = 1\nx' = fast(-4*x) - 10*x\ntime 0 to 100");
        JsonElement json = Tool.Run("diagnose", model, "--method", "imex-euler", "--json", "--plot", scratch["s.svg"])
            .Succeeded().Json;
        Assert.Equal(1.0 / 3, json.GetProperty("stableStep").GetDouble(), 1e-4);

        string whole = Tool.Run("diagnose", "robertson", "--method", "ars222", "--at", "1").Succeeded().Output;
        Assert.Contains("no limit", whole);
        Assert.Contains("no fast part", whole);
    }

    [Fact]
    public void AdvisePrintsUnits()
    {
        string file = scratch.Write("d.json", """
            {"step": 3, "timeUnit": "days", "processes": [{"kind": "diffusion", "diffusivity": 50, "spacing": 10}]}
            """);
        string output = Tool.Run("advise", file).Succeeded().Output;
        Assert.Contains("timescale (days)", output);
        Assert.Contains("unstable beyond a step of 1.256 days, because of diffusion", output);
    }

    [Fact]
    public void ConvergeFlagsOrderReduction() => Assert.Matches(
        @"gauss4 +4 +2\.0\d +order reduction",
        Tool.Run("converge", "prothero-robinson", "--method", "gauss4,radau",
            "--halvings", "3", "--plot", scratch["c.svg"]).Succeeded().Output);

    [Fact]
    public void VerifyPutsTheTrueErrorIntoTheStats()
    {
        string model = scratch.Write("decay.ivp", "state x = 1\nx' = -x\ntime 0 to 1");
        Tool.Run("solve", model, "--method", "forward-euler", "--step",
            "0.1", "--verify", "--stats", scratch["s.json"]).Succeeded();
        using var stats = JsonDocument.Parse(File.ReadAllText(scratch["s.json"]));
        double estimate = stats.RootElement.GetProperty("estimatedError").GetDouble();
        Assert.Equal((Math.Exp(-1) - Math.Pow(0.9, 10)) / (1e-3 + Math.Exp(-1)), estimate, 1e-7);
    }

    [Fact]
    public void AdviseTakesItsDemandsFromFlagsToo()
    {
        string file = Repository.File("models/global-atmosphere.json");
        Assert.Contains("Advice: vertically-implicit", Tool.Run("advise", file, "--step", "100").Succeeded().Output);
        JsonElement json = Tool.Run("advise", file, "--step", "1e4", "--no-elliptic-solve", "--json").Succeeded().Json;
        Assert.Equal(JsonValueKind.Null, json.GetProperty("recommendedScheme").ValueKind);
        Tool.Run("advise", scratch.Write(
            "a.json", """{"step": 1, "processes": [{"kind": "wave", "speed": 0, "spacing": 1}]}"""))
            .Refused("a.json:1", "\"speed\" must be above 0");
    }
}
