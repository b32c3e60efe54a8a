using Stepwell.Models;

namespace Stepwell.Tests.Models;

public class ModelMistakeTests
{
    [Theory]
    [InlineData("param recovery = 1|state x = 1|x' = -recovrey*x", 3, 7, "Did you mean 'recovery'?")]
    [InlineData("state x = 1|x' = sqr(x)", 2, 6, "Did you mean 'sqrt'?")]
    [InlineData("parm k = 1", 1, 1, "Did you mean 'param'?")]
    [InlineData("state x = 1, y = 1|x' = x*(1 - x||y' = (y)", 2, 8, "never closed")]
    [InlineData("state x = 1, y = 1|x' = x*(1 - x|y' = y)", 2, 8, "never closed")]
    [InlineData("state x = 1|x' = x)", 2, 7, "closes nothing")]
    [InlineData("state x = 1|x' = 2x", 2, 7, "'*'")]
    [InlineData("state x = 1|x' = if x > 0 then 1 else 0", 2, 9, "if(condition, a, b)")]
    [InlineData("state x = 1|x' = 0|every 8: x = 1", 3, 1, "'at 0 every 8:'")]
    [InlineData("state x = 1|x' = 0|at 0 every 8h: x = 1", 3, 13, "no units")]
    [InlineData("state x = 1|x' = 0|at 1: x += 1", 3, 9, "x = x + a")]
    [InlineData("state x = 1|x' = 0,5*x", 2, 7, "point")]
    [InlineData("param k = 0,5", 1, 13, "point")]
    [InlineData("state x = 1|x' = x|  - 1", 3, 3, "end of that line")]
    [InlineData("state x = 1|x'' = -x", 2, 3, "first order")]
    [InlineData("state x = 1|x = -2*x", 2, 1, "Write x' =")]
    [InlineData("state x = 1|x' = 1e999", 2, 6, "cannot be represented")]
    [InlineData("state x = 1|x' = x && 1", 2, 8, "'and'")]
    [InlineData("state x = 1|x' = max(x)", 2, 6, "max(a, b")]
    [InlineData("param k = 1|state x = 1|x' = k(1 - x)", 3, 6, "put '*'")]
    [InlineData("state a = 1|state b = 1|a' = b", 2, 7, "'b' has no equation")]
    [InlineData("state a = 1, b = 1, c = 1|a' = 1|0 = c - a", 1, 14, "'b' has no equation")]
    [InlineData("state a = 1, b = 1|a' = 1|0 = a - t", 1, 14, "'b' has no equation")]
    [InlineData("state a = 1, b = 1|a' = b|a' = 1", 3, 1, "already has an equation on line 2")]
    [InlineData("state a = 1|a' = 1|0 = a - 1", 3, 1, "one too many")]
    [InlineData("state a = 1, b = 1|a' = b|0 = t", 3, 1, "no state in it")]
    [InlineData("state x = 1|let a = b|let b = a + x|x' = a", 3, 9, "a -> b -> a")]
    [InlineData("state x = 1|param x = 2", 2, 7, "already defined on line 1")]
    [InlineData("state t = 1", 1, 7, "is the time")]
    [InlineData("state x = 1|param k = 2*x|x' = k", 2, 11, "depends on a state")]
    [InlineData("state x = log(0)|x' = 1", 1, 11, "not a finite number")]
    [InlineData("param k = 1|state x = 1|x' = 1|k' = 1", 4, 1, "'k' is a param")]
    [InlineData("state x = 1|x' = exp(fast(x))", 2, 1, "fast and a slow part")]
    [InlineData("state x = 1|x' = fast(x)*fast(x + 1)", 2, 1, "fast and a slow part")]
    [InlineData("state x = 1|x'*x' = 1", 2, 4, "linear in the derivatives")]
    [InlineData("state x = 1, y = 1|x*x' + y' = 1|y' = 1", 2, 1, "made of params")]
    [InlineData("state x = 1|x' = 1|output v = x'", 3, 12, "derivative")]
    [InlineData("state u[i] = 1 for i in 1..3|u[i]' = u[i+1] for i in 1..3", 2, 9, "no u[4]: 'u' runs over 1..3")]
    [InlineData("state u[i] = 1 for i in 1..3|u[i]' = u[i/2] for i in 1..3", 2, 11, "0.5")]
    [InlineData("state u[i] = 1 for i in 1..3|u[i]' = u for i in 1..3", 2, 9, "Write u[i]")]
    [InlineData("state u[i] = 1 for i in 1..3|u[i]' = 1", 2, 3, "for i in")]
    [InlineData("state u[i] = 1 for i in 1..3|u[i]' = 1 for i in 1..2", 1, 7, "'u[3]' has no equation")]
    [InlineData("state x = 1|x' = 1|when x: stop", 3, 6, "not a condition")]
    [InlineData("state x = -1|x' = 1|nonnegative x", 3, 13, "starts at -1")]
    [InlineData("state x = 1|x' = 1|time 0 to 1|time 0 to 2", 4, 1, "twice")]
    [InlineData("state x = 1|data d = \"absent.csv\"|x' = d(t)", 2, 10, "no file 'absent.csv'")]
    [InlineData("# nothing", 1, 1, "no states")]
    public void AreLocatedAndExplained(string lines, int line, int column, string advice)
    {
        var error = Assert.Throws<InputException>(() => ModelLoader.Parse(lines.Replace('|', '\n')));
        Assert.Contains(advice, error.Message);
        Assert.Equal((line, column), (error.Line, error.Column));
    }

    [Fact]
    public void ShowTheLineWithACaret() => Assert.Equal(
        "model:2:11: 'kk' is not defined. Did you mean 'k'?\n    x' = -2 * kk\n              ^",
        Assert.Throws<InputException>(() => ModelLoader.Parse("state x = 1\r\nx' = -2 * kk\r\nparam k = 1")).Message);

    [Theory]
    [InlineData("rat", "Did you mean 'rate'?")]
    [InlineData("r", "'r' is a let")]
    public void InSettingsAreNamed(string name, string advice) => Assert.Contains(
        advice,
        Assert.Throws<InputException>(
            () => ModelProbe.Parse("param rate = 1\nstate x = 1\nlet r = 1\nx' = r", (name, 1)))
            .Message);
}
