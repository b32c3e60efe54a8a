using Stepwell.Foundation;

namespace Stepwell;

/// <summary>
/// Threads for the loops of a large right side. Given as <see cref="OdeProblem.Team"/>, they do the integrator's own
/// loops too, so that two sets of threads do not compete for the cores. There is nothing to dispose.
/// </summary>
public sealed class ThreadTeam
{
    [ThreadStatic]
    private static Job? spareJob;

    /// <summary>Makes a team. Its threads start when they are first needed.</summary>
    /// <param name="count">The number of threads, the caller's included.</param>
    public ThreadTeam(int count)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 1);
        Workers = new Workers(count);
    }

    /// <summary>The number of threads.</summary>
    public int Count => Workers.Count;

    internal Workers Workers { get; }

    /// <summary>
    /// Runs all parts of some work side by side, and returns when they are done. It allocates nothing.
    /// </summary>
    /// <param name="part">Gets each number from 0 to <see cref="Count"/> − 1. No part may wait for another.</param>
    public void Run(Action<int> part)
    {
        ArgumentNullException.ThrowIfNull(part);
        Job job = spareJob ?? new Job();
        (spareJob, job.Part) = (null, part);
        Workers.Run(job);
        (spareJob, job.Part) = (job, null);
    }

    private sealed class Job : IParallelWork
    {
        public Action<int>? Part { get; set; }

        public void Run(int part, int parts) => Part!(part);
    }
}
