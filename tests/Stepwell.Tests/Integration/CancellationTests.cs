using static Stepwell.Tests.Integration.Check;

namespace Stepwell.Tests.Integration;

public sealed class CancellationTests : IDisposable
{
    private readonly CancellationTokenSource source = new();

    /// <summary>An oscillator that cancels the source once it is asked beyond t = 3.</summary>
    private OdeProblem Cancelling => new([1, 0], (t, y, dy) =>
    {
        (dy[0], dy[1]) = (y[1], -y[0]);
        if (t > 3)
        {
            source.Cancel();
        }
    });

    public void Dispose() => source.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task ACancelledSolveEndsItsTaskAsCanceled(bool isInOptions)
    {
        Task<Solution> task = isInOptions
            ? Cancelling.SolveAsync(0, 100, new() { CancellationToken = source.Token }, CancellationToken.None)
            : (Cancelling with { Interval = (0, 100) }).SolveAsync(null, source.Token);

        var exception = await Assert.ThrowsAnyAsync<OperationCanceledException>(() => task);
        Assert.Equal((TaskStatus.Canceled, source.Token), (task.Status, exception.CancellationToken));
    }

    [Fact]
    public async Task ATaskThatIsNotCancelledGivesItsSolutionOrItsFailure()
    {
        var problem = new OdeProblem([1], (t, y, dy) => dy[0] = y[0] * y[0]);

        Near(2, (await problem.SolveAsync(0, 0.5, null, source.Token)).Final[0], 1e-5);
        Assert.Equal(SolveStatus.BlowUp, (await problem.SolveAsync(0, 2, null, source.Token)).Status);
    }

    [Theory]
    [MemberData(nameof(ProductionMethods), MemberType = typeof(Check))]
    public void ANewTokenLetsTheRowsGoOnWithTheSameBits(string method)
    {
        SolveOptions options = Using(method) with { OutputInterval = 0.25 };
        Integrator run = Cancelling.CreateIntegrator(0, 20, options with { CancellationToken = source.Token });
        List<double[]> rows = [];
        foreach (SolveStatus ending in (SolveStatus[])[SolveStatus.Cancelled, SolveStatus.Success])
        {
            while (run.NextRow())
            {
                rows.Add(run.State.ToArray());
            }

            Assert.Equal(ending, run.Status);
            run.CancellationToken = CancellationToken.None;
        }

        Assert.Equal(Cancelling.Solve(0, 20, options).States, rows);
    }

    [Fact]
    public async Task ACancelledCallEndsItsTaskAsCanceledAndTheNextGoesOn()
    {
        Integrator run = Cancelling.CreateIntegrator(0, 20), whole = Cancelling.CreateIntegrator(0, 20);
        Task task = Task.Run(() => run.AdvanceTo(20, source.Token), source.Token);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => task);
        Assert.True(task.IsCanceled);
        Assert.InRange(run.Time, 2, 6);

        run.AdvanceTo(20, CancellationToken.None);
        whole.AdvanceTo(20, CancellationToken.None);

        Assert.Equal(whole.State, run.State);
        Near(Math.Cos(20), run.State[0], 1e-4);
    }
}
