using Stepwell.Climate.Slice;

namespace Stepwell.Climate.Tests.Flow;

public class AtmosphereTests
{
    // From the linearised equations, solved spectrally in x and z.
    [Theory]
    [InlineData("split-explicit")]
    [InlineData("ark2")]
    public void TheGravityWaveHasItsExtremes(string method)
    {
        var model = Atmosphere.GravityWave(dx: 1000, dz: 250, threads: 1);
        double[] theta = model.Theta(model.Start(method).Succeed().Integrator.State);
        Assert.Equal(2.788e-3, theta.Max(), 0.03 * 2.788e-3);
        Assert.Equal(-1.519e-3, theta.Min(), 0.05 * 1.519e-3);
    }

    [Theory]
    [InlineData("split-explicit")]
    [InlineData("mri-gark-erk33a")]
    public void SubcycledSoundStaysQuietInALongRun(string method)
    {
        var model = Atmosphere.GravityWave(dx: 6000, dz: 500);
        Assert.InRange(
            model.Theta(model.Start(method, to: 20_000).Succeed().Integrator.State).Max(Math.Abs), 1e-3, 1e-2);
    }

    // Straka and others (1993), tables IV and V.
    [Fact]
    public void TheDensityCurrentHasItsPublishedFrontAndMinimum()
    {
        var model = Atmosphere.DensityCurrent(dx: 100, dz: 100, threads: 1);
        Integrator end = model.Start("split-explicit", step: 1.25).Succeed().Integrator;
        Assert.Equal(15_537.44, model.Front(end.State).Value, 350.0);
        Assert.Equal(-9.77, model.Theta(end.State).Min(), 0.3);
    }

    [Theory]
    [InlineData("rk4")]
    [InlineData("ark2")]
    [InlineData("split-explicit")]
    [InlineData("backward-euler")]
    public void AirInHydrostaticBalanceStaysAtRest(string method)
    {
        var model = new Atmosphere(AtmosphereCase.GravityWave with { Wind = 0, Theta = (_, _, _) => 0 }, 10e3, 1000, 1);
        Assert.All(model.Start(method, to: 100).Succeed().Integrator.State.ToArray(), value => Assert.Equal(0, value));
    }

    // c Δt / Δx may be 0.625 for this pair, however thin the levels are.
    [Fact]
    public void TheVerticallyImplicitLimitDoesNotDependOnTheLevels() => Assert.All(
        [20.0, 4.0],
        dz => Assert.InRange(Atmosphere.GravityWave(1000, dz).Start("ark2").StepLimit * 347.2 / 1000, 0.58, 0.66));

    [Fact]
    public void ASubstepBeyondItsLimitIsNamedAndBlowsUp()
    {
        FlowRun run = Atmosphere.GravityWave(2000, 1000).Start("split-explicit", step: 36, substeps: 6).Finish();
        Assert.Contains("CFL limit of 5.26 s", run.Warning);
        Assert.Equal(SolveStatus.BlowUp, run.Status);
    }
}
