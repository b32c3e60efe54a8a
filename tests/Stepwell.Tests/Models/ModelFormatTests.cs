using Stepwell.Expressions;
using Stepwell.Models;
using static Stepwell.Tests.Models.ModelProbe;

namespace Stepwell.Tests.Models;

public class ModelFormatTests
{
    [Theory]
    [InlineData("-x^2", -9)]
    [InlineData("2^-1", 0.5)]
    [InlineData("2^x**2", 512)]
    [InlineData("2^-x*4", 0.5)]
    [InlineData("1/2/x*6", 1)]
    [InlineData("x - 2 - -1", 2)]
    [InlineData(".5 + 3e1 + 1.5D-1 + 2.", 32.65)]
    [InlineData("x^-2 + (x + 1)^2.5 + x^0", 33 + (1.0 / 9))]
    [InlineData("mod(-x, 5) + ceil(x/2) + floor(-x/2) + sign(-x)", 1)]
    [InlineData("(1 < x < 2) + 2*(1 < x <= 3) + 4*(x != 3) + 8*(x >= 3)", 10)]
    [InlineData("if(not x > 5 and x == 3 or x < 0, 7, sqrt(-x))", 7)]
    [InlineData("min(x, 2, 5) + max(j*x for j in 1..2) + product(j for j in 1..4) + sum(1 for j in 1..0)", 32)]
    [InlineData("ln(exp(x)) + log10(100) + cos(pi) + atan2(0, x)", 4)]
    [InlineData("x +\n\n  # remark\n  2*(x\n - 1)", 7)]
    [InlineData("−2×x·x\u00A0+ x² ÷ 1e−1 + (x ≥ 3)*cos(π)", 71)]
    public void ExpressionsMeanWhatTheyDoOnPaper(string formula, double value) =>
        Assert.Equal(value, Parse($"state x = 3\nx′ = {formula}").Slopes()[0], Close);

    [Fact]
    public void StatementsComeInAnyOrderAndSetParamsCarryThrough()
    {
        SymbolicModel model = Parse(
            "dv/dt = r\nx' = v\nlet r = -x/tau\ntime 0 to 2*tau\nstate x = k, v = 1\nparam tau = 1/k,\n k = 2",
            ("k", 4), ("v", 7));
        Assert.Equal(["x", "v"], model.StateNames);
        Assert.Equal([7, -16], model.Slopes());
        Assert.Equal([0.5], model.Values([model.Interval.Value.To]));
        Assert.Null(model.Mass);
    }

    [Fact]
    public void KeywordsAreNamesWhereTheyCannotBeMisread()
    {
        SymbolicModel model = Parse("""
            param pi = 3, dt = 2, dx = 8, to = 1, in = 1, exp = 5
            state data = 1, time = 2, state = 3, stop = 4, when = 5
            data' = pi
            time' = dx/dt
            state' = exp*exp(0)
            dstop/dt = time
            when' = in
            when (time > 1): stop = 0, stop
            time -to to to
            """);
        Assert.Equal([3, 4, 5, 2, 1], model.Slopes());
        Assert.True(model.Events[0] is { States: [3], Stops: true, Origin: "model, line 8" });
        Assert.Equal([-1], model.Values([model.Interval.Value.From]));
    }

    [Fact]
    public void ArraysInterleaveAndTheLastIndexVariesFastest()
    {
        SymbolicModel model = Parse(
            """
            param N = 2
            param next[i] = mod(i, N) + 1 for i in 1..N
            state u[i] = i, v[i] = 0 for i in 1..N
            state w[i,j] = 10*i + j for i in 1..N, j in i..N
            u[i]' = u[next[i]] for i in 1..N
            dv[i]/dt = if(i > 1 and u[i-1] > 0, u[i-1], -1) for i in 1..N
            w[i,j]' = sum(w[i,k] for k in i..j) for i in 1..N, j in i..N
            output twice[i] = 2*u[i] for i in 1..N
            nonnegative v, u[2]
            atol w = 1e-3
            """,
            ("w[2, 2]", 5), ("v", 9));
        Assert.Equal(["u[1]", "v[1]", "u[2]", "v[2]", "w[1,1]", "w[1,2]", "w[2,2]"], model.StateNames);
        Assert.Equal([1, 9, 2, 9, 11, 12, 5], model.Initial());
        Assert.Equal([2, -1, 1, 1, 11, 23, 5], model.Slopes());
        Assert.Equal(["twice[1]", "twice[2]"], model.OutputNames);
        Assert.Equal([1, 2, 3], model.NonNegative);
        Assert.Equal([double.NaN, 1e-3], model.AbsoluteTolerances[3..5]);
    }

    [Fact]
    public void MassRowsGoToTheirStates()
    {
        SymbolicModel model = Parse("""
            param C = 2, off = 0
            state a = 1, b = 2, c = 3, d = 4, e = 5
            0 = d - a
            off*e' = e - 1
            (1 + c)*c' = 8
            C*(a' - b') + 1 = 6
            b'/C = a' + 7
            """);
        Assert.Equal([5, 7, 2, 3, 4], model.Slopes());
        Assert.Equal([(0, 0), (0, 1), (1, 0), (1, 1), (2, 2)], model.Mass.Select(entry => (entry.Row, entry.Column)));
        Assert.Equal([2, -2, -1, 0.5, 1], model.Values([.. model.Mass.Select(entry => entry.Node)]));
    }

    [Fact]
    public void PlainParamsThatDoNotShapeTheModelAreVariableByDefault()
    {
        const string Text = """
            param N = 3, last = 3, k = 2*pi, tau = 1/k, mode = 1
            state u[i] = k for i in 1..N
            u[i]' = if(i < last, u[i+1], 0) + if(mode > 0, tau, 0) for i in 1..N
            """;
        SymbolicModel model = ModelLoader.Parse(Text);
        Assert.Equal(["k", "mode"], model.ParameterNames);
        Assert.Equal([4.25, 4.25, 0.25], (model with { ParameterValues = [4, 1] }).Slopes());
        Assert.Equal([4, 4, 0], (model with { ParameterValues = [4, 0] }).Slopes());

        Assert.Equal(["tau"], ModelLoader.Parse(Text, new() { VariableParameters = ["tau", "u[1]"] }).ParameterNames);
        foreach (string name in new[] { "N", "last" })
        {
            var error =
                Assert.Throws<InputException>(() => ModelLoader.Parse(Text, new() { VariableParameters = [name] }));
            Assert.Contains($"'{name}' shapes the model", error.Message);
        }
    }

    [Fact]
    public void AVariableCoefficientOfZeroMakesARowAlgebraic()
    {
        SymbolicModel model = ModelLoader.Parse("param C = 0\nstate x = 3\nC*x' = 1 - x");
        Assert.Equal([-2], model.Slopes());
        Assert.Equal([0], model.Values([model.Mass.Single().Node]));
    }

    [Fact]
    public void RootsOfNonNegativeStatesSurviveADip()
    {
        SymbolicModel model = Parse("state h = 1\nnonnegative h\nh' = if(sqrt(2*h) < 1, h + (h/3)^0.7 + h^1.5, 0)");
        Assert.Equal([-0.01], model.Slopes(y: [-0.01]));
        bool[] isRead = model.Graph.Reachable(model.RightSide);
        Assert.Equal("model, line 3", Assert.Single(model.Origins, origin => isRead[origin.Key]).Value);
    }

    [Fact]
    public void AnOutputMayShowALetAndBeUsedLikeOne()
    {
        SymbolicModel model = Parse("state x = 2\nlet r = 3*x\noutput r, s = r + 1\nx' = s");
        Assert.Equal([6, 7], model.Values(model.Outputs));
        Assert.Equal([7], model.Slopes());
    }

    [Fact]
    public void EveryBundledModelLoads() => Assert.All(
        Directory.GetFiles(Repository.File("models")).Where(path => Path.GetExtension(path) is ".ivp" or ".def"),
        path => Assert.All(ModelLoader.Load(path).Slopes(), slope => Assert.True(double.IsFinite(slope))));

    [Fact]
    public void EveryReferenceProblemHasAFiniteJacobian() => Assert.All(
        Directory.GetFiles(Repository.Shared("problems"), "*.ivp"),
        path =>
        {
            SymbolicModel model = ModelLoader.Load(path);
            int[] entries = SparseJacobian.Of(model.Graph, model.RightSide, model.StateNames.Length).Entries;
            Assert.True(Array.TrueForAll(model.Values(entries), double.IsFinite));
        });
}
