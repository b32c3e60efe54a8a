namespace Stepwell.Mpi.Tests;

public class SampleTests
{
    [Fact]
    public void ReactionDiffusionOnRanksAgreesWithOneProcess()
    {
        double[][] alone = Launch.Alone("ReactionDiffusion", ["9"]).Lines[..^1];
        double[][] spread = Launch.OnRanks(2, "ReactionDiffusionMpi", "9").Lines;
        Assert.Equal([0, 1, 2, 3, 4, 5], spread.Select(line => line[0]));
        Assert.All(alone.Zip(spread), pair => Assert.Equal(pair.First[1], pair.Second[1], 2e-4));
    }

    [Fact]
    public void FiniteVolumesConserveHeatAndEvenItOut()
    {
        double[][] lines = Launch.Alone("FiniteVolume", ["40"]).Lines;
        double heat = lines[0][2];
        Assert.All(lines, line => Assert.Equal(heat, line[2], 1e-5));
        Assert.Equal(heat, lines[^1][1], 1e-4);
    }
}
