using static Stepwell.Tests.Integration.Check;

namespace Stepwell.Tests.Integration;

/// <summary>Models on which every step can pass its error test while the answer is wrong.</summary>
public class HardModelTests
{
    public static TheoryData<string> Methods => ["auto", "radau", "bdf", "rodas5p", "esdirk4"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void AForcingThatActsOnlyAtItsCrestsIsNotPassedOver(string method)
    {
        double perDay = 24 / Math.PI * (Math.Sqrt(1 - 0.81) - (0.9 * Math.Acos(0.9)));
        Near(100 * perDay, Final("state x = 0; x' = max(0, sin(2*pi*t/24) - 0.9); time 0 to 2400", method), 3e-3);

        double meanOfPower = Enumerable.Range(1, 50).Aggregate(1.0, (product, k) => product * (1 - (0.5 / k)));
        Near(-20 * meanOfPower, Final("state x = 0; x' = cos(pi*t + 1)^100; time 20 to 0", method), 1e-3);
    }

    [Theory]
    [InlineData("max(0, min(t - 437, 439 - t))")]
    [InlineData("max(0, t - 437) - 2*max(0, t - 438) + max(0, t - 439)")]
    public void APulseMadeOfRampsIsInTheAnswer(string pulse) =>
        Near(1, Final($"state x = 0; x' = {pulse}; time 0 to 1000", "auto"), 1e-5);

    [Theory]
    [InlineData(10, 314, 10, 1e-3, 1000, 0)]
    [InlineData(108, 455, 9.25, 2.6e-4, 101, 2.6e-8)]
    [InlineData(8.56, 27500, 0.268, 1.4333e-6, 548, 0)]
    [InlineData(41.9, 40100, 0.413, 1.287e-6, 168, 0)]
    public void ARectifierHoldsNearlyThePeak(
        double peak, double omega, double source, double c, double load, double stray)
    {
        string model = FormattableString.Invariant($"""
            state v = 0, a = 0
            let diode = 1e-12*(exp((a - v)/0.026) - 1)
            {c}*v' = diode - v/{load}
            {stray}*a' = ({peak}*sin({omega}*t) - a)/{source} - diode
            time 0 to {62.8 / omega}
            """);
        double[] end = [62.8 / omega];
        SolveOptions independent = Using("esdirk4") with { MaxStep = 0.02 / omega, OutputTimes = end };
        double expected = OdeProblem.Parse(model).Solve(independent).Final[0];
        Assert.InRange(expected, 0.3 * peak, peak);
        Near(expected, Solve(model, "radau", end).Final[0], 1e-4);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AFractionalPowerOfAStateThatDiesOutKeepsItsValue(string method)
    {
        // The integral of a^p / (1 + a^p) along a = exp(-10 t) is ln 2 / (10 p).
        string model = "state b = 0, a = 1; a' = -10*a; b' = a^2.5/(1 + a^2.5); time 0 to 1000";
        Near(Math.Log(2) / 25, Final(model, method), 1e-4);
        Assert.Equal(0, Final("state h = 4; h' = -sqrt(h); time 0 to 100", method), 1e-8);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void SaturatedKineticsDoNotRunOnBelowZero(string method)
    {
        // Beyond the pole at -K the rate is positive again. The jumps restart the run while a is noise.
        foreach (string k in (string[])["1e-8", "3e-8", "1e-7", "1e-6", "1e-5"])
        {
            OdeProblem problem = OdeProblem.Parse($"""
                state a = 1, b = 0, c = 0
                let first = 3*a/({k} + a), second = b/({k} + b)
                a' = -first + if(mod(t, 20) > 19, 5, 0)
                b' = first - second
                c' = second
                """);
            Near(21, problem.Solve(0, 95, Using(method, 1e-4, 1e-7)).Final[2], 1e-3);
        }
    }

    [Theory]
    [InlineData("auto", 1e4)]
    [InlineData("bdf2", 1e3)]
    [InlineData("bdf", 1e5)]
    [InlineData("esdirk4", 1e4)]
    [InlineData("auto", 100)]
    public void AFixedStepThatLandsOnANegativeRootIsWarnedOf(string method, double step)
    {
        Solution solution = Bundled("robertson").Solve(0, 1e5, Using(method, 1e-6, 1e-9) with { FixedStep = step });
        Assert.Equal(solution.Final[0] < 0, solution.Warning?.Contains("below zero", StringComparison.Ordinal) == true);
    }

    [Fact]
    public void AFixedStepMayFollowAStateThroughZero() => Assert.Null(
        OdeProblem.Parse("state x = 1, v = 0\nx' = v\nv' = -sin(x)")
            .Solve(0, 30, Using("rk4") with { FixedStep = 0.5 }).Warning);

    [Theory]
    [MemberData(nameof(Methods))]
    public void ATitrationDoesNotLeapToANegativeRoot(string method)
    {
        foreach (string k in (string[])["1e-8", "1e-6", "1e-5", "5e-4"])
        {
            string model = "state h = 1e-3, a = 0; a' = 0.02; time 0 to 100; "
                + $"0 = h - 1e-14/h + a - 0.1*{k}/({k} + h)";
            Near(1e-14 / 1.9, Final(model, method), 3e-3);
        }
    }

    [Theory]
    [InlineData("z = 1", "z - 1e-14/z + 0.1", 1e-13)]
    [InlineData("z = 50", "tanh(z) - 0.5", 0.5493061443)]
    [InlineData("z = 500", "exp(z) - 2", 0.6931471806)]
    [InlineData("z = 30", "1e-12*exp(z/0.026) - 1", 0.7184065490)]
    public void AGuessFarOffLeadsToTheRootOnItsSide(string guess, string equation, double root) =>
        Near(root, Final($"state {guess}, x = 0; x' = 1; 0 = {equation}; time 0 to 1", "auto"), 1e-5);

    [Fact]
    public void AConditionOnANarrowPulseIsSeen() => Near(
        2 * Math.Sqrt(Math.Log(2)),
        Final("state x = 0; x' = if(exp(-(t - 1e6)^2) > 0.5, 1, 0); time 0 to 3e7", "auto"),
        1e-6);

    [Theory]
    [InlineData("auto")]
    [InlineData("bdf")]
    public void SlidingAlongAHiddenJumpIsNamed(string method)
    {
        OdeProblem block = OdeProblem.Parse("state v = 1\nv' = -v/abs(v)");
        Solution solution = block.Solve(0, 20, Using(method, 1e-6, 1e-9) with { OutputTimes = [20] });
        Assert.Equal(SolveStatus.Chattering, solution.Status);
        Near(1, solution.Failure!.Time, 0.01);
    }

    [Fact]
    public void TheRootOfAStateThatTrulyTurnsNegativeIsAnError()
    {
        Solution solution = Run("state x = 1e-9, y = 0; x' = -1e-9; y' = sqrt(x); time 0 to 2", "auto");
        Assert.Equal(SolveStatus.NotFinite, solution.Status);
        Near(1, solution.Failure!.Time, 2e-3);
    }

    [Theory]
    [InlineData("if(x > 0, 3*x, 0)")]
    [InlineData("smooth(sign(x))")]
    public void WhatIsSmoothIsNotSearched(string loss)
    {
        OdeProblem problem = OdeProblem.Parse($"state x = 1\nx' = -{loss}");
        Assert.Empty(problem.Compiled!.Frozen(isFixedStep: false).Jumps);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ABallDoesNotFallThroughAFloorFarFromZero(string method)
    {
        Solution solution =
            Run("state h = 101, v = 0; h' = v; v' = -9.81; when h < 100: v = -v/2; time 0 to 3", method);
        Assert.Equal(SolveStatus.Chattering, solution.Status);
        Near(3 * Math.Sqrt(2 / 9.81), solution.Failure!.Time, 0.01);
    }

    [Fact]
    public void ABallDoesNotFallThroughWhenItsBouncesGetShorterThanAFixedStep()
    {
        OdeProblem ball = OdeProblem.Parse("state h = 1, v = 0\nh' = v\nv' = -9.81\nwhen h < 0: v = -0.8*v");
        Solution solution = ball.Solve(0, 9, Using("rk4") with { FixedStep = 0.01 });
        Assert.Equal(SolveStatus.Chattering, solution.Status);
        Near(9 * Math.Sqrt(2 / 9.81), solution.Failure!.Time, 0.01);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AnEventOrAJumpAtZeroKeepsANonNegativeStateThere(string method)
    {
        const string Tank = "state h = 1; nonnegative h; time 0 to 2.5; ";
        Assert.Equal(0, Final(Tank + "h' = if(h > 0, -1, 0)", method), 1e-12);
        Near(0.5, Final(Tank + "h' = -1; when h < 0: h = 1", method), 1e-9);
        Near(1, Run(Tank + "h' = -1; when h <= 0: stop", method).Times[^1], 1e-9);
        Assert.Equal(SolveStatus.NegativeState, Run(Tank + "h' = -1; when h > 5: stop", method).Status);
    }

    [Fact]
    public void ASearchedJumpMayFallOnTheEnd() => Near(
        Enumerable.Range(1, 99).Sum(k => 10 - Math.Sqrt(k)),
        Final("state c = 0; c' = floor(t^2); time 0 to 10", "auto"),
        1e-9);

    private static Solution Run(string model, string method) => Solve(model.Replace(';', '\n'), method);

    private static double Final(string model, string method)
    {
        OdeProblem problem = OdeProblem.Parse(model.Replace(';', '\n'));
        return problem.Solve(Using(method, 1e-6, 1e-9) with { OutputTimes = [problem.Interval!.Value.To] }).Final[0];
    }
}
