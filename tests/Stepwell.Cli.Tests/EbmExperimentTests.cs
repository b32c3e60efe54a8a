using System.Text.Json;

namespace Stepwell.Cli.Tests;

/// <summary><c>ebm</c> with other constants, a site and ice.</summary>
public sealed class EbmExperimentTests : IDisposable
{
    private readonly Scratch scratch = new();

    private string Map => scratch.Write("map.dat", "22222222\n51145116\n57155815\n55555155\n33333333\n");

    public void Dispose() => scratch.Dispose();

    private static double[] Numbers(JsonElement item) => item.ValueKind == JsonValueKind.Array
        ? [.. item.EnumerateArray().Select(number => number.GetDouble())]
        : [item.GetDouble()];

    private static ToolResult Ebm(string map, string flags, params string[] more) =>
        Tool.Run(["ebm", "--geography", map, .. flags.Split(' '), .. more]);

    private double[][] RowsOf(string file) => new ToolResult(0, File.ReadAllText(scratch[file]), "").Rows;

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    public void CyclesAreThoseOfASeparateProgram(int index)
    {
        JsonElement row =
            JsonDocument.Parse(File.ReadAllText(Repository.Shared("climate/ice-expected.json"))).RootElement[index];
        string map = Repository.Shared($"climate/{row.GetProperty("geography")}");
        ToolResult result = Ebm(map, $"{row.GetProperty("arguments")} --json").Succeeded();
        foreach (JsonProperty field in row.GetProperty("expected").EnumerateObject())
        {
            Assert.Equal(
                Numbers(field.Value), Numbers(result.Json.GetProperty(field.Name)), (a, b) => Math.Abs(a - b) < 1e-6);
        }

        Assert.InRange(result.Json.GetProperty("yearsIntegrated").GetInt32(), 1, 40);
        Assert.DoesNotContain("warning", result.Messages);
    }

    [Fact]
    public void BackwardEulerWithIceHasTheMeanOfASeparateProgram() => Assert.Equal(
        15.317294,
        Ebm(Repository.Shared("climate/The_World32x17.dat"),
            "--ice --method backward-euler --steps-per-year 192 --json")
            .Succeeded().Json.GetProperty("annualMean").GetDouble(),
        1e-6);

    [Fact]
    public void SettingEveryConstantToItsDefaultChangesNoDigit()
    {
        const string Defaults = "A=210.3 B=2.15 d-equator=0.65 d-ocean=0.40 d-north=0.28 d-south=0.20 c-air=4716250 "
            + "c-land=1012500 c-ocean=2.884e8 c-sea-ice=2751000 c-snow=176000 albedo-land=0.30 albedo-land-p2=0.12 "
            + "albedo-ocean=0.29 albedo-ocean-p2=0.12 albedo-sea-ice=0.60 albedo-snow=0.75 ice-temperature=-10 "
            + "ice-width=5 ice-albedo=0.60";
        string[] settings = [.. Defaults.Split(' ').SelectMany(setting => new[] { "--set", setting })];
        double[] Cycle(string flags, string[] more) =>
            Numbers(Ebm(Map, flags, more).Succeeded().Json.GetProperty("cycle"));

        Assert.Equal(Cycle("--json", []), Cycle("--json", settings));
        Assert.Equal(Cycle("--json --ice", []), Cycle("--json --ice", settings));
    }

    [Fact]
    public void TheSiteAndTheIceReachEveryFile()
    {
        const string Run = "--ice --site -30,170 --steps-per-year 24 --json";
        JsonElement json =
            Ebm(Map, Run, "--out", scratch["a.csv"], "--map", scratch["map.csv"], "--plot", scratch["a.svg"])
            .Succeeded().Json;
        Assert.StartsWith("t,global,north,south,site,iceCover", File.ReadAllText(scratch["a.csv"]));
        Assert.Equal(Numbers(json.GetProperty("cycleSite")), RowsOf("a.csv").Select(row => row[4]));
        Assert.Equal(json.GetProperty("iceCover").GetDouble(), RowsOf("a.csv").Average(row => row[5]), 1e-12);
        Assert.True(RowsOf("map.csv")[0][6] > 0.5 && RowsOf("map.csv")[16][6] < 0.01);
        Assert.Contains("ice edge in", File.ReadAllText(scratch["a.svg"]));

        string record = scratch.Write("co2.csv", "2000,300\n2002,900\n");
        json = Ebm(Map, Run, "--co2-series", record, "--out", scratch["a.nc"]).Succeeded().Json;
        double[] cover = Numbers(json.GetProperty("co2Series").GetProperty("iceCover"));
        Assert.True(cover[2] < cover[1] && cover[1] < cover[0]);
        string dump = Tool.NcDump("-v", "site_mean", "-p", "8,8", scratch["a.nc"]);
        Assert.Contains("ice_cover(time, lat, lon)", dump);
        Assert.Contains($"site_mean = {json.GetProperty("cycleSite")[0].GetDouble():G8}", dump);
        Assert.Contains($"{json.GetProperty("cycleSite")[23].GetDouble():G8} ;", dump);
    }

    [Theory]
    [InlineData("--set c-ocaen=1", "Did you mean 'c-ocean'")]
    [InlineData("--set co2=400", "--co2 400")]
    [InlineData("--set B=0", "B must be above 0")]
    [InlineData("--set albedo-snow=75", "between 0 and 1")]
    [InlineData("--set albedo-land-p2=0.9", "at the poles")]
    [InlineData("--set c-air=0 --set c-snow=0", "holds no heat")]
    [InlineData("--site 120,50", "latitude")]
    [InlineData("--site 50", "a latitude and a longitude")]
    [InlineData("--start -300", "-273.15")]
    [InlineData("--follow co2", "--range FIRST,LAST")]
    [InlineData("--range 1,2", "--follow NAME")]
    [InlineData("--follow solar --range 1,2", "solar-constant")]
    [InlineData("--follow co2 --range 300,300", "two different")]
    [InlineData("--follow B --range 2,-1", "above 0")]
    [InlineData("--follow obliquity --range 20,200", "degrees")]
    [InlineData("--follow ice-width --range 2,8", "without --ice")]
    [InlineData("--follow co2 --range 300,400 --co2 350", "do not go together")]
    public void BadInputIsRefusedWithItsCause(string flags, string cause) => Ebm(Map, flags).Refused(cause);

    [Fact]
    public void AFollowedClimateEndsAtItsTippingPointInEveryOutput()
    {
        const string Follow = "--model mean --ice --json --follow solar-constant --range";
        ToolResult result =
            Ebm(Map, Follow, "1400,1100", "--out", scratch["a.csv"], "--plot", scratch["a.svg"]).Succeeded();
        JsonElement tipping = result.Json.GetProperty("tipping");
        string[] fields = ["value", "annualMean", "iceCover"];
        Assert.StartsWith("solar-constant,annualMean,iceCover", File.ReadAllText(scratch["a.csv"]));
        Assert.Equal(fields.Select(field => tipping.GetProperty(field).GetDouble()), RowsOf("a.csv")[^1]);
        Assert.Equal(1400, RowsOf("a.csv")[0][0]);
        Assert.Contains("way back", File.ReadAllText(scratch["a.svg"]));
        Assert.Contains("On the way back it tips", result.Messages);
        Assert.Equal(
            JsonValueKind.Null, Ebm(Map, Follow, "1400,1350").Succeeded().Json.GetProperty("tipping").ValueKind);
    }

    [Fact]
    public void AConstantThatIsNotReadIsWarnedOf() =>
        Assert.Contains("no effect without --ice", Ebm(Map, "--set ice-width=8").Succeeded().Messages);

    [Fact]
    public void ACheckpointOfOtherConstantsOrIceIsRefused()
    {
        Ebm(Map, "--ice --method ark3 --set B=2 --checkpoint", scratch["a.ckpt"]).Succeeded();
        Ebm(Map, "--ice --method ark3 --set B=2 --resume", scratch["a.ckpt"]).Succeeded();
        Ebm(Map, "--ice --method ark3 --resume", scratch["a.ckpt"]).Refused("--set B=2");
        Ebm(Map, "--method ark3 --set B=2 --resume", scratch["a.ckpt"]).Refused("--ice");
    }
}
