namespace Stepwell.Tests.Integration;

public class ScheduleTests
{
    private const string Model = "param gap = 1; state x = 0; x' = -x; at 0 every gap: x = x + 1";

    public static TheoryData<string> Ways => ["file", "builder", "delegate", "record"];

    [Theory]
    [MemberData(nameof(Ways))]
    public void EachDoseIsGivenOnceHoweverTheRunIsCut(string way)
    {
        OdeProblem problem = Dosed(way);
        double exact = Enumerable.Range(1, 4).Sum(k => Math.Exp(-k));

        Assert.Equal(exact, problem.Solve(0, 4).Final[0], 1e-5);
        var fixedSteps = new SolveOptions { Method = Method.Named("rk4"), FixedStep = 0.03 };
        Assert.Equal(exact, problem.Solve(0, 4, fixedSteps).Final[0], 1e-5);

        var cells = new CellEnsemble(problem, 1, options: new() { Threads = 1 });
        double[] cell = [0];
        for (int k = 0; k < 8; k++)
        {
            cells.Advance(0.5 * k, 0.5 * (k + 1), cell);
        }

        Assert.Equal(exact, cell[0], 1e-5);

        var splitting = new OperatorSplitting(
            SplittingScheme.Strang, 0, 0.5, (problem, null), (new OdeProblem([0], (_, _, dy) => dy[0] = 0), null));
        splitting.AdvanceTo(4);
        Assert.Equal(exact, splitting.State[0], 1e-5);
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public void ACycleStartsJustBeforeItsDose(string way)
    {
        PeriodicSearch search = new PeriodicSearch(Dosed(way), period: 1).Run();
        Assert.Equal(1 / (Math.E - 1), search.State[0], 1e-5);
        Assert.Null(search.Warning);
        Assert.Equal(0, Assert.Single(search.Solve().Events).Time);
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public void ACheckpointNeitherLosesNorRepeatsADose(string way)
    {
        // Between rows, the run stands before and after each dose. Another number of threads restarts the method.
        foreach (int threads in (int[])[1, 2])
        {
            Integrator run = Dosed(way).CreateIntegrator(0, 3, new() { Threads = 1 });
            do
            {
                using var saved = new MemoryStream();
                run.Save(saved);
                saved.Position = 0;
                Integrator resumed = Dosed(way).CreateIntegrator(0, 3, new() { Threads = threads });
                resumed.Restore(saved);
                resumed.AdvanceTo(3);
                Assert.Equal(3, resumed.Statistics.Events);
                Assert.Equal(Math.Exp(-1) + Math.Exp(-2) + Math.Exp(-3), resumed.State[0], 1e-5);
            }
            while (run.NextRow());
        }
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public void AnExtendedRunGivesTheDoseAtItsOldEnd(string way)
    {
        using var saved = new MemoryStream();
        Integrator run = Dosed(way).CreateIntegrator(0, 2), longer = Dosed(way).CreateIntegrator(0, 3);
        run.AdvanceTo(2);
        run.Save(saved);
        longer.Restore(new MemoryStream(saved.ToArray()));
        longer.AdvanceTo(3);
        Assert.Equal(Math.Exp(-1) + Math.Exp(-2) + Math.Exp(-3), longer.State[0], 1e-5);
    }

    [Fact]
    public void ACheckpointOfOtherTimesIsRefused()
    {
        AssertRefused(OdeProblem.Parse(Model), OdeProblem.Parse(Model.Replace("at 0", "at 0.5")));
        AssertRefused(Dosed("delegate"), Dosed("delegate") with { Events = [OdeEvent.Every(2, null)] });

        static void AssertRefused(OdeProblem first, OdeProblem second)
        {
            using var saved = new MemoryStream();
            first.CreateIntegrator(0, 3).Save(saved);
            saved.Position = 0;
            Assert.Throws<InvalidDataException>(() => second.CreateIntegrator(0, 3).Restore(saved));
        }
    }

    [Fact]
    public void ASeriesFiresAtItsMultiplesInAnyUnitAndDirection()
    {
        var random = new Random(16);
        for (int trial = 0; trial < 300; trial++)
        {
            // The ends are typed in decimals, so they miss the computed multiples by rounding.
            decimal spacing = random.Next(1, 100) * (decimal)Math.Pow(10, random.Next(-8, 6));
            (int first, int last, int from, int to) =
                (random.Next(0, 9), random.Next(9, 30), random.Next(0, 35), random.Next(0, 35));
            double Time(int k) => (double)(k * spacing);
            var problem = new OdeProblem([0], (_, _, dy) => dy[0] = 0)
            {
                Events = [OdeEvent.Every((double)spacing, (_, y) => y[0]++, Time(first), Time(last))],
            };

            int count = Enumerable.Range(first, last - first + 1).Count(k => k != to && (k - from) * (k - to) <= 0);
            Assert.Equal(count, problem.Solve(Time(from), Time(to)).Final[0]);
        }
    }

    [Fact]
    public void AListedEventWorksBesideOneWithAFunction()
    {
        var problem = new OdeProblem([0], (_, _, dy) => dy[0] = 1)
        {
            Events =
            [
                OdeEvent.At([2.25, 0], (_, y) => y[0] += 0.5) with { Name = "push" },
                new OdeEvent((_, y) => y[0] - 1, Crossing.Rising, (_, y) => y[0] = 0),
            ],
        };

        IReadOnlyList<EventOccurrence> events = problem.Solve(0, 3).Events;

        Assert.Equal(["push", "event 1", "event 1", "push", "event 1"], events.Select(fired => fired.Name));
        Assert.Equal([0, 0.5, 1.5, 2.25, 2.25], events.Select(fired => Math.Round(fired.Time, 9)));
    }

    [Theory]
    [InlineData("at 0 every 0: x = 1", "repeats every 0")]
    [InlineData("at x: x = 1", "depends on a state")]
    [InlineData("at 1, 2 every 3: x = 1", "one first time")]
    [InlineData("at 1/0: x = 1", "finite")]
    [InlineData("at 1", "what happens")]
    public void AMistakeIsLocated(string line, string saying)
    {
        string message = Assert.Throws<InputException>(() => OdeProblem.Parse("state x = 0; x' = 0\n" + line)).Message;
        Assert.Contains(saying, message);
        Assert.Matches("(line |:)2", message);
    }

    [Fact]
    public void ASpacingThatIsSetToZeroFailsTheRun() =>
        Assert.Contains("repeats every 0", OdeProblem.Parse(Model).With("gap", 0).Solve(0, 1).Failure.Message);

    [Fact]
    public void TheWordsStayUsableAsNames() => Assert.Equal(4, OdeProblem.Parse("""
        param every = 1, until = 2
        state at = 0
        at' = 0
        at every every every until until: at = at + 1
        at 2.5 + i/10: at = at + 1 for i in 1..2
        """).Solve(0, 5).End["at"]);

    [Fact]
    public void AnEnsembleWarnsOfTheMemberWhoseEventIsMissed()
    {
        var problem = OdeProblem.Parse("param lag = 1; state x = 0; x' = -x; when t >= lag: x = 1; time 0 to 2");
        EnsembleSolution members = new Ensemble(problem, ["lag"]).Solve([0.5, 0]);
        Assert.Null(members.WarningOf(0));
        Assert.Contains("already true", members.WarningOf(1));
    }

    private static OdeProblem Dosed(string way)
    {
        var model = new ModelBuilder();
        Expr x = model.State("x", 0);
        model.Derivative(x, -x);
        model.At([0], (x, x + 1));
        model.Every(model.Parameter("gap", 1), first: 1, until: 100, (x, x + 1));
        OdeEvent[] doses = [OdeEvent.Every(1, (_, y) => y[0] += 1)];
        return way switch
        {
            "file" => OdeProblem.Parse(Model),
            "builder" => model.Build(),
            "delegate" => new OdeProblem([0], (_, y, dy) => dy[0] = -y[0]) { Events = doses },
            _ => OdeProblem.Record([0], (_, y, dy) => dy[0] = -y[0]) with { Events = doses },
        };
    }
}
