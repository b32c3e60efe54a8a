namespace Stepwell.Analysis.Tests;

public class AdviceTests
{
    private static readonly Scenario Atmosphere = Scenario.Load(Repository.File("models/global-atmosphere.json"));
    private static readonly Scenario FastWaves = Scenario.Load(Repository.File("models/fast-gravity-waves.json"));

    [Fact]
    public void TheGlobalAtmosphereHasItsTextbookTimescales()
    {
        Assert.Equal([2500, 250, 250.0 / 300, 900, 21600], Atmosphere.Processes.Select(p => p.Timescale));
        var advice = SchemeAdvice.For(Atmosphere);
        Assert.Equal(25920, advice.StiffnessIndex, 1e-9);
        Assert.Equal(Math.Sqrt(3) / 2 * 250 / 300, advice.Verdicts[0].LargestStableStep, 1e-9);
        Assert.Contains("vertical sound", advice.Verdicts[0].Reason);
    }

    [Fact]
    public void FastWavesWithoutAGlobalSolveCallForSubsteps()
    {
        var advice = SchemeAdvice.For(FastWaves with { MaxDamping = 0.05 });
        Objections[] expected =
        [
            Objections.Unstable,
            Objections.Unstable,
            Objections.None,
            Objections.EllipticSolve | Objections.PhaseError,
            Objections.EllipticSolve | Objections.PhaseError | Objections.Damping,
        ];
        Assert.Equal(expected, advice.Verdicts.Select(verdict => verdict.Objections));

        // 600 s over 0.913 × 79.9 s is 8.2, and the next multiple of six is 12.
        Assert.Equal((Scheme.SplitExplicit, 12), (advice.Recommended.Scheme, advice.Recommended.Substeps));
        double omegaStep = 2 * Math.PI * 313 / (20 * 25e3) * 600;
        Assert.Equal(
            1 - (Math.Atan(omegaStep) / omegaStep), advice.Verdicts[(int)Scheme.SemiImplicit].PhaseError.Value, 1e-12);
    }

    [Fact]
    public void ATighterLimitOnThePhaseTakesMoreSubsteps()
    {
        SchemeVerdict verdict = SchemeAdvice.For(FastWaves with { MaxPhaseError = 4e-4 }).Recommended;
        Assert.InRange(verdict.Substeps.Value, 24, 36);
        Assert.InRange(verdict.PhaseError.Value, 0, 4e-4);
    }

    [Theory]
    [InlineData(0.5, true, Scheme.FullyExplicit)]
    [InlineData(100, true, Scheme.VerticallyImplicit)]
    [InlineData(3000, true, Scheme.SplitExplicit)]
    [InlineData(1e4, true, Scheme.FullyImplicit)]
    [InlineData(1e4, false, null)]
    public void TheCheapestSchemeThatIsStableIsAdvised(double step, bool elliptic, Scheme? scheme) => Assert.Equal(
        scheme, SchemeAdvice.For(Atmosphere with { Step = step, AllowsEllipticSolve = elliptic }).Recommended?.Scheme);

    [Fact]
    public void VerticalSoundLowersTheHorizontalLimitOfArk2() =>
        Assert.Equal(1.25, SplitSound.HorizontalLimit((ImexMethod)Method.Named("ark2")), 0.01);
}
