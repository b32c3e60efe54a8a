namespace Stepwell.Tests.Steppers;

public class StageLimiterTests
{
    private static readonly string[] Names =
    [
        "forward-euler", "ssprk3", "rk4", "bs3", "tsit5", "vern7", "imex-euler", "ars222", "ars343", "ark2", "ark4",
        "semi-implicit", "split-explicit", "mri-gark-erk33a",
    ];

    private static readonly OdeProblem Spiral = OdeProblem.Split(
        [1, 0],
        fast: (_, y, dy) => (dy[0], dy[1]) = (-0.1 * y[0], -0.1 * y[1]),
        slow: (_, y, dy) => (dy[0], dy[1]) = (-y[1], y[0]));

    public static TheoryData<string> Methods => [.. Names];

    public static TheoryData<string, double?> Runs =>
    [
        .. Names.Select(name => (name, (double?)0.01)),
        .. Names.Except(["semi-implicit"]).Select(name => (name, (double?)null)),
    ];

    [Theory]
    [MemberData(nameof(Runs))]
    public void NoSlopeAndNoRowSeesAValueBeyondTheLimit(string method, double? step)
    {
        // The tank fills up to 1 and overflows, and z adds up its level: t²/2, and then t - 1/2.
        double highest = 0;
        OdeProblem tank = OdeProblem.Split([0, 0], fast: (_, _, dy) => (dy[0], dy[1]) = (0.5, 0), slow: (_, y, dy) =>
        {
            highest = Math.Max(highest, y[0]);
            (dy[0], dy[1]) = (0.5, y[0]);
        });
        Integrator run = tank.CreateIntegrator(0, 3, Options(method, step, Overflow) with { OutputInterval = 0.0371 });
        while (run.NextRow())
        {
            double t = run.Time;
            Assert.InRange(run.State[0], Math.Min(t, 1) - 0.01, 1);
            Assert.Equal(t < 1 ? t * t / 2 : t - 0.5, run.State[1], step is null ? 2e-3 : 1e-2);
        }

        Assert.Equal((SolveStatus.Success, null), (run.Status, run.Warning));

        // The watch on fixed steps and the probe for the first step take differences around the solution.
        Assert.InRange(highest, 1, 1.001);
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public void ALimiterThatChangesNothingLeavesEveryBit(string method, double? step)
    {
        SolveOptions options = Options(method, step, (_, _) => { }) with { OutputInterval = 0.0371 };
        Solution plain = Spiral.Solve(0, 1, options with { StageLimiter = null });
        Assert.Equal(plain.At(plain.Times[20]), Spiral.Solve(0, 1, options).At(plain.Times[20]));
    }

    [Theory]
    [InlineData("ssprk3")]
    [InlineData("rk4")]
    [InlineData("tsit5")]
    [InlineData("vern7")]
    [InlineData("ark4")]
    public void ASlopeThatIsKeptIsThatOfTheFilteredResult(string method)
    {
        // A run that is reset before each step keeps no slope. Interpolating makes the other one keep its last.
        SolveOptions options = Options(method, 0.25, (_, y) => y[0] *= 0.9);
        Integrator whole = Spiral.CreateIntegrator(0, 2, options), anew = Spiral.CreateIntegrator(0, 2, options);
        double[] near = new double[2];
        while (whole.Step())
        {
            anew.Reset(anew.Time, anew.State.ToArray());
            anew.Step();
            whole.Interpolate(whole.Time - 1e-10, near);
            Assert.Equal(anew.State[1], whole.State[1], 1e-12);
            Assert.Equal(whole.State[0], near[0], 1e-9);
        }
    }

    [Fact]
    public void EachStageIsFilteredOnceAtItsOwnTime()
    {
        // Heun's stage is (1 - h)/2, and the result is half of 1 - h (1 + stage)/2.
        List<double> times = [];
        Integrator run = OdeProblem.Parse("state y = 1\ny' = -y").CreateIntegrator(2, 3, Options("heun", 0.5, (t, y) =>
        {
            times.Add(t);
            y[0] /= 2;
        }));
        run.Step();
        Assert.Equal([2.5, 2.5], times);
        Assert.Equal((1 - (0.5 * 1.25 / 2)) / 2, run.State[0], 1e-15);
    }

    [Fact]
    public void AStiffPartDoesNotMagnifyWhatTheLimiterChanges()
    {
        var problem = OdeProblem.Parse("state y = 1\ny' = fast(-1e9*(y - 2))");
        Assert.Equal(1, problem.Solve(0, 1, Options("ars343", 0.1, Overflow)).At(1)[0]);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void StepsAllocateNothing(string method)
    {
        Integrator run = Spiral.CreateIntegrator(0, 10, Options(method, 0.01, (_, y) => y[1] = Math.Min(y[1], 0.5)));
        run.AdvanceTo(1);
        long before = GC.GetAllocatedBytesForCurrentThread();
        run.AdvanceTo(5);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("radau")]
    [InlineData("bdf")]
    [InlineData("rodas5p")]
    [InlineData("esdirk4")]
    [InlineData("ab3")]
    public void OtherMethodsRefuseIt(string method) => Assert.Contains(
        "cannot apply a StageLimiter",
        Assert.Throws<ArgumentException>(() => Spiral.Solve(0, 1, Options(method, null, Overflow))).Message);

    [Fact]
    public void NoRunWithoutTheLimiterJudgesOneWithIt()
    {
        var problem = OdeProblem.Parse("state y = 0\ny' = 1");
        Solution solution = problem.Solve(0, 5, Options("rk4", 0.1, Overflow));
        Assert.Equal((1, null, null), (solution.At(5)[0], solution.Warning, solution.EstimatedError));
        Assert.Throws<ArgumentException>(
            () => problem.Solve(0, 5, Options("rk4", null, Overflow) with { Control = ErrorControl.Global }));
    }

    [Theory]
    [InlineData("rk4", 0.1)]
    [InlineData("rk4", null)]
    [InlineData("ark3", null)]
    public void ALimiterThatThrowsOrGivesNoNumberFailsTheRun(string method, double? step)
    {
        var problem = OdeProblem.Parse("state y = 0\ny' = 1");
        StateChange throws = (_, _) => throw new InvalidOperationException("no room");
        Assert.Contains("no room", problem.Solve(0, 1, Options(method, step, throws)).Failure.Message);
        Assert.NotNull(problem.Solve(0, 1, Options(method, step, (_, y) => y[0] = double.NaN)).Failure);
    }

    [Fact]
    public void AnEnsembleLimitsEveryMemberOrRefuses()
    {
        var problem = OdeProblem.Parse("state y = 0\ny' = 1");
        double[] cells = [0, -5, 0.5];
        new CellEnsemble(problem, 3, options: Options("tsit5", null, Overflow)).Advance(0, 2, cells);
        Assert.Equal([1, -3, 1], cells.Select(y => Math.Round(y, 9)));
        Assert.Throws<ArgumentException>(
            () => new CellEnsemble(problem, 3, options: Options("auto", null, Overflow)).Advance(0, 2, cells));
    }

    private static void Overflow(double t, Span<double> y) => y[0] = Math.Min(y[0], 1);

    private static SolveOptions Options(string method, double? step, StateChange limiter) =>
        new() { Method = Method.Named(method), FixedStep = step, StageLimiter = limiter };
}
