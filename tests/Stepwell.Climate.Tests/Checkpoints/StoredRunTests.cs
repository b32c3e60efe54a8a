namespace Stepwell.Climate.Tests.Checkpoints;

/// <summary>Resumes the files that <see cref="StoredRuns"/> wrote with earlier builds.</summary>
public class StoredRunTests
{
    public static MatrixTheoryData<int, string> Files => new([1, 2], ["searching", "in-record", "finished"]);

    [Theory]
    [MemberData(nameof(Files))]
    public void AStoredRunEndsAsOneThatNeverStopped(int format, string name)
    {
        EnergyBalanceRun run = new(StoredRuns.World, StoredRuns.Options);
        EnergyBalanceRun unbroken = new(StoredRuns.World, StoredRuns.Options);

        run.Restore(Stored(format, name));

        Assert.InRange(run.YearsIntegrated, 2, 100);
        Assert.Equal(unbroken.Run().Map(3), run.Run().Map(3), IsClose);
        Assert.Equal(unbroken.History.Select(year => year.South), run.History.Select(year => year.South), IsClose);
    }

    [Theory]
    [MemberData(nameof(Files))]
    public void AStoredRunOfAnotherWorldIsRefused(int format, string name)
    {
        var other = new EnergyBalanceRun(StoredRuns.World with { SolarConstant = 1371.7 }, StoredRuns.Options);

        Assert.Throws<InvalidDataException>(() => other.Restore(Stored(format, name)));
    }

    [Fact]
    public void DamageToTheYearsIsNoticed()
    {
        byte[] bytes = Stored(2, "finished").ToArray();
        bytes[^9] ^= 1;
        var run = new EnergyBalanceRun(StoredRuns.World, StoredRuns.Options);

        var refusal = Assert.Throws<InvalidDataException>(() => run.Restore(new MemoryStream(bytes)));

        Assert.Contains("damaged", refusal.Message);
    }

    private static bool IsClose(double a, double b) => Math.Abs(a - b) < 1e-7;

    private static MemoryStream Stored(int format, string name) => new(
        File.ReadAllBytes(Repository.File($"tests/Stepwell.Climate.Tests/Checkpoints/format-{format}/{name}.ckpt")));
}
