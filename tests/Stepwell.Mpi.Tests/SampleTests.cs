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
    public void DosingAgreesWithBatemansFormula()
    {
        const double Absorption = 1.1, Elimination = 4.0 / 35;
        static double Level(double dose, double since) => dose / 35 * Absorption / (Absorption - Elimination)
            * (Math.Exp(-Elimination * since) - Math.Exp(-Absorption * since));

        double[][] lines = Launch.Alone("Dosing", []).Lines;

        // Each line has the dose, the hours between doses, their number, the last peak and the last trough.
        Assert.Equal([[250, 6, 12], [500, 12, 6], [1000, 24, 3]], lines.Select(line => line[..3]));
        foreach (double[] line in lines)
        {
            double At(double t) => Enumerable.Range(0, (int)line[2]).Sum(k => Level(line[0], t - (k * line[1])));
            double peak = Enumerable.Range(0, (int)line[1] * 100).Max(k => At(72 - (0.01 * k)));
            Assert.Equal(peak, line[3], 0.02);
            Assert.Equal(At(72), line[4], 0.006);
        }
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
