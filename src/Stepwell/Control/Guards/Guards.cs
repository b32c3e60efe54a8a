using Stepwell.Foundation;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>
/// The checks for what no error estimate sees. They hold for every method, in a single run and in a SIMD lane. A guard
/// reads a step and returns a verdict; the loop that asked carries it out.
/// </summary>
internal sealed class Guards
{
    private readonly SolveContext context;
    private readonly GrowthGuard? growth;

    /// <param name="problem">The problem.</param>
    /// <param name="system">One run's view of it.</param>
    /// <param name="structure">The pattern of the implicit steps' matrices; null if they have none.</param>
    /// <param name="hasStageLanes">Whether steps may come with their stages side by side.</param>
    public Guards(OdeProblem problem, OdeSystem system, MatrixStructure? structure, bool hasStageLanes)
    {
        context = system.Context;
        growth = GrowthGuard.For(system, structure);
        Bounds = new BoundsGuard(system, problem.NonNegative);
        Domain = problem.Compiled?.Radicands is { } radicands
            ? new DomainGuard(system, radicands, problem.Compiled.Model.Radicands.Length)
            : null;
        Resolution = problem.Compiled?.Frozen(context.IsFixedStep).SharpEquations is { } terms
            ? new ResolutionGuard(system, terms, hasStageLanes)
            : null;
    }

    public bool WatchesGrowth => growth is { SignsHaveMeaning: true };

    /// <summary>It is made by the caller, which knows where Jacobians come from.</summary>
    public required BranchGuard? Branch { get; init; }

    public BoundsGuard Bounds { get; }

    public DomainGuard? Domain { get; }

    public ResolutionGuard? Resolution { get; }

    /// <summary>Starts a run from the state in the context's End, remembering nothing.</summary>
    public Verdict Begin(double t)
    {
        Domain?.Begin(t);
        Resolution?.Begin(t);
        Branch?.Begin(t);
        return TakeUp(afterJump: false);
    }

    /// <summary>Goes on from a new state in the context's End, or with new parameters.</summary>
    /// <param name="afterJump">Whether an event or a jump has made the change, and not the host.</param>
    public Verdict TakeUp(bool afterJump)
    {
        context.Scale.MarkSmallStates(context.Bindings.Parameters, context.End);
        Branch?.Restart();
        return Bounds.Begin(context.End, afterJump);
    }

    /// <summary>The first verdict that does not let the step pass.</summary>
    public Verdict Review(AttemptedStep step)
    {
        Verdict verdict = growth?.Review(step) ?? Verdict.Pass;
        verdict = verdict.Passes ? Bounds.Review(step) : verdict;
        if (Bounds.TakeHasCrossed())
        {
            context.Scale.MarkSmallStates(context.Bindings.Parameters, context.End);
        }

        verdict = verdict.Passes && Domain is not null ? Domain.Review(step) : verdict;
        verdict = verdict.Passes && Resolution is not null ? Resolution.Review(step) : verdict;
        return verdict.Passes && Branch is not null ? Branch.Review(step) : verdict;
    }

    /// <summary>Carries out <see cref="Ruling.RepairStart"/> on the start of the step.</summary>
    public void RepairStart(Span<double> start) => Bounds.RepairStart(start);

    public void Persist(Archive archive)
    {
        Bounds.Persist(archive);
        Domain?.Persist(archive);
        Resolution?.Persist(archive);
        Branch?.Persist(archive);
    }
}
