namespace Stepwell.Mpi.Tests;

public class MpiTests
{
    private const string Ranks = "Stepwell.Mpi.Ranks";

    [Fact]
    public void GatherAndHalosDeliverWhatWasAskedFor()
    {
        double[][] lines = Launch.OnRanks(3, Ranks, "messages").Lines;
        Assert.Equal([1, 2, 2], lines[0]);
        Assert.Equal([1, 2, 3, 4, 5, 0, 3, 4, 5, 0, 1, 2], lines[1]);
    }

    [Fact]
    public void OneTwoAndFourRanksReachTheExactSolutionWithLikeEffort()
    {
        double[][] runs = Array.ConvertAll([1, 2, 4], n => Launch.OnRanks(n, Ranks, "solve", "auto,halo").Lines[0]);
        Assert.All(runs, run => Assert.InRange(run[0], 0, 1e-4));
        Assert.All(runs, run => Assert.InRange(run[1], 1, 2 * runs[0][1]));
    }

    [Fact]
    public void EveryImplicitFamilyRunsOnUnevenSlices()
    {
        string[] runs = ["bdf,none", "radau,halo", "rodas4,halo", "sdirk4,halo"];
        double[][] lines = Launch.OnRanks(2, Ranks, ["solve", .. runs]).Lines;
        Assert.Equal(runs.Length, lines.Length);
        Assert.All(lines, line => Assert.InRange(line[0], 0, 2e-4));
    }

    [Theory]
    [InlineData("throw", "The table has run out.")]
    [InlineData("nan", "finite")]
    [InlineData("before", "The mesh is missing.")]
    public void AFailureOnOneRankEndsAllWithItsMessage(string how, string message)
    {
        Launch run = Launch.OnRanks(2, Ranks, "fail", how);
        Assert.Equal(1, run.ExitCode);
        Assert.Matches($"Rank 1 of 2: .*{message}", run.Errors);
    }

    [Fact]
    public void WithoutTheLibraryTheErrorSaysWhatToInstall()
    {
        Launch run = Launch.Alone(Ranks, ["messages"], library: Path.Combine(AppContext.BaseDirectory, "no-mpi.so"));
        Assert.NotEqual(0, run.ExitCode);
        Assert.Contains("apt-get install openmpi-bin", run.Errors, StringComparison.Ordinal);
    }
}
