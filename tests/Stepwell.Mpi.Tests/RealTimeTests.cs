namespace Stepwell.Mpi.Tests;

/// <summary>Each test starts a process, since in this one the JIT may have compiled the solver already.</summary>
public class RealTimeTests
{
    [Fact]
    public void TheSampleSettlesOnTheVoltageOfEachLoad()
    {
        double[][] lines = Launch.Alone("RealTime", ["2"]).Lines;

        Assert.Equal([0.5, 1, 1.5, 2], lines.Select(line => line[0]));
        Assert.Equal(12.0 * 11 / (11 + 1), lines[1][1], 1e-3);
        Assert.Equal(12.0 * 3 / (3 + 1), lines[3][1], 1e-3);
    }

    [Theory]
    [InlineData("circuit", "auto")]
    [InlineData("ball", "rodas5p")]
    [InlineData("diode", "bdf")]
    [InlineData("delegate", "auto")]
    public void NoFrameCompilesAnything(string scene, string method)
    {
        Launch run = Launch.Alone("Frames", [scene, method]);

        Assert.True(run.Lines[0] is [0], run.Output);
    }

    [Fact]
    public void FramesDoCompileWhereOnlyTheKernelsWerePrepared() =>
        Assert.InRange(Launch.Alone("Frames", ["circuit", "auto", "Eager"]).Lines[0][0], 100, 10_000);
}
