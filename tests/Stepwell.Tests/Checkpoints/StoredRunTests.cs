using static Stepwell.Tests.Integration.Check;

namespace Stepwell.Tests.Checkpoints;

/// <summary>Resumes the files that <see cref="StoredRuns"/> wrote with earlier builds.</summary>
public class StoredRunTests
{
    public static TheoryData<int> Formats => [1, 2];

    [Theory]
    [MemberData(nameof(Formats))]
    public void AModelGoesOnWithItsChangedParameterAndTheEventThatWasDue(int format)
    {
        foreach ((string name, double time) in new[] { ("model", 2), ("model-event-due", 3), ("model-stopped", 5) })
        {
            Integrator run = StoredRuns.Model();
            run.Restore(Stored(format, name));
            Assert.Equal(time, run.Time);

            run.AdvanceTo(6);

            // The rate is 1 until t = 1 and 0.5 from then on, and the dose comes at t = 3.
            double x = (Math.Exp(-2) + 1) * Math.Exp(-1);
            Assert.Equal((SolveStatus.Success, 5, 4), (run.Status, run.Time, run.Statistics.Events));
            Assert.Equal([x, 2 * x, 2], run.State.ToArray(), (a, b) => Math.Abs(a - b) < 1e-7);
        }
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void ADelegateGivesTheRemainingRows(int format)
    {
        Integrator ball = StoredRuns.Delegate();
        ball.Restore(Stored(format, "delegate"));

        for (double t = 1.75; t <= 4.5; t += 0.25)
        {
            Assert.True(ball.NextRow());
            Assert.Equal(t, ball.Time);
            Assert.Equal(1 - Math.Pow(Math.IEEERemainder(t, 2), 2), ball.State[0], 1e-6);
        }

        Assert.False(ball.NextRow());
        Assert.Equal((SolveStatus.Success, 2), (ball.Status, ball.Statistics.Events));
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void ASearchGoesOnToTheCycle(int format)
    {
        // 1/u obeys a linear equation.
        double exact = 1 / (1 + (0.04 * 0.05 / ((0.05 * 0.05) + (4 * Math.PI * Math.PI))));
        PeriodicSearch search = StoredRuns.Search(), found = StoredRuns.Search();

        search.Restore(Stored(format, "search"));
        found.Restore(Stored(format, "search-found"));

        Assert.Equal((SolveStatus.Running, 6), (search.Status, search.Periods));
        Near(exact, search.Run().State[0], 3e-6);
        Near(exact, found.State[0], 3e-6);
        Near(Math.Exp(-0.05), found.Multiplier.Value, 1e-2);
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void ASearchKeepsTheHistoryOfAMultistepMethod(int format)
    {
        double exact = 1 + (0.01 / (0.01 + (4 * Math.PI * Math.PI)));
        PeriodicSearch search = StoredRuns.SearchWithHistory(), found = StoredRuns.SearchWithHistory();

        search.Restore(Stored(format, "search-with-history"));
        found.Restore(Stored(format, "search-with-history-found"));

        Assert.Equal((SolveStatus.Running, 3), (search.Status, search.Periods));
        Near(exact, search.Run().State[0], 3e-6);
        Near(exact, found.State[0], 3e-6);
        Near(found.State[0], found.Solve().Final[0], 1e-10);
    }

    /// <summary>If this is refused, the fingerprint has changed, and users' files would be refused too.</summary>
    [Fact]
    public void EveryOperationKeepsItsFingerprint()
    {
        Integrator run = StoredRuns.Model(StoredRuns.EveryOperation), measured = StoredRuns.Measured();

        run.Restore(Stored(2, "every-operation"));
        measured.Restore(Stored(2, "measured"));

        run.AdvanceTo(1);
        measured.AdvanceTo(4);
        Near(Math.Exp(-0.01), run.State[2], 1e-8);
        Near(3 + 8, measured.State[0], 1e-6);
    }

    [Fact]
    public void OtherEquationsAreRefusedWhereThatIsCertainAndElseWarnedOf()
    {
        Integrator model = StoredRuns.Model(StoredRuns.Dosing.Replace("2*x", "3*x")), ball = StoredRuns.Delegate(3);
        PeriodicSearch search = StoredRuns.Search(StoredRuns.Logistic.Replace("0.04", "0.03"));

        Assert.Throws<InvalidDataException>(() => model.Restore(Stored(2, "model")));
        Assert.Throws<InvalidDataException>(() => model.Restore(Stored(1, "model")));
        Assert.Throws<InvalidDataException>(() => search.Restore(Stored(2, "search")));
        ball.Restore(Stored(2, "delegate"));
        Assert.Contains("other values", ball.Warning);
        ball.Restore(Stored(1, "delegate"));
        search.Restore(Stored(1, "search"));

        Assert.All([ball.Warning, search.Run().Warning], text => Assert.Contains("cannot tell", text));
    }

    private static MemoryStream Stored(int format, string name) =>
        new(File.ReadAllBytes(Repository.File($"tests/Stepwell.Tests/Checkpoints/format-{format}/{name}.ckpt")));
}
