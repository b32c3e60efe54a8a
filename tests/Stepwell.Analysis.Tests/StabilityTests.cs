using System.Numerics;
using CsCheck;

namespace Stepwell.Analysis.Tests;

public class StabilityTests
{
    private const double Unbounded = double.PositiveInfinity;

    [Theory]
    [InlineData(0, false)]
    [InlineData(0.49999999999999994, false)]
    [InlineData(0.5, true)]
    [InlineData(0.5000000000000001, true)]
    [InlineData(1, true)]
    public void ThetaMethodsAreAStableFromOneHalfOn(double theta, bool isAStable)
    {
        var region = StabilityRegion.Of(Method.Theta(theta));
        Assert.Equal((isAStable, theta == 1), (region.IsAStable, region.IsLStable));
    }

    [Fact]
    public void BelowOneHalfTheThetaMethodsIntervalIsKnown() => Gen.Double[0, 0.49].Sample(
        theta => Assert.Equal(2 / (1 - (2 * theta)), StabilityRegion.Of(Method.Theta(theta)).RealLimit, 1e-9),
        seed: "0000000000002",
        iter: 30);

    [Fact]
    public void Bdf3CrossesTheImaginaryAxisAtHalfTheRootOf15() =>
        Assert.Equal(Math.Sqrt(15) / 2, Assert.Single(Tables.Region("bdf3").ImaginaryAxisCrossings), 1e-13);

    [Theory]
    [InlineData("bdf2", 90)]
    [InlineData("bdf3", 86.03)]
    [InlineData("bdf4", 73.35)]
    [InlineData("bdf5", 51.84)]
    [InlineData("bdf6", 17.84)]
    [InlineData("bdf7", 0)]
    public void TheBdfAngles(string name, double degrees) =>
        Assert.Equal(degrees, Tables.Region(name).AlphaDegrees, 0.005);

    [Theory]
    [InlineData("rodas3")]
    [InlineData("rodas4")]
    [InlineData("rodas4p")]
    [InlineData("rodas5p")]
    [InlineData("rodas6p")]
    public void TheRosenbrockMethodsAreLStableAndStifflyAccurate(string name)
    {
        var properties = MethodProperties.Of(Method.Named(name));
        Assert.Equal((true, true), (properties.Stability.IsLStable, properties.IsStifflyAccurate));
        Assert.Equal(Math.Exp(-0.01), properties.StabilityFunction.At(-0.01).Real, 1e-9);
        Assert.Equal(((RosenbrockMethod)Method.Named(name)).Stages, properties.StabilityFunction.Numerator.Count);
    }

    [Theory]
    [InlineData("rk4", "1 + z + z^2/2 + z^3/6 + z^4/24")]
    [InlineData("backward-euler", "1 / (1 - z)")]
    [InlineData("radau5", "(1 + 2 z/5 + z^2/20) / (1 - 3 z/5 + 3 z^2/20 - z^3/60)")]
    [InlineData("imex-euler", "(1 + z_slow) / (1 - z_fast)")]
    public void TheStabilityFunctionIsGivenAsAFormula(string name, string formula)
    {
        var properties = MethodProperties.Of(Method.Named(name));
        Assert.Equal(formula, properties.StabilityFunction?.ToString() ?? properties.SplitStabilityFunction.ToString());
    }

    [Fact]
    public void TheSplitFunctionReducesToItsPartsAndApproximatesTheExponential()
    {
        var pair = MethodProperties.Of(Method.Named("ark4"));
        Complex z = new(-0.7, 1.3), fast = new(-0.02, 0), slow = new(0, 0.03);
        Assert.Equal(
            0, (pair.SplitStabilityFunction.At(z, 0) - pair.FastPart.StabilityFunction.At(z)).Magnitude, 1e-14);
        Assert.Equal(
            0, (pair.SplitStabilityFunction.At(0, z) - pair.SlowPart.StabilityFunction.At(z)).Magnitude, 1e-14);
        Assert.Equal(0, (pair.SplitStabilityFunction.At(fast, slow) - Complex.Exp(fast + slow)).Magnitude, 1e-9);
    }

    [Fact]
    public void APoleOnTheLeftSpoilsAMethodThatIsStableOnTheImaginaryAxis()
    {
        // Steps of 2 and -1 by the midpoint rule: |R| = 1 on the axis, with a pole at z = -2 and R(-√2) = 1.
        StabilityRegion region = Tables.Analyse("{'A': [[1,0], [2,-0.5]], 'b': [2,-1]}").Stability;
        Assert.Equal((false, Unbounded, 0), (region.IsAStable, region.ImaginaryLimit, region.AlphaDegrees));
        Assert.Equal(Math.Sqrt(2), region.RealLimit, 1e-11);
    }

    [Fact]
    public void AnUnusedStageIsNoPoleAndBreaksNoSymmetry()
    {
        MethodProperties midpoint = Tables.Analyse("{'A': [[0.5,0], [1,'-1/3']], 'b': [1,0]}");
        Assert.Equal((true, Unbounded, true),
            (midpoint.Stability.IsAStable, midpoint.Stability.RealLimit, midpoint.IsSymmetric));
        Assert.Equal(3, midpoint.StabilityFunction.Denominator.Count);

        var gauss = (RungeKuttaMethod)Method.Named("gauss6");
        double[][] padded =
            [.. gauss.A.Select(row => (double[])[.. row, 0, 0]), [0, 0.3, 0, -1.0 / 7, 0], [0, 0, 0, 1, -1.0 / 7]];
        Assert.True(StabilityRegion.Of(new RungeKuttaMethod(padded, [.. gauss.B, 0, 0])).IsAStable);
    }

    [Theory]
    [InlineData("1/4", true)]
    [InlineData("1/4 - 1e-12", false)]
    public void TwoStageSdirkMethodsAreAStableFromAQuarterOn(string gamma, bool isAStable) => Assert.Equal(
        isAStable,
        Tables.Analyse($"{{'A': [['{gamma}',0], ['1 - 2*({gamma})','{gamma}']], 'b': [0.5,0.5]}}").Stability.IsAStable);

    [Fact]
    public void AnLStableLookingMethodGetsItsAngle()
    {
        // Hairer and Wanner II, IV.3: the (0, 3) Padé approximation is A(88.23°)-stable.
        MethodProperties pade =
            Tables.Analyse("{'A': [[0,'1/6','-1/6'], [-1,'1/2','1/2'], ['1/2',0,'1/2']], 'b': ['1/2',0,'1/2']}");
        Assert.Equal("1 / (1 - z + z^2/2 - z^3/6)", pade.StabilityFunction.ToString());
        Assert.Equal((false, 0), (pade.Stability.IsLStable, pade.Stability.StiffLimit));
        Assert.Equal(88.23, pade.Stability.AlphaDegrees, 0.005);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(10)]
    public void AChebyshevMethodIsStableWhereItOnlyTouchesOne(int stages)
    {
        // Euler steps whose lengths are the reciprocal roots of T_s(1 + z/s²).
        double[] steps = [.. Enumerable.Range(0, stages)
            .Select(k => 1 / (stages * stages * (1 - Math.Cos(Math.PI * (k + 0.5) / stages))))];
        var method =
            new RungeKuttaMethod([.. steps.Select((_, i) => steps.Select((h, j) => j < i ? h : 0).ToArray())], steps);
        Assert.Equal(2 * stages * stages, StabilityRegion.Of(method).RealLimit, 1e-6);
    }

    [Theory]
    [InlineData("[-1,0,1]", "['1/3','4/3','1/3']", 0, 1.7320508075689, false)] // Milne-Simpson: weakly stable
    [InlineData("[-1,0,1]", "[1,0,1]", Unbounded, Unbounded, true)] // the trapezoidal rule over two steps
    [InlineData("[-1,0,1]", "[0.5,1,0.5]", Unbounded, Unbounded, true)] // the same over one, times ζ + 1
    [InlineData("[0,-1,1]", "['-1/12','8/12','5/12']", 6, 0, false)] // Adams-Moulton
    [InlineData("[-1,1]", "['1/2 + 1e-9','1/2 - 1e-9']", 1e9, 0, false)]
    [InlineData("[1,-2,1]", "[-1,0,1]", 0, 0, false)] // a double root at 1
    [InlineData("[-1,1]", "[0,-1]", 0, Unbounded, false)] // backward Euler with the wrong sign
    public void MultistepLimits(string alpha, string beta, double real, double imaginary, bool isAStable)
    {
        StabilityRegion region = Tables.Analyse($"{{'alpha': {alpha}, 'beta': {beta}}}").Stability;
        Assert.Equal(real, region.RealLimit, 1e-9);
        Assert.Equal(imaginary, region.ImaginaryLimit, 1e-9);
        Assert.Equal(isAStable, region.IsAStable);
    }

    [Fact]
    public void RoundingInventsNoCommonFactorInALongTable()
    {
        // Adams-Bashforth 8. The boundary crosses the real axis at ρ(-1)/σ(-1).
        double[] beta = [-36799, 295767, -1041723, 2102243, -2664477, 2183877, -1152169, 434241, 0];
        var method = new MultistepMethod([0, 0, 0, 0, 0, 0, 0, -1, 1], [.. beta.Select(b => b / 120960)]);
        var region = StabilityRegion.Of(method);
        Assert.Equal((8, 1), (method.Order, Polynomial.CommonFactor(new(method.Rho), new(method.Sigma)).Values.Length));
        Assert.Equal(2 * 120960 / beta.Sum(Math.Abs), region.RealLimit, 1e-12);
    }

    [Theory]
    [InlineData(0.1, 1)]
    [InlineData(0.2, 1)]
    [InlineData(0.1, 0.53)]
    [InlineData(0.2, 0.5)]
    public void TheFilterNarrowsLeapfrogsInterval(double nu, double alpha) => Assert.Equal(
        Math.Sqrt(((2 * alpha) - 1) * (2 - nu) / (2 - nu + (2 * alpha * nu))) / alpha,
        StabilityRegion.Of(Method.Leapfrog(nu, alpha)).ImaginaryLimit,
        1e-10);

    [Fact]
    public void TheLimitsOfRandomTablesAgreeWithTheirGrowth()
    {
        Gen<double> entry = Gen.Int[-4, 8].Select(n => n / 8.0);
        Gen<Method> oneStep = Gen.Select(
            entry.Array[3].Array[3], entry, entry, (a, x, y) => (Method)new RungeKuttaMethod(a, [x, y, 1 - x - y]));
        Gen<Method> multistep = Gen.Select(
            entry, entry, entry, (r, x, y) => (Method)new MultistepMethod([r, -1 - r, 1], [x, y, 1.125 - r - x - y]));
        Gen.OneOf(oneStep, multistep).Sample(
            method =>
            {
                var region = StabilityRegion.Of(method);
                double wedge = double.DegreesToRadians(Math.Max(0, region.AlphaDegrees - 1e-3));
                AssertStableUpTo(region, -1, region.RealLimit);
                AssertStableUpTo(region, Complex.ImaginaryOne, region.ImaginaryLimit);
                AssertStableUpTo(region, -Complex.FromPolarCoordinates(1, wedge), wedge > 0 ? Unbounded : 0);
            },
            seed: "0000000000003",
            iter: 200);
    }

    [Fact]
    public void WavesAreSlowedOrDampedAsTheTextbookSays()
    {
        Assert.Equal(1, Tables.Region("crank-nicolson").Wave(5).Amplitude, 1e-14);
        Assert.Equal(2 * Math.Atan(2.5) / 5, Tables.Region("crank-nicolson").Wave(5).PhaseSpeed, 1e-14);
        Assert.Equal(1 / Math.Sqrt(26), Tables.Region("backward-euler").Wave(5).Amplitude, 1e-14);
        Assert.Equal(Math.Asin(0.9) / 0.9, Tables.Region("leapfrog").Wave(0.9).PhaseSpeed, 1e-12);
    }

    [Fact]
    public void KetchesonsTenStageMethodHasSspCoefficientSix()
    {
        double[][] a = [.. Enumerable.Range(0, 10).Select(
            i => Enumerable.Range(0, 10).Select(j => j >= i ? 0 : i >= 5 && j < 5 ? 1.0 / 15 : 1.0 / 6).ToArray())];
        var properties = MethodProperties.Of(new RungeKuttaMethod(a, [.. Enumerable.Repeat(0.1, 10)]));
        Assert.Equal(4, properties.Order);
        Assert.Equal(6, properties.SspCoefficient.Value, 1e-9);
    }

    private static void AssertStableUpTo(StabilityRegion region, Complex direction, double limit)
    {
        for (double t = 0.013; t < Math.Min(limit, 1e3); t *= 1.1)
        {
            Assert.InRange(region.Growth(t * direction), 0, 1 + 1e-7);
        }

        if (limit is > 0 and < Unbounded)
        {
            Assert.True(region.Growth(limit * 1.0001 * direction) > 1);
        }
    }
}
