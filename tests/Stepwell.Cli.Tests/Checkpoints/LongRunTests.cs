using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Stepwell.Cli.Tests;

/// <summary>What befalls a real process: kills, signals, closed pipes and full disks.</summary>
public sealed class LongRunTests : IDisposable
{
    private const string Oscillator = """
        param mu = 30
        state x = 2, v = 0, laps = 0
        x' = v
        v' = mu*(1 - x^2)*v - x + if(mod(t, 170) < 10, 0.3, 0)
        laps' = 0
        when x < 0: laps = laps + 1
        """;

    private readonly Scratch scratch = new();

    public LongRunTests() => scratch.Write("model.ivp", Oscillator);

    private string[] Solve => ["solve", scratch["model.ivp"]];

    private string Checkpoint => scratch["run.ckpt"];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(".csv", "--to 600")]
    [InlineData(".nc", "--to 300 --method bdf --every 0.25")]
    public void ARunThatIsKilledAgainAndAgainWritesTheSameBytes(string format, string flags)
    {
        string[] Command(string name) =>
            [.. Solve, .. flags.Split(' '), "--out", scratch[name + format], "--plot", scratch[name + ".png"]];

        Tool.Run(Command("whole")).Succeeded();
        long length = new FileInfo(scratch["whole" + format]).Length;
        var random = new Random(1);
        for (int kill = 0; kill < 4; kill++)
        {
            // With a save after every row, most kills land in the middle of one.
            using Process run = Tool.Start(
                scratch.Folder,
                [.. Command("cut"), kill == 0 ? "--checkpoint" : "--resume", Checkpoint, "--checkpoint-every", "0"]);
            long goal = Size("cut" + format) + random.Next(200, 1000);
            WaitUntil(run, () => Size("cut" + format) > goal && File.Exists(Checkpoint));
            run.Kill();
            run.WaitForExit();
        }

        Assert.InRange(Size("cut" + format), 1, length - 1);
        Tool.Run([.. Command("cut"), "--resume", Checkpoint]).Succeeded();
        Assert.Equal(File.ReadAllBytes(scratch["whole" + format]), File.ReadAllBytes(scratch["cut" + format]));
        Assert.Equal(File.ReadAllBytes(scratch["whole.png"]), File.ReadAllBytes(scratch["cut.png"]));
    }

    [Theory]
    [InlineData("INT", "--to 6000")]
    [InlineData("TERM", "--to 1 --every 2e-5")]
    public void ASignalSavesTheRunAndStandardOutputGoesOnFromThere(string signal, string flags)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs Unix signals");
        string[] command = [.. Solve, .. flags.Split(' ')];

        // Nobody reads the pipe yet, so the run cannot end before the signal comes.
        Process run = StartHearingCtrlC([.. command, "--checkpoint", Checkpoint, "--checkpoint-every", "0"]);
        WaitUntil(run, () => File.Exists(Checkpoint));
        Tool.Launch(".", "sh", "-c", $"kill -{signal} {run.Id}").Finish().Succeeded();
        ToolResult first = run.Finish();
        ToolResult rest = Tool.Run([.. command, "--resume", Checkpoint]).Succeeded();

        Assert.Equal(1, first.ExitCode);
        Assert.Contains("--resume", first.Messages);
        Assert.Equal(Tool.Run(command).Output, first.Output + rest.Output);
    }

    [Fact]
    public void ARunIsSavedEvenWhereRowsAreFarApart()
    {
        using Process run = Tool.Start(
            scratch.Folder,
            [.. Solve, "--at", "1e15", "--max-steps", "1e15", "--checkpoint", Checkpoint, "--checkpoint-every", "0"]);

        WaitUntil(run, () => File.Exists(Checkpoint));
        byte[] first = File.ReadAllBytes(Checkpoint);
        WaitUntil(run, () => !File.ReadAllBytes(Checkpoint).SequenceEqual(first));
        run.Kill();
        run.WaitForExit();
    }

    /// <summary>
    /// Every later release must open the fixture, so it is never written anew. It came from
    /// <c>stepwell solve kaps.ivp --method radau --every 0.5 --max-steps 12 --checkpoint-every 0 --checkpoint FILE</c>.
    /// </summary>
    [Fact]
    public void ACheckpointOfTheFirstFormatStillResumes()
    {
        string fixtures = Repository.File("tests/Stepwell.Cli.Tests/Checkpoints");
        Assert.SkipUnless(File.Exists($"{fixtures}/format-1.ckpt"), "needs format-1.ckpt");
        File.Copy($"{fixtures}/format-1.ckpt", Checkpoint);

        ToolResult rest = Tool.Run(
            "solve", $"{fixtures}/kaps.ivp", "--method", "radau", "--every", "0.5", "--resume", Checkpoint);

        double[][] rows = (rest.Succeeded() with { Output = "t,u,v\n" + rest.Output }).Rows;
        Assert.InRange(rows.Length, 1, 19);
        Assert.Equal(Enumerable.Range(21 - rows.Length, rows.Length).Select(k => k / 2.0), rows.Select(row => row[0]));
        Assert.All(rows, row => Assert.Equal(1, row[2] / Math.Exp(-row[0]), 1e-3));
    }

    [Fact]
    public void ResumingAFinishedRunChangesNothing()
    {
        string[] command = [.. Solve, "--to", "50", "--out", scratch["rows.csv"]];
        Tool.Run([.. command, "--checkpoint", Checkpoint]).Succeeded();
        string rows = File.ReadAllText(scratch["rows.csv"]);

        Tool.Run([.. command, "--resume", Checkpoint]).Succeeded();

        Assert.Equal(rows, File.ReadAllText(scratch["rows.csv"]));
    }

    [Theory]
    [InlineData("--to 50 --set mu=31")]
    [InlineData("--to 50 --rtol 1e-7")]
    [InlineData("--to 50 --method rodas5p")]
    [InlineData("--to 50 --every 1")]
    [InlineData("--to 50 --select v")]
    [InlineData("--to 40")]
    public void ACheckpointIsRefusedForAnotherRun(string flags)
    {
        string[] output = ["--out", scratch["rows.csv"]];
        Tool.Run([.. Solve, .. output, "--to", "50", "--checkpoint", Checkpoint]).Succeeded();
        string rows = File.ReadAllText(scratch["rows.csv"]);

        Tool.Run([.. Solve, .. output, .. flags.Split(' '), "--resume", Checkpoint]).Refused("checkpoint");

        Assert.Equal(rows, File.ReadAllText(scratch["rows.csv"]));
    }

    [Fact]
    public void ACheckpointKnowsWhatTheNameOfAMethodLeavesUnsaid()
    {
        string[] command = [.. Solve, "--to", "1", "--step", "0.01"];
        Tool.Run([.. command, "--theta", "1", "--checkpoint", Checkpoint]).Succeeded();

        Tool.Run([.. command, "--theta", "0.5", "--resume", Checkpoint]).Refused("'--theta 1'", "'--theta 0.5'");
    }

    [Fact]
    public void ResumingHarmsNoOtherFile()
    {
        Tool.Run([.. Solve, "--to", "1", "--out", scratch["rows.csv"], "--checkpoint", Checkpoint]).Succeeded();
        string other = scratch.Write("other.csv", new string('x', 100_000));

        Tool.Run([.. Solve, "--to", "1", "--out", other, "--resume", Checkpoint]).Refused("does not hold the rows");
        Tool.Run([.. Solve, "--to", "1", "--resume", other]).Refused("not a Stepwell checkpoint");
        Tool.Run([.. Solve, "--to", "1", "--stats", Checkpoint, "--resume", Checkpoint]).Refused("both name");

        Assert.Equal(100_000, Size("other.csv"));
    }

    [Fact]
    public void AClosedPipeEndsTheRunQuietly()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs Unix pipes");
        using Process run = Tool.Start(scratch.Folder, [.. Solve, "--to", "1e15", "--max-steps", "1e15"]);

        Assert.Equal("t,x,v,laps", run.StandardOutput.ReadLine());
        run.StandardOutput.Close();

        bool hasEnded = run.WaitForExit(TimeSpan.FromMinutes(1));
        run.Kill();
        Assert.True(hasEnded);
        Assert.Equal((0, ""), (run.ExitCode, run.StandardError.ReadToEnd()));
    }

    [Theory]
    [InlineData("--out")]
    [InlineData("--stats")]
    [InlineData("--plot")]
    public void AFullDiskIsReported(string flag)
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "needs /dev/full");

        ToolResult result = Tool.Run([.. Solve, "--to", "1", flag, "/dev/full"]);

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("cannot write '/dev/full': No space left", result.Messages);
    }

    private static void WaitUntil(Process run, Func<bool> condition)
    {
        var clock = Stopwatch.StartNew();
        while (!condition())
        {
            if (run.HasExited || clock.Elapsed > TimeSpan.FromMinutes(2))
            {
                run.Kill();
                Assert.Fail($"The run did not get that far: {run.StandardError.ReadToEnd()}");
            }

            Thread.Sleep(1);
        }
    }

    // A script's background jobs ignore SIGINT, and so do all their children.
    private Process StartHearingCtrlC(string[] args) =>
        OperatingSystem.IsLinux() && Regex.IsMatch(File.ReadAllText("/proc/self/status"), @"SigIgn:\s*\w*[2367abef]\n")
            ? Tool.Launch(scratch.Folder, "env", ["--default-signal=INT", "dotnet", Tool.Assembly, .. args])
            : Tool.Start(scratch.Folder, args);

    private long Size(string name) => File.Exists(scratch[name]) ? new FileInfo(scratch[name]).Length : 0;
}
