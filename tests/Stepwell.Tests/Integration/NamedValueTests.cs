namespace Stepwell.Tests.Integration;

public class NamedValueTests
{
    private const string Circuit = """
        param k = 1, c = 2, N = 2, tau = 1/k
        state x = 3*k
        state u[i] = 1 for i in 1..N
        c*x' + u[1]' = -x/tau
        u[i]' = (k - 2)*u[i] for i in 1..N
        nonnegative u
        output twice = 2*x*k
        time 0 to tau
        """;

    public static TheoryData<string> Ways => ["delegate", "jacobian", "linear", "split", "record"];

    [Fact]
    public void SlipsInNamingAValueAreExplained()
    {
        Integrator integrator = OdeProblem.Parse("state x = 1; x' = -x").CreateIntegrator(from: 0);

        Assert.Contains("SetState", Assert.Throws<ArgumentException>(() => integrator.SetParameter("x", 1)).Message);
        Assert.Contains("p has the length 1", Assert.Throws<ArgumentException>(
            () => OdeProblem.Record([1], [("k", 1)], (t, y, p, dy) => dy[0] = p[1])).Message);
    }

    [Fact]
    public void WithGivesTheBitsOfLoadingWithTheValues()
    {
        var (problem, random) = (OdeProblem.Parse(Circuit), new Random(16));
        for (int trial = 0; trial < 20; trial++)
        {
            (string, double)[] values = [.. ((string[])["k", "c", "x", "u", "u[2]"])
                .Where(_ => random.Next(2) == 0).Select(name => (name, 0.1 + (4 * random.NextDouble())))];
            OdeProblem changed = values.Aggregate(problem, (each, value) => each.With(value));
            OdeProblem loaded = OdeProblem.Parse(Circuit, new() { Values = values.ToDictionary() });

            Assert.Equal(loaded.Interval, changed.Interval);
            Assert.Equal(loaded.Mass[0, 0], changed.Mass[0, 0]);
            Assert.Equal(loaded.Solve().States, changed.Solve().States);
            Assert.Equal(loaded.Solve().Outputs, problem.With(values).Solve().Outputs);
        }

        Assert.Equal([3, 1, 1], problem.InitialState.ToArray());
    }

    [Fact]
    public void NothingIsDerivedOrCompiledAgain()
    {
        OdeProblem problem = OdeProblem.Parse(Circuit.Replace("+ u[1]'", ""));
        OdeProblem changed = problem.With(("c", 3), ("x", 1));

        Assert.Same(changed.Compiled.Frozen(false), problem.Compiled.Frozen(false));
        Assert.Same(changed.Compiled.AsWritten, problem.Compiled.AsWritten);
        Assert.Same(changed.Compiled.Outputs, problem.Compiled.Outputs);
        Assert.Same(changed.Compiled.RoundingBounds, problem.Compiled.RoundingBounds);
        Assert.Same(changed.Compiled.SmallStates.MayMatter, problem.Compiled.SmallStates.MayMatter);
        OdeProblem byDelegate = Relaxing("delegate");
        Assert.Same(byDelegate.With("k", 2).DelegateStructure, byDelegate.DelegateStructure);
    }

    [Fact]
    public void TheGuardsSeeANewSign()
    {
        var problem = OdeProblem.Parse("param r = -1; state x = 1e-30; x' = r*x*(1 - x)");
        OdeProblem growing = problem.With("r", 1);
        Assert.True(growing.Compiled.SmallStates.HasUsualSigns([1], [1e-30], [0]));
        Solution solution = growing.Solve(0, 69, new() { AbsoluteTolerance = 1e-9 });
        Assert.Equal(1 / (1 + (1e30 * Math.Exp(-69))), solution.Final[0], 1e-2);
    }

    [Fact]
    public void AGivenInitialValueHoldsInEveryKindOfRun()
    {
        OdeProblem problem = OdeProblem.Parse("param k = 1; state x = k, y = k; x' = 0; y' = 0; time 0 to k")
            .With("x", 7);
        Integrator run = problem.CreateIntegrator(0);
        run.SetParameter("k", 2);
        run.Reset();
        Assert.Equal([7, 2], run.State.ToArray());
        Assert.Equal([7, 3], new Ensemble(problem, ["k"]).Solve([3]).State(0, 0).ToArray());
        Assert.Equal([7, 4], new PeriodicSearch(problem.With("k", 4), 1).Run().State.ToArray());
        Assert.Equal((0, 9), (problem with { Interval = (0, 9) }).With("k", 2).Interval);
    }

    [Theory]
    [InlineData("cc", 1, "Did you mean 'c'?")]
    [InlineData("X", 1, "Did you mean 'x'?")]
    [InlineData("pressure", 1, "These are: k, c.")]
    [InlineData("N", 3, "ModelOptions.Values")]
    [InlineData("tau", 3, "VariableParameters")]
    [InlineData("k", double.NaN, "finite")]
    [InlineData("k", 1e308, "'x' would start at")]
    [InlineData("u[2]", -1, "non-negative")]
    public void AMistakeIsExplained(string name, double value, string saying) => Assert.Contains(
        saying, Assert.Throws<ArgumentException>(() => OdeProblem.Parse(Circuit).With(name, value)).Message);

    [Theory]
    [MemberData(nameof(Ways))]
    public void NamedParametersReachEveryKindOfRun(string way)
    {
        OdeProblem problem = Relaxing(way);
        static double Exact(double k, double t) => (1 - Math.Exp(-k * t)) / k;
        SolveOptions options = way switch
        {
            "split" => new() { Method = Method.Named("ark4") },
            "linear" => new() { Method = Method.Named("rodas5p"), FixedStep = 0.05 },
            _ => new(),
        };

        Assert.Equal(Exact(2, 1), problem.With("k", 2).Solve(0, 1, options).Final[0], 1e-5);
        Assert.Equal(-5, problem.With("k", 5).Linearize(0, [1]).Values[0], 1e-6);

        Integrator run = problem.CreateIntegrator(0, 2, options);
        run.AdvanceTo(1);
        run.SetParameter("k", 3);
        run.AdvanceTo(2);
        Assert.Equal((Exact(1, 1) * Math.Exp(-3)) + Exact(3, 1), run.State[0], 1e-5);

        double[] rates = [.. Enumerable.Range(1, 20).Select(k => 0.2 * k)];
        EnsembleSolution members = new Ensemble(problem, ["k"], options with { Threads = 2 }) { To = 1 }.Solve(rates);
        Assert.All(rates.Index(), rate => Assert.Equal(Exact(rate.Item, 1), members.State(rate.Index, 0)[0], 1e-5));

        Branch branch = Branch.Follow(problem, "k", 2, 4);
        Assert.Equal(4, branch.Points[^1].Parameter);
        Assert.All(branch.Points, point => Assert.Equal(1 / point.Parameter, point.State[0], 1e-5));
        Assert.Equal([1, 1], problem.ParameterValues.ToArray());
    }

    [Theory]
    [InlineData("rodas5p")]
    [InlineData("radau")]
    [InlineData("sdirk4")]
    [InlineData("ark4")]
    public void TheFactorsOfALinearDelegateFollowItsParameters(string method)
    {
        OdeProblem problem = OdeProblem.Split(Relaxing("linear"), (_, _, dy) => dy[0] = 0);
        var options = new SolveOptions { Method = Method.Named(method), FixedStep = 0.1 };
        Integrator run = (method == "ark4" ? problem : Relaxing("linear")).CreateIntegrator(0, 4, options);
        run.AdvanceTo(1);
        run.SetParameter("k", 1e4);
        run.AdvanceTo(4);
        Assert.Equal(1e-4, run.State[0], 1e-9);
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public void ACheckpointKnowsTheValues(string way)
    {
        using var saved = new MemoryStream();
        Integrator run = Relaxing(way).With("k", 2).CreateIntegrator(0, 30);
        run.AdvanceTo(1);
        run.SetParameter("inflow", 6);
        run.Save(saved);

        Assert.Throws<InvalidDataException>(() => Resumed(3));
        Integrator resumed = Resumed(2);
        resumed.AdvanceTo(30);
        Assert.Equal(3, resumed.State[0], 1e-5);
        Assert.Null(resumed.Warning);

        Integrator Resumed(double k)
        {
            Integrator other = Relaxing(way).With("k", k).CreateIntegrator(0, 30);
            other.Restore(new MemoryStream(saved.ToArray()));
            return other;
        }
    }

    [Fact]
    public void AChangeOfARecordedVariableIsTold()
    {
        (double k, double unread, double[] rates) = (1, 1, [1]);
        var problem = OdeProblem.Record([1], (_, y, dy) => dy[0] = -k * rates[0] * y[0]);
        Func<double> other = () => unread;
        unread = 2 * other();
        Assert.Null(problem.Solve(0, 1).Warning);

        k = 2;
        Solution solution = problem.Solve(0, 1);
        Assert.Equal(Math.Exp(-1), solution.Final[0], 1e-5);
        Assert.Contains("'k' has changed from 1 to 2", solution.Warning);
        Assert.Contains("'k'", new Ensemble(problem, ["y[0]"]) { To = 1 }.Solve([1]).Warning);

        (k, rates[0]) = (1, 5);
        Assert.Contains("'rates' has changed", problem.CreateIntegrator(0).Warning);
    }

    [Fact]
    public void AnInitialValueThatIsLeftBehindIsTold()
    {
        Integrator run = OdeProblem.Parse(Circuit).CreateIntegrator(0);
        run.SetParameter("c", 5);
        Assert.Null(run.Warning);

        run.Reset();
        run.SetParameter("k", 2);
        run.AdvanceTo(0.1);
        Assert.Contains("k was set at the start, but x has kept", run.Warning);

        run.Reset();
        Assert.Equal(6, run.State[0]);
        run.AdvanceTo(0.1);
        run.SetParameter("k", 1);
        Assert.Null(run.Warning);
    }

    private static OdeProblem Relaxing(string way)
    {
        (string, double)[] parameters = [("k", 1), ("inflow", 1)];
        var whole = new OdeProblem([0], parameters, (_, y, p, dy) => dy[0] = p[1] - (p[0] * y[0]));
        return way switch
        {
            "delegate" => whole,
            "jacobian" => whole with { ParametricJacobian = (_, _, p, jacobian) => jacobian[0, 0] = -p[0] },
            "linear" => whole with { IsLinear = true },
            "split" => OdeProblem.Split(
                new OdeProblem([0], parameters, (_, y, p, dy) => dy[0] = p[1] - ((p[0] - 0.5) * y[0])),
                (_, y, dy) => dy[0] = -0.5 * y[0]),
            _ => OdeProblem.Record([0], parameters, (_, y, p, dy) => dy[0] = p[1] - (p[0] * y[0])),
        };
    }
}
