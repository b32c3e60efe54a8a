using Stepwell.Foundation;
using Stepwell.Systems;

namespace Stepwell.Ensembles;

/// <summary>
/// The threads of an ensemble, each with lanes, where the problem allows them, and a scalar fallback.
/// </summary>
internal sealed class MemberScheduler : IParallelWork
{
    private readonly Workers workers;
    private readonly LanePlan? plan;
    private readonly ScalarFallback[] fallbacks;
    private readonly LaneLoop[] loops;
    private readonly Counters[] laneWork;
    private WorkQueue? queue;

    public MemberScheduler(OdeProblem problem, SolveOptions options, bool servesHost)
    {
        options.Validate();
        if (problem.Distribution is not null)
        {
            throw new ArgumentException("The members of an ensemble cannot be distributed. Give each rank its own.");
        }

        if (options.Control == ErrorControl.Global)
        {
            GlobalTolerance.RequireRepeatable(problem, hasHost: servesHost);
        }

        workers = Workers.Of(options.Threads ?? Environment.ProcessorCount);
        Compilation byDefault = servesHost ? Compilation.Eager : Compilation.WhenWorthwhile;
        options = options with { Threads = 1, Progress = null, Compilation = options.Compilation ?? byDefault };
        options = options with { EstimatesError = options.EstimatesError && !servesHost, HasNoHost = !servesHost };
        plan = LanePlan.For(problem, options, restartsOften: servesHost);
        fallbacks = [.. Enumerable.Range(0, workers.Count).Select(_ => new ScalarFallback(problem, options))];
        loops = plan is null ? [] : Array.ConvertAll(fallbacks, fallback => new LaneLoop(plan, fallback));
        laneWork = new Counters[workers.Count];
    }

    public bool UsesLanes => plan is not null;

    /// <summary>The members of the last run that were solved outside the lanes.</summary>
    public int SolvedAlone => fallbacks.Sum(fallback => fallback.Solved);

    public string? Warning =>
        Array.Find(fallbacks, fallback => fallback.Warning is not null)?.Warning
        ?? plan?.Problem.Compiled!.SmallStates.Warning;

    /// <summary>The work of the last run.</summary>
    public SolveStatistics Statistics
    {
        get
        {
            (Counters sum, string? method) = (default, plan?.Method.Name);
            for (int part = 0; part < workers.Count; part++)
            {
                sum.Add(laneWork[part]);
                sum.Add(fallbacks[part].Counters);
                method ??= fallbacks[part].Method;
            }

            return sum.Report(method ?? "", workers);
        }
    }

    public void Run(WorkQueue members, int count)
    {
        queue = members;
        members.Open(count);
        workers.Run(this);
    }

    void IParallelWork.Run(int part, int parts)
    {
        fallbacks[part].Clear();
        if (plan is null)
        {
            fallbacks[part].Run(queue!);
        }
        else
        {
            laneWork[part] = loops[part].Run(queue!);
        }
    }
}
