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

    [Theory]
    [InlineData(ProcessKind.Diffusion, Scheme.SemiImplicit)]
    [InlineData(ProcessKind.VerticalDiffusion, Scheme.VerticallyImplicit)]
    public void DiffusionLimitsTheSchemesThatTakeItExplicitly(ProcessKind kind, Scheme advised)
    {
        // Third-order Runge-Kutta is stable up to 2.5127 on the real axis, and the shortest wave decays at 4κ/Δx².
        var advice = SchemeAdvice.For(new Scenario([new("mixing", kind, timescale: 8)], Step: 100));
        Assert.Equal(2.5127 * 8 / 4, advice.Verdicts[0].LargestStableStep, 1e-3);
        Assert.Equal(advised, advice.Recommended.Scheme);
    }

    [Fact]
    public void WavesThatDiffuseHaveAShorterLimitThanEitherProcess()
    {
        // The shortest wave has λ = -2.5 + 1.7i, so each process alone would bear a step of 1.
        PhysicalProcess[] both = [new("waves", ProcessKind.Wave, 2 / 1.7), new("mixing", ProcessKind.Diffusion, 1.6)];
        SchemeVerdict verdict = SchemeAdvice.For(new Scenario(both, Step: 1)).Verdicts[0];
        System.Numerics.Complex z = verdict.LargestStableStep * new System.Numerics.Complex(-2.5, 1.7);
        Assert.Equal(1, (1 + z + (z * z / 2) + (z * z * z / 6)).Magnitude, 1e-6);
        Assert.Equal(Objections.Unstable, verdict.Objections);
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
