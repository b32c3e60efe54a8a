using CsCheck;
using Stepwell.Testing;

namespace Stepwell.Tests.Ensembles;

public class EnsembleTests
{
    private const string Decay = "param k = 1, c = 1\nstate y = 2*c\ny' = -k*y\noutput twice = 2*y + t\ntime 0 to 1";

    private static readonly SolveOptions Tight =
        new() { RelativeTolerance = 2e-8, AbsoluteTolerance = 1e-12, Threads = 1 };

    [Theory]
    [InlineData("auto", true)]
    [InlineData("rodas3", true)]
    [InlineData("rodas4", true)]
    [InlineData("rodas6p", true)]
    [InlineData("radau", false)]
    [InlineData("tsit5", false)]
    public void MembersFollowTheirOwnParameters(string method, bool usesLanes)
    {
        double[] values = [.. Enumerable.Range(1, 21).SelectMany(m => new[] { 0.25 * m, m })];
        SolveOptions options = Tight with { Method = Method.Named(method), OutputTimes = [0, 0.3, 1] };
        EnsembleSolution solution = Solve(Decay, ["k", "c"], values, options);

        Assert.Equal(usesLanes ? 0 : 21, solution.SolvedAlone);
        for (int m = 0; m < 21; m++)
        {
            Assert.Equal(3, solution.RowCount(m));
            foreach ((int row, double t) in options.OutputTimes.Index())
            {
                double exact = 2 * values[(2 * m) + 1] * Math.Exp(-values[2 * m] * t);
                Assert.Equal(t, solution.Time(m, row));
                Near(exact, solution.State(m, row)[0]);
                Near((2 * exact) + t, solution.Outputs(m, row)[0]);
            }
        }
    }

    [Fact]
    public void ResultsDependNeitherOnNeighboursNorOnThreadsNorOnCompiling()
    {
        var problem = OdeProblem.Parse("""
            param k = 1, w = 1
            state a = 1, b = 0, c = 0
            nonnegative a
            a' = -exp(-1/k)*k^0.3*a + 1e4*b*c + if(mod(t, w) < 0.1, 0.01, 0)
            b' = 0.04*a - 1e4*b*c - 3e7*b^2
            c' = 3e7*b^2 - 0.01*c*(1 + sin(w*t))
            when c > 0.015: c = 0
            time 0 to 5
            """);
        Ensemble Make(int threads, Compilation compilation) =>
            new(problem, ["k", "w"], new SolveOptions { Threads = threads, Compilation = compilation });
        (Ensemble single, Ensemble several) = (Make(1, Compilation.Never), Make(3, Compilation.Eager));
        (int alone, int all) = (0, 0);
        Gen.Select(Gen.Double[1e-3, 30], Gen.Double[0.7, 4]).Array[1, 30].Sample(
            members =>
            {
                EnsembleSolution together = several.Solve([.. members.SelectMany(m => new[] { m.Item1, m.Item2 })]);
                (alone, all) = (alone + together.SolvedAlone, all + members.Length);
                foreach ((int m, (double k, double w)) in members.Index())
                {
                    Assert.Equal(single.Solve([k, w]).State(0).ToArray(), together.State(m).ToArray());
                }
            },
            seed: "0000000000aa", iter: 5, threads: 1);
        Assert.InRange(alone, 1, all - 1);
    }

    [Theory]
    [InlineData("y' = if(t >= at and t < at + 1, 5, 0) - 1e-5*y", 4.999975000083333)]
    [InlineData("y' = -1e-5*y\nwhen t >= at + 1: y = y + 5", 5)]
    public void ADoseOfOneSecondIsNeverMissed(string equations, double dose)
    {
        double[] times = [.. Enumerable.Range(0, 19).Select(m => 1 + (4321.5 * m))];
        EnsembleSolution solution = Solve($"param at = 1\nstate y = 0\n{equations}\ntime 0 to 86400", ["at"], times);

        Assert.Equal(0, solution.SolvedAlone);
        Assert.All(times.Index(), at => Near(dose * Math.Exp(-1e-5 * (86399 - at.Item)), solution.State(at.Index)[0]));
    }

    [Fact]
    public void DaylightIsNeverSteppedOver()
    {
        // Each of the 100 days gives the integral of sin x − 0.9 between asin 0.9 and its mirror image.
        double day = 24 / Math.PI * (Math.Sqrt(0.19) - (0.9 * Math.Acos(0.9)));

        EnsembleSolution solution = Solve(
            "param k = 1\nstate y = 0\ny' = k*max(0, sin(2*pi*t/24) - 0.9)\ntime 0 to 2400", ["k"], [1, 2, 3]);

        Assert.Equal(0, solution.SolvedAlone);
        Assert.All([0, 1, 2], member => Near(100 * (member + 1) * day, solution.State(member)[0], 1e-4));
    }

    [Fact]
    public void OnlyAMemberThatMeetsItsEventLeavesTheLanes()
    {
        EnsembleSolution solution = Solve(
            "param k = 1\nstate y = 1\ny' = -k*y\nwhen y < 0.5: stop\ntime 0 to 1", ["k"], [0.1, 2, 0.2]);

        Assert.Equal(1, solution.SolvedAlone);
        Near(Math.Exp(-0.2), solution.State(2)[0]);
        Near(Math.Log(2) / 2, solution.Time(1));
    }

    [Theory]
    [InlineData("state y = 1\ny' = k*y^2", SolveStatus.BlowUp)]
    [InlineData("state y = 1\nnonnegative y\ny' = -k", SolveStatus.NegativeState)]
    [InlineData("state y = 1/(k - 2)\ny' = 0", SolveStatus.NotFinite)]
    [InlineData("state y = 1\ny' = 0\noutput z = sqrt(1 - k)", SolveStatus.NotFinite)]
    public void AMemberThatFailsLeavesTheOthersAsTheyAre(string equations, SolveStatus status)
    {
        string model = $"param k = 0\n{equations}\ntime 0 to 1";
        EnsembleSolution solution = Solve(model, ["k"], [0.5, 2, 0.25]);

        Assert.Equal(status, solution.Failure(1).Status);
        Assert.Throws<SolveException>(() => solution.State(1).Length);
        Assert.Equal(Solve(model, ["k"], [0.25]).State(0)[0], solution.State(2)[0]);
    }

    [Fact]
    public void ParametersMayChangeTheMassMatrixAndTheInterval()
    {
        const string Model = "param m = 1, last = 1\nstate y = 1, z = 7\nm*y' = -y\n0 = z - y^2\ntime 0 to last";
        EnsembleSolution solution = Solve(Model, ["m", "last"], [2, 1, 0.5, 3, 4, -2]);

        Assert.Equal(1, solution.SolvedAlone);
        foreach ((int m, (double end, double exponent)) in new[] { (1.0, -0.5), (3, -6), (-2, 0.5) }.Index())
        {
            Assert.Equal(end, solution.Time(m));
            Near(Math.Exp(exponent), solution.State(m)[0]);
            Near(Math.Exp(2 * exponent), solution.State(m)[1]);
        }
    }

    [Fact]
    public void ASeedFarBelowTheToleranceGrows()
    {
        EnsembleSolution solution = Solve(
            "state y = 1\ny' = y*(1 - y)\ntime 0 to 100", ["y"], [1e-30, 1e-20, 0], new SolveOptions());

        Assert.Equal(0, solution.SolvedAlone);
        Near(1, solution.State(0)[0], 1e-5);
        Near(1, solution.State(1)[0], 1e-5);
        Assert.Equal(0, solution.State(2)[0]);
    }

    [Fact]
    public void AStateThatTrulyCrossesZeroMay()
    {
        EnsembleSolution solution =
            Solve("param w = 1\nstate x = 1, v = 0\nx' = v\nv' = -w^2*x\ntime 0 to 3", ["w"], [1, 2]);

        Assert.Equal(0, solution.SolvedAlone);
        Near(Math.Cos(3), solution.State(0)[0]);
        Near(Math.Cos(6), solution.State(1)[0]);
    }

    [Fact]
    public void RobertsonDoesNotRunAwayAtLooseTolerances()
    {
        var problem = OdeProblem.Load(Repository.File("models/robertson.ivp"));
        var options = new SolveOptions { RelativeTolerance = 1e-2, AbsoluteTolerance = 1e-3 };
        EnsembleSolution solution = new Ensemble(problem, ["k1"], options) { To = 1e11 }.Solve([0.01, 0.04, 0.1, 1]);

        Assert.All(Enumerable.Range(0, 4), m => Near(1, solution.State(m)[2], 1e-2));
    }

    [Fact]
    public void AMemberWhosePivotFadesIsSolvedAlone()
    {
        // u = cos t and v = sin t. In one member the diagonal decays, in the other the rest: no fixed order suits both.
        const string Model = """
            param r = 0, s = 0
            state u = 1, v = 0, y = 0
            let d = exp(-r*t), e = 0.7*exp(-s*t)
            0 = d*(u - cos(t)) + e*(v - sin(t))
            0 = e*(u - cos(t)) - d*(v - sin(t))
            y' = u + v
            time 0 to 10
            """;
        EnsembleSolution solution = Solve(Model, ["r", "s"], [0, 0, 5, 0, 0, 5]);

        Assert.Equal(1, solution.SolvedAlone);
        Assert.All([0, 1, 2], m => Near(1 + Math.Sin(10) - Math.Cos(10), solution.State(m)[2]));
    }

    [Fact]
    public void DelegatesRunOnThreadsWithoutLanes()
    {
        var problem = new OdeProblem([1], (_, y, dy) => dy[0] = -y[0] * y[0]);
        var ensemble = new Ensemble(problem, ["y[0]"], Tight with { Threads = 2 }) { To = 1 };
        EnsembleSolution solution = ensemble.Solve([1, 2, 3]);

        Assert.False(ensemble.UsesLanes);
        Assert.All([1, 2, 3], y => Near(y / (1.0 + y), solution.State(y - 1)[0]));
    }

    [Fact]
    public void AnUnknownNameIsRefusedWithAHint() => Assert.Contains(
        "'kk' is not a parameter", Assert.Throws<ArgumentException>(() => Solve(Decay, ["kk"], [1])).Message);

    internal static void Near(double expected, double actual, double relative = 1e-6) =>
        Assert.Equal(expected, actual, relative * Math.Abs(expected));

    private static EnsembleSolution Solve(
        string model, string[] varied, double[] values, SolveOptions options = null) =>
        new Ensemble(OdeProblem.Parse(model), varied, options ?? Tight).Solve(values);
}
