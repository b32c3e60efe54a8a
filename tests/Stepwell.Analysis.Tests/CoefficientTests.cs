using System.Numerics;
using System.Text.Json.Nodes;
using CsCheck;
using Stepwell.Methods;

namespace Stepwell.Analysis.Tests;

public sealed class CoefficientTests
{
    public static TheoryData<string> Tabulated =>
        [.. Method.Catalogue.Where(m => m is TabulatedMethod or MultistepMethod).Select(m => m.Name)];

    [Theory]
    [MemberData(nameof(Tabulated))]
    public void TheJsonOfAMethodIsAFileForTheSameMethod(string name)
    {
        Method method = Method.Named(name);
        string json = MethodCoefficients.Of(method).ToJson();
        Method again = MethodFile.Parse("again.json", json);

        Assert.Equal((method.GetType(), method.Order), (again.GetType(), again.Order));
        Assert.Equal(json, MethodCoefficients.Of(again).ToJson());
    }

    [Fact]
    public void AnyFormulaIsWrittenBackWithItsValue()
    {
        Gen<string> leaf = AnyOf("2", "-3", "0", "0.75", "sqrt(5)", "2^(1/3)", "0.1234567890123456");
        Gen<string> tails = AnyOf("", "^2", "/7");
        Gen<string> Join(Gen<string> part) =>
            Gen.Select(part, AnyOf("+", "-", "*"), part, AnyOf("", "-"), tails)
                .Select((a, operation, b, sign, tail) => $"{sign}(({a}) {operation} ({b})){tail}");

        Join(Gen.OneOf(leaf, Join(leaf))).Sample(
            text =>
            {
                Coefficient entry = CoefficientFormula.Parse(text);
                double again = CoefficientFormula.Parse(EntryText.Whole(entry)).Value;
                Assert.Equal(entry.Value, again, 1e-11 * (1 + Math.Abs(entry.Value)));
            },
            seed: "0N0XIzNsQ0O2",
            iter: 300);
    }

    [Theory]
    [InlineData("radau3", "1/3 │  5/12  -1/12\n  1 │  3/4    1/4\n")]
    [InlineData("gauss4", "1/2 - sqrt(3)/6 │  1/4               1/4 - sqrt(3)/6\n")]
    [InlineData("bdf2", "alpha │  1/3  -4/3   1\n beta │  0     0     2/3")]
    [InlineData("rodas3", "gamma │  1/2")]
    [InlineData("split-explicit", "share │  1/3   1/2   1")]
    [InlineData("sdirk3", "0.4358665215 │")]
    public void TablesReadAsPublished(string name, string part)
    {
        string text = MethodCoefficients.Of(Method.Named(name)).ToString();

        Assert.Contains(part, text);
        Assert.Equal(name == "sdirk3", text.Contains("rounded"));
    }

    [Fact]
    public void AWideTableIsBrokenWithoutLosingAnEntry()
    {
        var coefficients = MethodCoefficients.Of(Method.Named("rodas6p"));
        static IEnumerable<string> Entries(string text) => text.Split('\n').Where(line => line.Contains('│'))
            .SelectMany(line => line.Split('│')[1].Split(' ', StringSplitOptions.RemoveEmptyEntries)).Order();

        Assert.All(coefficients.ToString(100).Split('\n'), line => Assert.InRange(line.Length, 0, 100));
        Assert.Equal(Entries(coefficients.ToString()), Entries(coefficients.ToString(100)));
    }

    [Fact]
    public void NodesThatWereLeftOutAreTheExactRowSums()
    {
        Method method = MethodFile.Parse(
            "m.json", """{"A": [["1 - sqrt(2)/2", 0], ["sqrt(2)/2", "1 - sqrt(2)/2"]], "b": [0.5, 0.5]}""");
        JsonNode nodes = JsonNode.Parse(MethodCoefficients.Of(method).ToJson())["c"];

        Assert.Equal(["1 - sqrt(2)/2", "1"], nodes.AsArray().GetValues<string>());
    }

    // Hairer and Wanner II, IV.12: Gauss, Radau IIA and Lobatto IIIC are B-stable, and the trapezoidal rule is not.
    [Theory]
    [InlineData("gauss6", true)]
    [InlineData("radau5", true)]
    [InlineData("lobatto3c4", true)]
    [InlineData("crank-nicolson", false)]
    [InlineData("rk4", false)]
    [InlineData("bdf2", null)]
    public void BStabilityIsAsPublished(string name, bool? expected) =>
        Assert.Equal(expected, MethodProperties.Of(Method.Named(name)).IsBStable);

    [Fact]
    public void BackwardEulerWithItsStageTwiceIsBStableThoughNotAlgebraically()
    {
        var twice = MethodProperties.Of(new RungeKuttaMethod([[1, 0], [0, 1]], [2, -1]));

        Assert.Equal((true, false), (twice.IsBStable, twice.IsAlgebraicallyStable));
    }

    // Forward Euler with the trapezoidal rule: R = (1 + s + f/2) / (1 - f/2), and |R| ≤ 1 is a half plane of f, whose
    // normal is 2 + s. It holds the origin if |1 + s| ≤ 1, and then the wedge up to 90° - |arg(2 + s)|.
    [Fact]
    public void TheJointRegionHasItsClosedForm()
    {
        var pair = new ImexMethod(
            new RungeKuttaMethod([[0, 0], [1, 0]], [1, 0]), new RungeKuttaMethod([[0, 0], [0.5, 0.5]], [0.5, 0.5]));
        SplitStabilityFunction function = MethodProperties.Of(pair).SplitStabilityFunction;

        Gen.Select(Gen.Double[0, 0.99], Gen.Double[-Math.PI, Math.PI]).Sample(
            (radius, phase) =>
            {
                Complex slow = Complex.FromPolarCoordinates(radius, phase) - 1;
                double expected = 90 - Math.Abs(double.RadiansToDegrees((2 + slow).Phase));
                Assert.Equal(expected, function.StableAngle(slow).Value, 0.1);
                Assert.Null(function.StableAngle(Complex.FromPolarCoordinates(1.01 + radius, phase) - 1));
            },
            seed: "0N0XIzNsQ0O2",
            iter: 50);
    }

    private static Gen<string> AnyOf(params string[] words) => Gen.Int[0, words.Length - 1].Select(i => words[i]);
}
