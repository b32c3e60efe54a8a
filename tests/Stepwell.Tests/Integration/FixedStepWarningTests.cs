using CsCheck;
using static System.FormattableString;

namespace Stepwell.Tests.Integration;

public class FixedStepWarningTests
{
    private const string Unstable = "looks unstable";

    [Theory]
    [InlineData("mri-gark-erk33a", 600, 1.0, "", true)]
    [InlineData("mri-gark-erk33a", 300, 1e-15, "state idle = 1e15; idle' = 0", true)]
    [InlineData("mri-gark-erk33a", 1200, 1e15, "state clock = 0; clock' = 1", true)]
    [InlineData("bdf3", 200, 1.0, "", true)]
    [InlineData("split-explicit", 600, 1.0, "", false)]
    [InlineData("semi-implicit", 600, 1.0, "", false)]
    [InlineData("ark3", 600, 1.0, "", false)]
    public void WavesOnARingAreWarnedOfJustIfTheirEnergyGrows(
        string method, double step, double unit, string beside, bool grows)
    {
        var ring = OdeProblem.Parse(Invariant($"""
            param N = 40, dx = 25e3, c = 313, U = 10, unit = {unit}
            state u[i] = 0, p[i] = unit*exp(-((i - N/2)/10)^2) for i in 0..N-1
            u[i]' = fast(-c*(p[i] - p[mod(i-1,N)])/dx) - U*(u[mod(i+1,N)] - u[mod(i-1,N)])/(2*dx) for i in 0..N-1
            p[i]' = fast(-c*(u[mod(i+1,N)] - u[i])/dx) - U*(p[mod(i+1,N)] - p[mod(i-1,N)])/(2*dx) for i in 0..N-1
            {beside}
            """));

        Solution solution = ring.Solve(0, 86400, Fixed(method, step));

        // The energy is conserved at about 12.5.
        Assert.Equal(grows, solution.Final.ToArray().Take(80).Sum(value => Math.Pow(value / unit, 2)) > 25);
        Assert.Equal(grows, solution.Warning?.Contains(Unstable) == true);
    }

    [Theory]
    [InlineData("forward-euler", 0.3)]
    [InlineData("heun", 0.7)]
    [InlineData("ab2", 0.6)]
    [InlineData("bdf4", 1.0)]
    [InlineData("ars222", 2.0)]
    [InlineData("ark3", 2.6)]
    [InlineData("semi-implicit", 1.1)]
    [InlineData("split-explicit", 2.0)]
    public void AnOscillatorThatTheStepsAmplifyIsWarnedOfInAnyUnits(string method, double turn) =>
        Gen.Select(Gen.Double[-15, 15], Gen.Double[-6, 6]).Sample(
            (sizeExponent, rateExponent) =>
            {
                (double size, double rate) = (Math.Pow(10, sizeExponent), Math.Pow(10, rateExponent));
                var none = new OdeProblem([size, 0], (_, _, dy) => dy.Clear());
                var oscillator = OdeProblem.Split(none, (_, y, dy) => (dy[0], dy[1]) = (y[1], -rate * rate * y[0]));
                SolveOptions options = Fixed(method, turn / rate) with { AbsoluteTolerance = 1e-9 * size };

                Solution solution = oscillator.Solve(0, 400 * turn / rate, options);

                Assert.True(double.Hypot(solution.Final[0], solution.Final[1] / rate) > 1000 * size);
                Assert.Contains("stab", solution.Warning);
            },
            seed: "0N0XIzNsQ0O2", iter: 10, threads: 1);

    [Theory]
    [InlineData("state x = 1, z = 1; x' = x; z' = fast(x - z); time 0 to 20", 0.1)]
    [InlineData("state x = 1, v = 0; x' = fast(v); v' = fast(-x) + 0.1*v; time 0 to 150", 0.1)]
    [InlineData("state x = 0, v = 0; x' = fast(v); v' = fast(-x) + sin(t); time 0 to 150", 0.05)]
    [InlineData("state x = 0; x' = exp(-(t - 8)^2) + fast(-0.1*x); time 0 to 16", 0.25)]
    public void ASolutionThatTrulyGrowsIsNotCalledUnstable(string model, double step)
    {
        var problem = OdeProblem.Parse(model);
        foreach (string method in (string[])["rk4", "ab3", "bdf3", "ark3", "semi-implicit", "mri-gark-erk33a"])
        {
            Solution solution = problem.Solve(Fixed(method, step));
            Solution finer = problem.Solve(Fixed(method, step / 8));

            // Over so long a run, the methods of low order do lose their second digit.
            Assert.Equal(SolveStatus.Success, solution.Status);
            Assert.DoesNotContain("stab", solution.Warning ?? "");
            Assert.Null(finer.Warning);
        }
    }

    [Theory]
    [InlineData("state x = 1; x' = 1000*exp(-((t - 0.733)/0.001)^2); time 0 to 1", "x may have fewer than two")]
    [InlineData("state x = 1e-15; x' = if(abs(t - 0.733) < 0.001, 1e-12, 0); time 0 to 1", "x may have fewer than two")]
    [InlineData("state x = 0, c = 0; x' = 1/(c - 0.733); c' = 1; time 0 to 1", "seems to end at t = 0.733")]
    public void WhatFixedStepsPassOverIsWarnedOf(string model, string saying)
    {
        foreach (string method in (string[])["rk4", "bdf2", "rodas5p"])
        {
            Assert.Contains(saying, OdeProblem.Parse(model).Solve(Fixed(method, 0.1)).Warning);
        }
    }

    [Theory]
    [InlineData("sin(2*pi*t)", 1.0, true)]
    [InlineData("sin(2*pi*t)", 7.3, true)]
    [InlineData("sin(2*pi*t)", 0.25, false)]
    [InlineData("if(t < 1.5, 0, 1)", 1.0, false)]
    public void AStepThatSpansTheWavesOfAForcingIsWarnedOf(string forcing, double step, bool isTooLong)
    {
        Solution solution = OdeProblem.Parse($"state x = 0; x' = {forcing} - 0.1*x").Solve(0, 73, Fixed("rk4", step));

        Assert.Equal(isTooLong, solution.Warning?.Contains("too long for the forcing of x") == true);
    }

    private static SolveOptions Fixed(string method, double step) =>
        new() { Method = Method.Named(method), FixedStep = step };
}
