using CsCheck;
using static System.FormattableString;

namespace Stepwell.Tests.Checkpoints;

/// <summary>What another build refuses and accepts, with nothing to go by but the portable part.</summary>
public class FingerprintTests
{
    [Theory]
    [InlineData("x' = -#*x", "1", "1.000000001")]
    [InlineData("x' = -x*y*3e7 + #*x", "1e-9", "2e-9")]
    [InlineData("x' = -x + k*#", "y", "x")]
    [InlineData("x' = 1 + #*exp(40*x)", "1e-15", "2e-15")]
    [InlineData("x' = -x + exp(-(t - #)^2)", "437", "438")]
    [InlineData("x' = -x + max(0, min(t - 437, # - t))", "439", "440")]
    [InlineData("x' = -x + if(t >= 2e7 and t < 2e7 + #, 1, 0)", "1", "2")]
    [InlineData("x' = -x + if(mod(floor(t/1e6), #) == 1 and mod(t, 1e6) < 1, 1, 0)", "2", "3")]
    [InlineData("x' = if(x < -5, #, -x)", "1", "2")]
    [InlineData("x' = -#(x, 100)", "min", "max")]
    [InlineData("x' = -x + sqrt(x - #)*if(t > 9, 1, 0)", "0.1", "0.2")]
    [InlineData("#*x' + y' = -x", "2", "3")]
    [InlineData("x' = -x; when x < #: x = 1", "1e-15", "2e-15")]
    [InlineData("x' = -x; when x < 0.1: x = #", "1", "2")]
    [InlineData("x' = -x; when x < 0.1: # = 1", "x", "y")]
    [InlineData("x' = -x; when x < 0.1: #", "stop", "x = 0")]
    [InlineData("x' = -x; nonnegative #", "x", "y")]
    public void OtherEquationsAreRefusedWhereverTheyDiffer(string pattern, string saved, string other)
    {
        string Model(string part) => "param k = 0; state x = 1, y = 1; y' = -y; " + pattern.Replace("#", part);

        Assert.Null(Refusal(Model(saved), Model(saved)));
        Assert.Contains("other equations", Refusal(Model(saved), Model(other)));
    }

    [Fact]
    public void TheSameEquationsInAnotherArrangementAreAccepted() =>
        Gen.Select(Gen.Double[-3, 3], Gen.Double[-3, 3]).Sample(
            (p, q) =>
            {
                string start = Invariant($"state x = 1, y = 2; let a = {Math.Pow(10, p)}, b = {q}; ");
                Assert.Null(Refusal(
                    start + "x' = -a*(x - y)*(x + y) + max(y/a, sin(b*x*t)); y' = -y^3 + exp(-(x + b)^2)",
                    start + "y' = exp(-x*x - 2*b*x - b*b) - y*y*y; x' = max(sin(t*x*b), y*(1/a)) + a*y^2 - x*a*x"));
            },
            seed: "0000000000a1",
            iter: 100,
            threads: 1);

    [Fact]
    public void OneChangedEquationAmongManyIsRefused() => Gen.Int[1, 300].Sample(
        changed =>
        {
            string Model(int odd) => "state u[j] = 1 for j in 1..300\n"
                + $"u[j]' = -u[j]*if(j == {odd}, 1.000001, 1) for j in 1..300";
            Assert.Contains("other equations", Refusal(Model(0), Model(changed)));
        },
        seed: "0000000000a1",
        iter: 10,
        threads: 1);

    [Fact]
    public void ASeriesThatDiffersOnlyFarAheadIsRefused()
    {
        static Integrator Run(double last)
        {
            var model = new ModelBuilder();
            Expr x = model.State("x", 1);
            model.Derivative(x, new Series([0, 1, 50, 60], [1, 2, 3, last]).At(model.Time) - x);
            return model.Build().CreateIntegrator(0, 60);
        }

        Run(4).Restore(OtherBuild.Saving(Run(4).Save));
        Assert.Throws<InvalidDataException>(() => Run(4.001).Restore(OtherBuild.Saving(Run(4).Save)));
    }

    [Fact]
    public void AnotherMassMatrixIsRefusedAndAnotherDelegateIsWarnedOf()
    {
        static Integrator Run(double rate, double mass) =>
            new OdeProblem([1], (t, y, dy) => dy[0] = -rate * y[0]) { Mass = MassMatrix.Diagonal(mass) }
                .CreateIntegrator(0, 1);

        Run(1, 2).Restore(OtherBuild.Saving(Run(1, 2).Save));
        Integrator changed = Run(1.001, 2);
        changed.Restore(OtherBuild.Saving(Run(1, 2).Save));
        Assert.Contains("other values", changed.Warning);
        Assert.Throws<InvalidDataException>(() => Run(1, 3).Restore(OtherBuild.Saving(Run(1, 2).Save)));
    }

    [Fact]
    public void ASearchWithAnotherValueOfAParameterIsRefused()
    {
        static PeriodicSearch Search(int k) => StoredRuns.Search($"param k = {k}; state u = 1; u' = cos(2*pi*t) - k*u");

        Search(1).Restore(OtherBuild.Saving(Search(1).Save));
        Assert.Throws<InvalidDataException>(() => Search(2).Restore(OtherBuild.Saving(Search(1).Save)));
    }

    [Fact]
    public void ARefusedRunLeavesTheIntegratorAsItWas()
    {
        Integrator saved = StoredRuns.Model(), other = StoredRuns.Model(StoredRuns.Dosing.Replace("2*x", "3*x"));
        saved.SetParameter("k", 5);

        Assert.Throws<InvalidDataException>(() => other.Restore(OtherBuild.Saving(saved.Save)));

        other.Reset();
        other.AdvanceTo(1);
        Assert.Equal(Math.Exp(-1), other.State[0], 1e-8);
    }

    private static string Refusal(string savedModel, string model)
    {
        Integrator first = OdeProblem.Parse(savedModel).CreateIntegrator(0, 3e7);
        first.AdvanceTo(1e-4);
        Integrator second = OdeProblem.Parse(model).CreateIntegrator(0, 3e7);
        return Record.Exception(() => second.Restore(OtherBuild.Saving(first.Save)))?.Message;
    }
}
