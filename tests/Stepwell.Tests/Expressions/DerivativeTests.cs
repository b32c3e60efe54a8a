using CsCheck;
using Stepwell.Expressions;
using Stepwell.Models;
using Stepwell.Tests.Models;

namespace Stepwell.Tests.Expressions;

public class DerivativeTests
{
    // Each form is defined for all a and b, so that differences can be taken anywhere.
    private static readonly string[] Forms =
    [
        "a + b", "a - b", "a*b", "-a", "2.5*a", "a/(2 + b^2)", "sqrt(1 + a^2)", "exp(sin(a))", "log(1 + a^2)",
        "log10(2 + cos(a))", "tan(tanh(a))", "asin(sin(a)/2)", "acos(cos(a)/2)", "atan(a)", "sinh(sin(a))",
        "cosh(cos(a))", "(2 + sin(a))^cos(b)", "(1 + a^2)^-1.5", "(1 + a^2)^0.3", "atan2(a, 2 + sin(b))",
        "abs(a - 0.123)", "min(a, b + 0.1)", "max(a, b - 0.1)", "if(a > 0.321, b, sin(a))", "smooth(a)",
        "a*floor(b + 0.456)", "mod(a + 0.11317, 0.70913)",
    ];

    [Fact]
    public void AgreeWithDifferencesOnRandomGraphs()
    {
        Gen.Select(Gen.Int[0, Forms.Length - 1], Gen.Int[0, 99], Gen.Int[0, 99]).Array[3, 14].Sample(
            steps =>
            {
                List<string> names = ["x", "y", "z", "t"];
                string text = "state x = 0.37, y = -0.81, z = 1.29\n";
                foreach ((int form, int a, int b) in steps)
                {
                    string formula = System.Text.RegularExpressions.Regex.Replace(
                        Forms[form], @"\b[ab]\b", m => names[(m.Value == "a" ? a : b) % names.Count]);
                    names.Add($"n{names.Count}");
                    text += $"let {names[^1]} = {formula}\n";
                }

                AssertMatchesDifferences(
                    ModelProbe.Parse($"{text}x' = {names[^1]}\ny' = {names[^2]}\nz' = {names[^3]}"));
            },
            seed: "0000000000001", iter: 1500, threads: 1);
    }

    [Theory]
    [InlineData("transistor")]
    [InlineData("pollution")]
    public void AgreeWithDifferencesOnBundledModels(string name) =>
        AssertMatchesDifferences(ModelLoader.Load(Repository.File($"models/{name}.ivp")));

    [Fact]
    public void PassThroughLongSharedSums() => AssertMatchesDifferences(ModelProbe.Parse("""
        state u[i] = sin(i) for i in 1..40
        let a = sum(u[j]^2 for j in 1..40)/40
        let b = sum(a*u[j] for j in 11..40)/30
        u[i]' = if(u[i] > 0, a*u[i], cos(b)) + b*u[41 - i] for i in 1..40
        """));

    [Theory]
    [InlineData("sqrt(x)", 0, 0)]
    [InlineData("x^1.5", 0, 0)]
    [InlineData("x^0.3", 0, 0)]
    [InlineData("x^2.7", 0, 0)]
    [InlineData("x^(1 + 0*t + y)", 0, 1)]
    [InlineData("x^y", 0, 0)]
    [InlineData("y^x", 2, 0)]
    [InlineData("x*sqrt(y)", 1, 0)]
    [InlineData("sqrt(x^2 + y^2)", 0, 0)]
    [InlineData("x^2.5/(1 + x^2.5)", 0, 0)]
    [InlineData("1/(1 + (2/x)^3)", 0, 0)]
    [InlineData("1/(1 + (2/x)^2.3)", 0, 0)]
    [InlineData("exp(-1/x)", 0, 0)]
    [InlineData("exp(2*log(x))", 0, 0)]
    [InlineData("1/(1 + exp(1000*x))", 1, 0)]
    [InlineData("tanh(exp(x))", 1000, 0)]
    [InlineData("if(x > 0, x*log(x), 3*x)", -1, 3)]
    [InlineData("if(x > 0, y*log(x), 3*x)", 0, 3)]
    [InlineData("if(x == 0, 1, sin(x)/x)", 0, 0)]
    [InlineData("min(1/x, 5) + x", 0, 1)]
    [InlineData("asin(x)", 1, 0)]
    [InlineData("atan2(x, y)", 0, 0)]
    public void StayFiniteWhereTheFunctionIs(string formula, double x, double slope)
    {
        // The second equation makes the parts shared, which takes the other path through the differentiation.
        foreach (string second in new[] { "0", $"2*({formula})", "if(t > 1, 1/x + log(x) + exp(1000*x), 0)" })
        {
            SymbolicModel model = ModelProbe.Parse($"state x = 0, y = 0\nx' = {formula}\ny' = {second}", ("x", x));
            double[][] jacobian = model.Jacobian();
            Assert.All(jacobian.SelectMany(row => row), entry => Assert.True(double.IsFinite(entry)));
            Assert.Equal(slope, jacobian[0][0]);
        }
    }

    [Theory]
    [InlineData("let total = sum(u[j]^2 for j in 1..N)")]
    [InlineData("let c[i] = u[i] + if(i > 1, c[i-1]*cos(c[i-1]), 0) for i in 1..N\nlet total = c[N]")]
    [InlineData("let c[i] = u[i]*if(i < N, c[i+1], 1) for i in 1..N\nlet total = c[1]")]
    public void CostOperationsInProportionToTheModel(string total)
    {
        SymbolicModel model = ModelProbe.Parse(
            $"param N = 20000\nstate u[i] = 1 for i in 1..N\n{total}\nu[i]' = if(i <= 3, total, 1)*u[i] for i in 1..N");
        int before = model.Graph.Count;
        SparseJacobian jacobian = SparseJacobian.Of(model.Graph, model.RightSide, 20000);
        Assert.Equal((3 * 20000) + 19997, jacobian.Entries.Length);
        Assert.InRange(model.Graph.Count - before, 1, 12 * 20000);
    }

    [Fact]
    public void LeaveOutWhatIsAlwaysZero()
    {
        SymbolicModel model = ModelProbe.Parse("state x = 1, y = 1\nx' = floor(y) + x\ny' = if(x > 0, y, -y) + x - x");
        SparsityPattern pattern = SparseJacobian.Of(model.Graph, model.RightSide, 2).Pattern;
        Assert.Equal([0, 1, 2], pattern.RowStarts);
        Assert.Equal([0, 1], pattern.Columns);
    }

    [Fact]
    public void SplitScaledAndNamedFastTerms()
    {
        SymbolicModel model = ModelProbe.Parse("""
            state x = 2, y = 3
            let r = fast(x*y) + 1
            x' = 10*r/y - x
            y' = if(r > 0, -r, y)
            """);
        (int[] fast, int[] slow) = FastSlowSplit.Of(model.Graph, model.RightSide).Value;
        Assert.Equal([20, -6], model.Values(fast));
        Assert.Equal([(10.0 / 3) - 2, -1], model.Values(slow));

        SymbolicModel plain = ModelProbe.Parse("state x = 1\nx' = -x");
        Assert.Null(FastSlowSplit.Of(plain.Graph, plain.RightSide));
    }

    private static void AssertMatchesDifferences(SymbolicModel model)
    {
        const double T = 0.613, H = 1e-7;
        double[] y = model.Initial();
        double[][] jacobian = model.Jacobian(T, y);
        double[] byTime = model.Values(Derivatives.ByTime(model.Graph, model.RightSide), T, y);
        for (int column = 0; column <= y.Length; column++)
        {
            double[] above = Shifted(column, H), below = Shifted(column, -H);
            for (int row = 0; row < y.Length; row++)
            {
                double difference = (above[row] - below[row]) / (2 * H);
                double allowed = 1e-5 * (1e-2 + Math.Abs(difference) + Math.Abs(above[row]));
                Assert.Equal(difference, column < y.Length ? jacobian[row][column] : byTime[row], allowed);
            }
        }

        double[] Shifted(int column, double shift) => model.Slopes(
            column == y.Length ? T + shift : T, [.. y.Select((value, i) => i == column ? value + shift : value)]);
    }
}
