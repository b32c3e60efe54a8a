using Stepwell.Foundation;
using Stepwell.Problems;

namespace Stepwell.Ensembles;

/// <summary>The threads of an ensemble, each with lanes, where the problem allows them, and a soloist.</summary>
internal sealed class Crew : IParallelWork
{
    private readonly Workers workers;
    private readonly LanePlan? plan;
    private readonly Soloist[] soloists;
    private readonly LaneLoop[] loops;
    private readonly Counters[] laneWork;
    private Roster? roster;

    public Crew(OdeProblem problem, SolveOptions options, bool servesHost)
    {
        options.Validate();
        if (problem.Distribution is not null)
        {
            throw new ArgumentException("The members of an ensemble cannot be distributed. Give each rank its own.");
        }

        workers = Workers.Of(options.Threads ?? Environment.ProcessorCount);
        Compilation byDefault = servesHost ? Compilation.Eager : Compilation.WhenWorthwhile;
        options = options with { Threads = 1, Progress = null, Compilation = options.Compilation ?? byDefault };
        plan = LanePlan.For(problem, options, restartsOften: servesHost);
        soloists = [.. Enumerable.Range(0, workers.Count).Select(_ => new Soloist(problem, options))];
        loops = plan is null ? [] : Array.ConvertAll(soloists, soloist => new LaneLoop(plan, soloist));
        laneWork = new Counters[workers.Count];
    }

    public bool UsesLanes => plan is not null;

    /// <summary>The members of the last run that were solved outside the lanes.</summary>
    public int SolvedAlone => soloists.Sum(soloist => soloist.Solved);

    public string? Warning => Array.Find(soloists, soloist => soloist.Warning is not null)?.Warning;

    /// <summary>The work of the last run.</summary>
    public SolveStatistics Statistics
    {
        get
        {
            (Counters sum, string? method) = (default, plan?.Method.Name);
            for (int part = 0; part < workers.Count; part++)
            {
                sum.Add(laneWork[part]);
                sum.Add(soloists[part].Counters);
                method ??= soloists[part].Method;
            }

            return sum.Report(method ?? "", workers);
        }
    }

    public void Run(Roster members, int count)
    {
        roster = members;
        members.Open(count);
        workers.Run(this);
    }

    void IParallelWork.Run(int part, int parts)
    {
        soloists[part].Clear();
        if (plan is null)
        {
            soloists[part].Run(roster!);
        }
        else
        {
            laneWork[part] = loops[part].Run(roster!);
        }
    }
}
