namespace Stepwell.Tests.Integration;

public class SolutionTests
{
    private static readonly OdeProblem Decay =
        OdeProblem.Parse("param k = 1; state x = 1; x' = -k*x; output flow = k*x + t; time 0 to 1").With("k", 2);

    [Fact]
    public void StatesAndOutputsAreReadByNameAtAnyTime()
    {
        Solution solution = Decay.Solve();

        Assert.Equal(solution.Times.Select(Flow), solution["flow"], (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(solution.States.Select(state => state[0]), solution["x"]);
        Parallel.For(0, 101, k => Assert.Equal(Flow(0.01 * k), solution.At(0.01 * k, "flow"), 1e-5));
        Assert.Contains("Did you mean 'flow'?", Assert.Throws<ArgumentException>(() => solution["flwo"]).Message);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void ATimeFindsTheRowThatItMissesByRounding(double direction)
    {
        Solution solution = Decay.With("k", 0.01).Solve(0, 100 * direction, new() { OutputInterval = 0.1 });
        double sum = 0;
        for (int row = 0; row <= 1000; row++, sum += 0.1 * direction)
        {
            Assert.Equal(solution.States[row], solution.At(row * 0.1 * direction));
            Assert.Equal(solution.States[row], solution.At(sum));
        }

        Assert.Throws<ArgumentOutOfRangeException>(() => solution.At(0.300001 * direction));
        Assert.Throws<ArgumentOutOfRangeException>(() => solution.At(double.NaN));
        Assert.Equal(Math.Exp(-0.6), Decay.Solve(0, 0.3).At(3 * 0.1)[0], 1e-5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void ExtremesAreFoundBetweenTheRows(double direction)
    {
        // x = t·exp(−t²/2) has its extremes at t = ±1.
        Solution run = OdeProblem.Parse("state x = 0, g = 1; x' = g - t*x; g' = -t*g; output y = -2*x")
            .Solve(0, 5 * direction, new() { RelativeTolerance = 1e-9 });
        Snapshot peak = direction > 0 ? run.Maximum("x") : run.Minimum("x");

        Assert.Equal(direction, peak.Time, 1e-4);
        Assert.Equal(direction * Math.Exp(-0.5), peak["x"], 1e-8);
        Assert.Equal(peak.Time, (direction > 0 ? run.Minimum("y") : run.Maximum("y")).Time, 1e-5);
        Assert.Equal(0.7 * direction, run.Minimum("g", 0.3 * direction, 0.7 * direction).Time);
        Assert.Equal(0.3 * direction, run.Maximum("g", 0.3 * direction, 0.7 * direction).Time);
        Assert.Throws<ArgumentException>(() => run.Maximum("x", 2 * direction, direction));
        Assert.Throws<InvalidOperationException>(() => Decay.Solve(new() { OutputInterval = 0.1 }).Maximum("x"));
    }

    [Fact]
    public void ExtremesLieOnEitherSideOfAnEvent()
    {
        Solution run = OdeProblem.Parse("state x = 1; x' = -x; at 1, 2: x = x + 1").Solve(0, 3);
        double first = 1 + Math.Exp(-1);

        Assert.Equal(Math.Exp(-1), run.Minimum("x")["x"], 1e-5);
        Assert.Equal(1 + (first / Math.E), run.Maximum("x")["x"], 1e-5);
        Assert.Equal(first, run.Maximum("x", 1, 2)["x"], 1e-5);
        Assert.Equal(first / Math.E, run.Minimum("x", 1, 2)["x"], 1e-5);
    }

    [Fact]
    public void TheEndIsKeptWhereItIsNoRow()
    {
        Solution solution = Decay.Solve(new SolveOptions { OutputTimes = [0.5] });

        Assert.Equal([0.5], solution.Times);
        Assert.Equal(1, solution.End.Time);
        Assert.Equal(Flow(1), solution.End["flow"], 1e-5);
        Assert.Equal(Math.Exp(-2), solution.At(1, "x"), 1e-5);
    }

    [Fact]
    public void AFailedRunOpensItsEndOnlyAsAPart()
    {
        Solution solution = OdeProblem.Parse("state x = 1; x' = x^2; at 0: x = 2").Solve(0, 2);

        Assert.Throws<SolveException>(() => solution.End);
        Assert.Throws<SolveException>(() => solution.Events);
        Assert.Equal(0.5, solution.Partial.End.Time, 1e-3);
        Assert.Single(solution.Partial.Events);
    }

    [Fact]
    public void EventsAreListedWithConsistentValuesOnBothSides()
    {
        Solution solution = OdeProblem.Parse("""
            state x = 1, z = 0; x' = -x; 0 = z - 2*x; output sum = x + z
            when x < 0.5: x = 1
            at 1.5: stop
            """).Solve(0, 5, new() { OutputTimes = [0.1] });

        Assert.Equal([0, 0, 1], solution.Events.Select(fired => fired.Index));
        EventOccurrence second = solution.Events[1];
        Assert.Contains("line 2", second.Name);
        Assert.Equal(2 * Math.Log(2), second.Time, 1e-5);
        Assert.Equal(1.5, second.Before["sum"], 1e-5);
        Assert.Equal(2, second.After["z"], 1e-5);
        Assert.Equal(1.5, solution.End.Time);
    }

    [Fact]
    public void TheLimitOnKeptStatesIsTold()
    {
        var problem = new OdeProblem(new double[1 << 15], (_, _, dy) => dy.Clear())
        {
            Events = [OdeEvent.Every(1, null)],
        };
        var options = new SolveOptions { Method = Method.Named("rk4"), FixedStep = 1, OutputTimes = [130] };

        IReadOnlyList<EventOccurrence> events = problem.Solve(0, 130, options).Events;

        Assert.Equal(129, events[^1].Time);
        Assert.Equal(127, events[127].After.Time);
        Assert.Contains("in parts", Assert.Throws<InvalidOperationException>(() => events[128].Before).Message);
    }

    private static double Flow(double t) => (2 * Math.Exp(-2 * t)) + t;
}
