using Stepwell.Foundation;

namespace Stepwell.Systems;

/// <summary>The running counts behind <see cref="SolveStatistics"/>. Checkpoints hold them in this layout.</summary>
internal struct Counters
{
    public long Steps;
    public long RejectedSteps;
    public long RhsEvaluations;
    public long JacobianEvaluations;
    public long Factorizations;
    public long NewtonIterations;
    public long LinearIterations;
    public long Events;

    public void Add(in Counters other)
    {
        Steps += other.Steps;
        RejectedSteps += other.RejectedSteps;
        RhsEvaluations += other.RhsEvaluations;
        JacobianEvaluations += other.JacobianEvaluations;
        Factorizations += other.Factorizations;
        NewtonIterations += other.NewtonIterations;
        LinearIterations += other.LinearIterations;
        Events += other.Events;
    }

    public void Add(in SolveStatistics other) => Add(new Counters
    {
        Steps = other.Steps,
        RejectedSteps = other.RejectedSteps,
        RhsEvaluations = other.RhsEvaluations,
        JacobianEvaluations = other.JacobianEvaluations,
        Factorizations = other.Factorizations,
        NewtonIterations = other.NewtonIterations,
        LinearIterations = other.LinearIterations,
        Events = other.Events,
    });

    public readonly SolveStatistics Report(string method, Workers workers) => Report(method, workers.Count);

    public readonly SolveStatistics Report(string method, int threads) => new()
    {
        Method = method,
        Steps = Steps,
        RejectedSteps = RejectedSteps,
        RhsEvaluations = RhsEvaluations,
        JacobianEvaluations = JacobianEvaluations,
        Factorizations = Factorizations,
        NewtonIterations = NewtonIterations,
        LinearIterations = LinearIterations,
        Events = Events,
        Threads = threads,
    };
}
