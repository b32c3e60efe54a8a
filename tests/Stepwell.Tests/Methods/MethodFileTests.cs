using Stepwell.Methods;

namespace Stepwell.Tests.Methods;

public class MethodFileTests
{
    [Theory]
    [InlineData("{'A': [[0]],\n'b': [1]", 2, "the file ends")]
    [InlineData("{'A': [[0]]\n'b': [1]}", 2, "expected ','")]
    [InlineData("{'A': [[0, 0],\n[1]], 'b': [0.5, 0.5]}", 2, "needs 2 entries here, but has 1")]
    [InlineData("{'A': [[0]],\n\n'b': [1, 2]}", 3, "\"b\" needs 1")]
    [InlineData("{'A': [[0]], 'b': [1],\n'bhat': [1]}", 2, "Did you mean 'bHat'?")]
    [InlineData("{'A': [[0, 0], [1, 0]], 'b': [0.5, 0.5], 'c': [0,\n0.9]}", 2, "row 2 of \"A\" sums to 1")]
    [InlineData("{'A': [[1/2]], 'b': [1]}", 1, "goes in quotes")]
    [InlineData("{'A': [['1/0']], 'b': [1]}", 1, "not a finite")]
    [InlineData("{'A': [['1/(sqrt(2)^2 - 2)']], 'b': [1]}", 1, "divides by zero")]
    [InlineData("{'A': [['sqrt(-1)']], 'b': [1]}", 1, "not a finite")]
    [InlineData("{'A': [['cos(1)']], 'b': [1]}", 1, "'cos(1)' is not understood")]
    [InlineData("{'A': [['1.2.3']], 'b': [1]}", 1, "is no entry")]
    [InlineData("{'A': [[0]], 'b': [1], 'b': [1]}", 1, "twice")]
    [InlineData("{'A': [], 'b': []}", 1, "not empty")]
    [InlineData("{'A': [[0]]}", 1, "\"b\" is missing")]
    [InlineData("{'alpha': [1, 0], 'beta': [0, 1]}", 1, "must not be 0")]
    [InlineData("{'alpha': [-1, 1], 'beta': [1]}", 1, "needs 2")]
    [InlineData("[1, 2]", 1, "A method file is")]
    [InlineData("", 1, "expected a value")]
    public void AMistakeIsLocatedAndExplained(string text, int line, string phrase)
    {
        InputException error = Assert.Throws<InputException>(() => Parse(text));
        Assert.Equal(("m.json", line), (error.File, error.Line));
        Assert.Contains(phrase, error.Message);
    }

    [Theory]
    [InlineData("1 - sqrt(2)/2", 0.2928932188134524)]
    [InlineData("-2^2", -4)]
    [InlineData("2**-1", 0.5)]
    [InlineData("(-2)^3 / (1 + 3)", -2)]
    [InlineData("1.5e-3*2", 0.003)]
    [InlineData("1 − 1/4", 0.75)]
    [InlineData("1/(2 - 2^(1/3))", 1.3512071919596578)]
    public void EntriesAreFormulas(string text, double value)
    {
        Coefficient entry = CoefficientFormula.Parse(text);
        Assert.Equal(value, entry.Value, 1e-15);
        Assert.Equal(value, Ball.Of(entry).Value, 1e-15);
    }

    [Theory]
    [InlineData("1 +", "it ends too early")]
    [InlineData("2*(1 + 3", "it ends too early")]
    [InlineData("1 + pi/2", "'pi/2' is not understood")]
    [InlineData("exp(1)", "'exp(1)' is not understood")]
    [InlineData("1 < 2", "'1 < 2' is not understood")]
    [InlineData("2 3", "'3' is not understood")]
    [InlineData("-1e999", "its value is not a finite real number")]
    [InlineData("sqrt(-1)", "its value is not a finite real number")]
    [InlineData("2^0.123", "an exponent must be a whole number or a simple fraction")]
    public void AnEntryThatIsNoArithmeticIsRefused(string text, string reason) =>
        Assert.Equal(reason, Assert.Throws<FormatException>(() => CoefficientFormula.Parse(text)).Message);

    [Fact]
    public void AnEntryKeepsAllItsDigits()
    {
        string digits = "-0." + new string('3', 1900);
        Assert.Equal(digits, CoefficientFormula.Parse(digits).Digits);
    }

    [Fact]
    public void AClaimedOrderIsNotBelieved() => Assert.Equal(1, Parse("{'A': [[0]], 'b': [1], 'order': 4}").Order);

    [Fact]
    public void AMisspeltNameGetsAHint() =>
        Assert.Contains("'rodas5p'", Assert.Throws<ArgumentException>(() => Method.Named("rodsa5p")).Message);

    [Fact]
    public void ATableFromArraysIsCopiedAndChecked()
    {
        double[] b = [0.5, 0.5];
        var heun = new RungeKuttaMethod([[0, 0], [1, 0]], b, [1, 0]);
        b[0] = 7;
        Assert.Equal((2, 1, true, 0.5), (heun.Order, heun.EmbeddedOrder, heun.IsExplicit, heun.B[0]));
        Assert.Throws<ArgumentException>(() => new RungeKuttaMethod([[0, 0], [1]], b));
        Assert.Throws<ArgumentException>(() => new MultistepMethod([-1, 1], [double.NaN, 0]));
        Assert.Throws<ArgumentException>(() => new ImexMethod(Method.Theta(0.5), heun));
    }

    private static Method Parse(string text) => MethodFile.Parse("m.json", text.Replace('\'', '"'));
}
