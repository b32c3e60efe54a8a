using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Tests.Foundation;

public sealed class WorkersTests
{
    [Fact]
    public void ATeamIsInACallExactlyWhileItsIntegratorIsDriven()
    {
        var team = new ThreadTeam(2);
        List<bool> seen = [];
        var problem = new OdeProblem([1], (t, y, dy) =>
        {
            if (t > 0)
            {
                seen.Add(team.Workers.IsInCall);
            }

            dy[0] = t < 5 ? -y[0] : throw new InvalidOperationException();
        })
        { Team = team };
        Integrator run = problem.CreateIntegrator(0, 9);
        Action[] calls =
        [
            () => problem.Solve(0, 1),
            () => run.Step(),
            () => run.AdvanceTo(1),
            () => Assert.True(run.NextRow() && run.NextRow()),
            () => Assert.Throws<SolveException>(() => run.AdvanceTo(9)),
        ];

        foreach (Action call in calls)
        {
            seen.Clear();
            call();
            Assert.True(Assert.Single(seen.Distinct()));
            Assert.False(team.Workers.IsInCall);
        }
    }

    [Fact]
    public void LargeIntegratorsShareOneTeam()
    {
        var problem = new OdeProblem(new double[10_000], (_, _, dy) => dy.Clear());
        Workers TeamOfARun() => problem.CreateIntegrator(0, 1, new() { Method = Method.Named("tsit5") })
            .System.Context.Space.Workers;

        Assert.Same(TeamOfARun(), TeamOfARun());
        Assert.Equal(Environment.ProcessorCount, TeamOfARun().Count);
    }

    [Fact]
    public void CallersThatShareATeamGetTheBitsThatTheyGetAlone()
    {
        var workers = new Workers(3);
        var vector = new AlignedArray(VectorSpace.ParallelLength);
        for (int i = 0; i < vector.Length; i++)
        {
            vector[i] = Math.Sin(i);
        }

        double Square() => new VectorSpace(vector.Length, workers, null).Dot(vector, vector);
        double alone = Square();

        Parallel.For(0, 2000, _ => Assert.Equal(alone, Square()));
        workers.RunRanges(3, (_, _, _) => Assert.Equal(alone, Square()));
    }

    [Fact]
    public void EachPartSeesTheContextOfItsOwnCaller()
    {
        var team = new ThreadTeam(2);
        var caller = new AsyncLocal<int>();
        for (int k = 1; k <= 3; k++)
        {
            using var isClaimed = new ManualResetEventSlim();
            int[] seen = new int[2];
            caller.Value = k;

            // Part 0 waits here only to leave part 1 to the other thread.
            team.Run(part =>
            {
                seen[part] = caller.Value;
                (part == 0 ? isClaimed.Wait : (Action)isClaimed.Set)();
            });

            Assert.Equal([k, k], seen);
        }
    }
}
