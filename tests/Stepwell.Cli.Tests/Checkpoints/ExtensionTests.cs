namespace Stepwell.Cli.Tests;

/// <summary>A finished run takes a later end, and a checkpoint is replaced only by its own run.</summary>
public sealed class ExtensionTests : IDisposable
{
    private const string Decay = "param k = 0.1\nstate x = 1\nx' = -k*x\n";
    private const string Water = "shallow-water --dx 400000";

    private readonly Scratch scratch = new();

    public ExtensionTests() => scratch.Write("model.ivp", Decay);

    private string Checkpoint => scratch["run.ckpt"];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("--to 2 --every 1", "--to 4 --every 1", new[] { 0.0, 1, 2, 3, 4 })]
    [InlineData("--to 1.5 --every 1", "--to 3 --every 1", new[] { 0, 1, 1.5, 2, 3 })]
    [InlineData("--to -2 --every 1", "--to -3 --every 1", new[] { 0.0, -1, -2, -3 })]
    [InlineData("--at 1,2", "--at 1,2,5", new[] { 1.0, 2, 5 })]
    [InlineData("--to 1 --step 0.5", "--to 2 --step 0.5", new[] { 0, 0.5, 1, 1.5, 2 })]
    public void TheRowsGoOnWithNoneLostOrDoubled(string first, string second, double[] times)
    {
        Solve(first, "--out", scratch["rows.csv"], "--checkpoint", Checkpoint).Succeeded();
        for (int again = 0; again < 2; again++)
        {
            Solve(second, "--out", scratch["rows.csv"], "--resume", Checkpoint).Succeeded();
        }

        double[][] rows = new ToolResult(0, File.ReadAllText(scratch["rows.csv"]), "").Rows;
        Assert.Equal(times, rows.Select(row => row[0]));
        Assert.All(rows, row => Assert.Equal(Math.Exp(-0.1 * row[0]), row[1], 1e-5));
    }

    [Theory]
    [InlineData("when t >= 12", 1)]
    [InlineData("when t > 12", 1)]
    [InlineData("when mod(t, 12) < 1", 2)]
    [InlineData("at 12", 1)]
    [InlineData("at 12 every 12", 2)]
    public void ADoseAtTheOldEndIsGivenOnce(string occasion, int doses)
    {
        scratch.Write("model.ivp", $"{Decay}{occasion}: x = x + 1\n");
        Solve("--to 12 --every 6", "--checkpoint", Checkpoint).Succeeded();

        double[] last = Solve("--to 30 --every 6", "--resume", Checkpoint).Succeeded().Rows[^1];

        Assert.Equal(Math.Exp(-3) + Math.Exp(-1.8) + ((doses - 1) * Math.Exp(-0.6)), last[1], 1e-5);
    }

    [Fact]
    public void OnlyTheEndOfAFinishedRunMayChange()
    {
        Solve("--to 2", "--checkpoint", Checkpoint).Succeeded();
        Solve("--to 4 --rtol 1e-7", "--resume", Checkpoint).Refused("does not fit");
        Solve("--from 1 --to 4", "--resume", Checkpoint).Refused("does not fit");
        scratch.Write("model.ivp", Decay.Replace("-k*x", "-k*x^2"));
        Solve("--to 4", "--resume", Checkpoint).Refused("other equations");

        Solve("--to 9 --step 1 --max-steps 3 --checkpoint-every 0", "--checkpoint", scratch["cut.ckpt"]);
        Solve("--to 20 --step 1", "--resume", scratch["cut.ckpt"]).Refused("has reached its end");
    }

    [Fact]
    public void AFlowKeepsItsStepAndItsRecordsWhenItIsExtended()
    {
        string[] output = ["--out", scratch["flow.nc"]];
        Run($"{Water} --to 2500 --every 1000", [.. output, "--checkpoint", Checkpoint]).Succeeded();

        Run($"{Water} --to 4321", [.. output, "--resume", Checkpoint]).Succeeded();

        string dump = Tool.NcDump("-v", "time", scratch["flow.nc"]);
        Assert.Contains("time = 0, 1000, 2000, 2500, 3000, 4000, 4321 ;", dump);
    }

    [Theory]
    [InlineData("solve MODEL --to 2 --set k=3")]
    [InlineData("solve MODEL --to 2 --rtol 1e-7")]
    [InlineData("solve MODEL --to 1")]
    [InlineData("solve MODEL --periodic 2")]
    [InlineData("solve robertson --to 2")]
    [InlineData($"{Water} --to 100")]
    public void AnotherRunsCheckpointIsReplacedOnlyIfAsked(string other)
    {
        Solve("--to 2", "--checkpoint", Checkpoint).Succeeded();
        byte[] before = File.ReadAllBytes(Checkpoint);

        Run(other, "--checkpoint", Checkpoint).Refused("another run", "--overwrite");
        Assert.Equal(before, File.ReadAllBytes(Checkpoint));

        Run(other, "--checkpoint", Checkpoint, "--overwrite").Succeeded();
        Assert.NotEqual(before, File.ReadAllBytes(Checkpoint));
    }

    [Fact]
    public void TheSameRunReplacesItsOwnCheckpoint()
    {
        Solve("--to 2", "--checkpoint", Checkpoint).Succeeded();
        Solve("--to 2", "--checkpoint", Checkpoint).Succeeded();
        scratch.Write("model.ivp", Decay.Replace("0.1", "0.2"));
        Solve("--to 2", "--checkpoint", Checkpoint).Succeeded();
        Solve("--to 2", "--checkpoint", Checkpoint, "--out", scratch["rows.csv"]).Succeeded();
        File.WriteAllBytes(Checkpoint, File.ReadAllBytes(Checkpoint)[..^9]);
        Solve("--to 2", "--checkpoint", Checkpoint).Succeeded();
    }

    [Fact]
    public void ACheckpointOfAnEarlierReleaseIsKnownByItsRun()
    {
        string fixtures = Repository.File("tests/Stepwell.Cli.Tests/Checkpoints");
        File.Copy($"{fixtures}/format-1.ckpt", Checkpoint);
        string[] command = ["solve", $"{fixtures}/kaps.ivp", "--method", "radau", "--checkpoint", Checkpoint];

        Tool.Run([.. command, "--every", "1"]).Refused("another run");
        Tool.Run([.. command, "--every", "0.5"]).Succeeded();
    }

    [Fact]
    public void AFileThatIsNoCheckpointIsKeptUnlessItIsEmpty()
    {
        Solve("--to 2", "--checkpoint", scratch.Write("notes.txt", "notes")).Refused("not a checkpoint", "--overwrite");
        Assert.Equal("notes", File.ReadAllText(scratch["notes.txt"]));
        Solve("--to 2", "--checkpoint", scratch.Write("empty", "")).Succeeded();
        Solve("--to 2", "--overwrite").Refused("needs --checkpoint");
    }

    private ToolResult Solve(string flags, params string[] more) => Run($"solve MODEL {flags}", more);

    private ToolResult Run(string command, params string[] more) =>
        Tool.Run([.. command.Split(' ').Select(word => word == "MODEL" ? scratch["model.ivp"] : word), .. more]);
}
