using System.Diagnostics;
using System.Text.Json;

namespace Stepwell.Cli.Tests.Flow;

public class FlowCommandTests
{
    private const string Water = "shallow-water --dx 400000", Air = "atmosphere --dx 10000 --dz 1000";

    [Fact]
    public void JsonHasTheFieldsOfEachCase()
    {
        JsonElement wave = Run($"{Water} --step 600 --substeps 6 --json").Succeeded().Json;
        Assert.Equal(("success", 60), (wave.GetProperty("status").GetString(), wave.GetProperty("steps").GetInt32()));
        Assert.InRange(wave.GetProperty("error").GetDouble(), 0.01, 0.2);
        Assert.InRange(wave.GetProperty("massDrift").GetDouble(), 0, 1e-14);

        JsonElement current = Run("atmosphere --case density-current --dx 400 --json").Succeeded().Json;
        Assert.InRange(current.GetProperty("front").GetDouble(), 14_000, 16_000);
        Assert.InRange(current.GetProperty("thetaMin").GetDouble(), -15, -5);
    }

    [Theory]
    [InlineData("shallow-water --dx 1000000 --to 7200")]
    [InlineData("atmosphere --dx 30000 --dz 2500 --to 40")]
    public void EveryMethodWorksAtItsDefaultStep(string command)
    {
        foreach (Method method in Method.Catalogue.Where(method => method.Name != "bdf7"))
        {
            ToolResult result = Run($"{command} --method {method.Name} --json");
            Assert.True(result is { ExitCode: 0, Messages: "" }, $"{method.Name}: {result.Messages}");
        }
    }

    [Fact]
    public void AStepBeyondTheLimitIsNamedAndFails()
    {
        ToolResult result = Run($"{Air} --method rk4 --step 10 --json");
        Assert.Equal((1, "blow-up"), (result.ExitCode, result.Json.GetProperty("status").GetString()));
        Assert.Matches(@"error: At t = \d+.*CFL limit of 4\.\d+ s", result.Messages);
    }

    [Theory]
    [InlineData("atmosphere --dx 100000", "at least 8 cells")]
    [InlineData("shallow-water --dx 25", "in metres")]
    [InlineData("shallow-water --case jet --depth 100", "at least 2000 m")]
    [InlineData("atmosphere --case storm", "gravity-wave")]
    [InlineData($"{Air} --method rk4 --substeps 6", "rk4 does not")]
    [InlineData($"{Air} --method bdf7", "not zero-stable")]
    [InlineData("atmosphere --method forward-euler", "CFL limit")]
    [InlineData($"{Air} --compare --method rk4", "do not go together")]
    public void BadInputIsRefused(string command, string phrase) => Run(command).Refused(phrase);

    [Fact]
    public void AComparisonShowsWhatEachSchemeDoesToAWave()
    {
        var schemes = Run("shallow-water --dx 125000 --depth 10000 --step 600 --compare --json")
            .Succeeded().Json.GetProperty("schemes").EnumerateArray().ToDictionary(
                entry => entry.GetProperty("scheme").GetString());
        Assert.Equal("blow-up", schemes["explicit"].GetProperty("status").GetString());
        Assert.InRange(schemes["implicit"].GetProperty("amplitudeError").GetDouble(), -1, -0.9);
        Assert.InRange(schemes["semi-implicit"].GetProperty("phaseError").GetDouble(), -1.1, -0.8);
        Assert.InRange(schemes["split-explicit"].GetProperty("phaseError").GetDouble(), -0.05, 0.05);
    }

    [Fact]
    public void FieldsGoToNetCdfAndToAPicture()
    {
        using var scratch = new Scratch();
        Run($"{Air} --every 700", "--out", scratch["a.nc"], "--plot", scratch["a.svg"]).Succeeded();
        Assert.Contains("vertical wind at 3000 s", File.ReadAllText(scratch["a.svg"]));
        string dump = Tool.NcDump("-v", "time", scratch["a.nc"]);
        Assert.Contains("double theta_prime(time, z, x)", dump);
        Assert.Contains("time = 0, 700, 1400, 2100, 2800, 3000", dump);
    }

    [Theory]
    [InlineData($"{Water} --case jet --method semi-implicit --step 200")]
    [InlineData($"{Air} --step 1")]
    public void AKilledRunResumesWithTheSameBits(string command)
    {
        using var scratch = new Scratch();
        Run(command, "--out", scratch["whole.nc"]).Succeeded();
        using (Process process = Tool.Start(
            scratch.Folder, $"{command} --out parts.nc --checkpoint saved --checkpoint-every 0".Split(' ')))
        {
            SpinWait.SpinUntil(() => process.HasExited
                || (File.Exists(scratch["saved"]) && new FileInfo(scratch["parts.nc"]).Length > 25_000));
            process.Kill();
            process.WaitForExit();
        }

        Run($"{command} --to 50", "--resume", scratch["saved"]).Refused("another run");
        Run(command, "--out", scratch["parts.nc"], "--resume", scratch["saved"]).Succeeded();
        Assert.Equal(File.ReadAllBytes(scratch["whole.nc"]), File.ReadAllBytes(scratch["parts.nc"]));
    }

    private static ToolResult Run(string command, params string[] more) => Tool.Run([.. command.Split(' '), .. more]);
}
