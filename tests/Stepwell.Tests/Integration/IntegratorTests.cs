using static Stepwell.Tests.Integration.Check;

namespace Stepwell.Tests.Integration;

public class IntegratorTests
{
    private const string Dosing = """
        param k = 2
        state x = k, v = 0, z = 0
        x' = -k*x + if(mod(t, 3) < 1, 1, 0)
        v' = 1e4*(z - v)
        0 = z^3 + z - x
        when x < 0.1: x = x + 0.5
        output twice = 2*x
        time 0 to 20
        """;

    public static MatrixTheoryData<string, string> Runs =>
        new(
            ["delegate", "events", "pollution", "transistor", "brusselator1d", "brusselator2d"],
            ["auto", "radau", "bdf"]);

    [Theory]
    [MemberData(nameof(Runs))]
    public void ARunAfterResetRepeatsItsBitsAndAllocatesNothing(string name, string method)
    {
        Integrator integrator = Create(name, method);
        double first = SumOfRows(integrator);

        long before = GC.GetAllocatedBytesForCurrentThread();
        integrator.Reset();
        double second = SumOfRows(integrator);

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.Equal(SolveStatus.Success, integrator.Status);
        Assert.Equal(first, second);
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public void ARestoredRunGoesOnWithTheSameBits(string name, string method)
    {
        (Integrator whole, Integrator resumed) = (Create(name, method), Create(name, method));
        for (int row = 0; row < 7; row++)
        {
            whole.NextRow();
        }

        using var saved = new MemoryStream();
        whole.Save(saved);
        saved.Position = 0;
        resumed.Restore(saved);

        Assert.Equal(SumOfRows(whole), SumOfRows(resumed));
        Assert.Equal(whole.Statistics, resumed.Statistics);
    }

    [Theory]
    [InlineData("radau")]
    [InlineData("bdf")]
    public void TheTapeAndCompiledKernelsGiveTheSameRun(string method)
    {
        double[] Final(Compilation compilation) =>
            Bundled("hires").Solve(Using(method) with { Compilation = compilation }).Final;

        Assert.Equal(Final(Compilation.Never), Final(Compilation.Eager));
    }

    [Fact]
    public void ASavedRunIsRefusedWhenDamagedOrOfAnotherProblem()
    {
        using var saved = new MemoryStream();
        OdeProblem.Parse(Dosing).CreateIntegrator(0, 20).Save(saved);
        byte[] bytes = saved.ToArray(), damaged = saved.ToArray();
        damaged[^9] ^= 1;
        string Refusal(string model, double to, byte[] data) => Assert.Throws<InvalidDataException>(
            () => OdeProblem.Parse(model).CreateIntegrator(0, to).Restore(new MemoryStream(data))).Message;

        Assert.Contains("damaged", Refusal(Dosing, 20, damaged));
        Assert.Contains("cut short", Refusal(Dosing, 20, bytes[..^9]));
        Assert.Contains("interval", Refusal(Dosing, 21, bytes));
        Assert.Contains("other equations", Refusal(Dosing.Replace("1e4", "2e4"), 20, bytes));
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("bdf")]
    public void AHostAdvancesAndChangesParametersAndStateWithoutAllocating(string method)
    {
        OdeProblem problem = OdeProblem.Parse("param k = 1\nstate x = 1\nx' = -k*x");
        Integrator integrator = problem.CreateIntegrator(0, options: Using(method));
        integrator.AdvanceTo(1);

        long before = GC.GetAllocatedBytesForCurrentThread();
        integrator.SetParameter("k", 3);
        integrator.AdvanceTo(2);
        integrator.SetState([10 * integrator.State[0]]);
        integrator.AdvanceTo(3);

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.Equal(3, integrator.Time);
        Near(10 * Math.Exp(-7), integrator.State[0], 1e-6);
    }

    [Fact]
    public void StepsCanBeTakenOneByOneAndInterpolated()
    {
        Integrator integrator = new OdeProblem([1], (t, y, dy) => dy[0] = -y[0]).CreateIntegrator(0, 5);
        var middle = new double[1];

        for (double last = 0; integrator.Step(); last = integrator.Time)
        {
            integrator.Interpolate((last + integrator.Time) / 2, middle);
            Near(Math.Exp(-(last + integrator.Time) / 2), middle[0], 1e-5);
        }

        Assert.Equal((5, SolveStatus.Success), (integrator.Time, integrator.Status));
    }

    [Fact]
    public void RowsAtAnIntervalAreRoundAndReachTheEndOnce()
    {
        OdeProblem problem = OdeProblem.Parse("state x = 0\nx' = (0.7 - t)^2.5\ntime 0 to 0.7");
        Solution solution = problem.Solve(new() { OutputInterval = 0.1 });

        Assert.Equal([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7], solution.Times);
        Near(Math.Pow(0.7, 3.5) / 3.5, solution.Final[0], 1e-5);
    }

    [Fact]
    public void AutoTakesAnExplicitMethodWhileTheProblemIsNotStiff()
    {
        // x = cos t throughout, while the rate at which it is pulled there rises to 1e6 around t = 100 and falls again.
        var problem = new OdeProblem([1], (t, y, dy) =>
            dy[0] = (-1e6 * Math.Exp(-Math.Pow((t - 100) / 10, 2)) * (y[0] - Math.Cos(t))) - Math.Sin(t));
        Integrator integrator = problem.CreateIntegrator(0, 600, Using("auto"));

        (double, bool)[] looks = [(50, true), (100, false), (600, true)];
        foreach ((double time, bool isExplicit) in looks)
        {
            integrator.AdvanceTo(time);

            Method inUse = Method.Named(integrator.Statistics.Method);
            Assert.Equal(isExplicit, inUse is RungeKuttaMethod { IsExplicit: true });
            Assert.Equal(Math.Cos(time), integrator.State[0], 1e-6);
        }

        Assert.InRange(integrator.Statistics.Steps, 1, 5000);
    }

    [Fact]
    public void OneProblemServesManyThreads()
    {
        OdeProblem problem = Bundled("hires");

        double[] ends = [.. Enumerable.Range(0, 8).AsParallel().Select(_ => problem.Solve().Final[0])];

        Assert.All(ends, end => Near(0.7371312573325668e-3, end, 1e-5));
        Assert.Single(ends.Distinct());
    }

    private static Integrator Create(string name, string method)
    {
        OdeProblem problem = name switch
        {
            "delegate" => new OdeProblem([1, 0, 0], Robertson) { Interval = (0, 1e4) },
            "events" => OdeProblem.Parse(Dosing),
            "brusselator2d" => OdeProblem.Load(
                Repository.File("models/brusselator2d.ivp"),
                new() { Values = new Dictionary<string, double> { ["N"] = 20 } }),
            _ => Bundled(name),
        };
        double end = problem.Interval.Value.To;
        return problem.CreateIntegrator(0, end, Using(method, 1e-4, 1e-7) with { OutputInterval = end / 40 });
    }

    private static double SumOfRows(Integrator integrator)
    {
        double sum = 0;
        while (integrator.NextRow())
        {
            sum += integrator.State[0] + integrator.State[^1];
        }

        return sum;
    }
}
