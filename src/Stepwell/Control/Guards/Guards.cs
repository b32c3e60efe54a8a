using System.Runtime.CompilerServices;
using Stepwell.Expressions;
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
    private readonly ScaleGuard? scale;
    private readonly bool watchesSmallValues;
    private Survey survey;

    /// <param name="problem">The problem.</param>
    /// <param name="system">One run's view of it.</param>
    /// <param name="matrix">That of the implicit steps; null if there are none.</param>
    /// <param name="hasStageLanes">Whether steps may come with their stages side by side.</param>
    public Guards(OdeProblem problem, OdeSystem system, IStepMatrix? matrix, bool hasStageLanes)
    {
        context = system.Context;
        MatrixStructure? structure = matrix?.Structure;
        watchesSmallValues = !context.IsFixedStep && context.Space.Distribution is null;
        Sunk = new SunkStates(context);
        int[] fields = problem.Compiled?.Fields ?? Fields.Of(problem.Size);
        scale = context.Scale.HasAutomatic ? new ScaleGuard(problem, system, structure, fields) : null;
        growth = watchesSmallValues && matrix is not null ? new GrowthGuard(system, structure, Sunk) : null;
        Bounds = new BoundsGuard(system, problem.NonNegative, fields);
        Domain = problem.Compiled?.Radicands is { } radicands
            ? new DomainGuard(system, radicands, problem.Compiled.Model.Radicands.Length)
            : null;
        Resolution = problem.Compiled?.Frozen(context.IsFixedStep).SharpEquations is { } terms
            ? new ResolutionGuard(system, terms, hasStageLanes)
            : null;
    }

    public bool WatchesGrowth => growth is { SignsHaveMeaning: true };

    /// <inheritdoc cref="GrowthGuard.SetsPace"/>
    public bool HoldsStepsForGrowth => growth is { SetsPace: true };

    /// <summary>It is made by the caller, which knows where Jacobians come from.</summary>
    public required BranchGuard? Branch { get; init; }

    public SunkStates Sunk { get; }

    public BoundsGuard Bounds { get; }

    public DomainGuard? Domain { get; }

    public ResolutionGuard? Resolution { get; }

    /// <summary>Starts a run from the state in the context's End, remembering nothing.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public Verdict Begin(double t)
    {
        Domain?.Begin(t);
        Resolution?.Begin(t);
        Branch?.Begin(t);
        scale?.Begin(t);
        growth?.Begin();
        survey = default;
        Verdict verdict = TakeUp(afterJump: false);
        Sunk.Begin();
        if (!context.Scale.IsInitial && scale is null)
        {
            survey.Postpone();
        }

        return verdict;
    }

    /// <summary>Goes on from a new state in the context's End, or with new parameters.</summary>
    /// <param name="afterJump">Whether an event or a jump has made the change, and not the host.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public Verdict TakeUp(bool afterJump)
    {
        context.Scale.MarkSmallStates(context.Bindings.Parameters, context.End);
        Branch?.Restart();
        scale?.TakeUp(afterJump);
        growth?.TakeUp();
        survey.MakeDue();
        for (int i = 0; (afterJump || Sunk.Any) && i < context.Size; i++)
        {
            if (!afterJump || Bounds.HasJumped(i))
            {
                Sunk.Forget(i);
            }
        }

        return Bounds.Begin(context.End, afterJump);
    }

    /// <summary>For a lane: counts a step that has passed its error test, unless it is due to be reviewed.</summary>
    /// <param name="length">The length of the step.</param>
    /// <param name="shiftTimesLength">The method's 1 / γ.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryPass(double length, double shiftTimesLength)
    {
        if (scale is { IsAlert: true } || growth?.IsDue(shiftTimesLength / length) == true || !survey.TryPass(length))
        {
            return false;
        }

        scale?.NoteSuccess();
        return true;
    }

    /// <summary>
    /// A step has failed its error test, or its Newton iteration. True if the weights have changed, so that the same
    /// step is worth another attempt.
    /// </summary>
    public bool AfterFailure(AttemptedStep step)
    {
        bool repeats = scale?.AfterFailure(step) ?? false;
        if ((growth?.AfterFailure(step) ?? false) || scale is { IsAlert: true })
        {
            Reweigh();
        }

        return repeats;
    }

    /// <summary>The first verdict that does not let the step pass.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public Verdict Review(AttemptedStep step)
    {
        Verdict verdict = watchesSmallValues ? ReviewSmallValues(step) : Verdict.Pass;
        verdict = verdict.Passes ? Bounds.Review(step) : verdict;
        if (Bounds.TakeHasCrossed())
        {
            context.Scale.MarkSmallStates(context.Bindings.Parameters, context.End);
            scale?.AskModel();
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
        archive.Sync(ref survey);
        scale?.Persist(archive);
        growth?.Persist(archive);
        Sunk.Persist(archive);
    }

    private void Reweigh()
    {
        context.Scale.Update(context.Start);
        Bounds.Rescale();
    }

    private Verdict ReviewSmallValues(AttemptedStep step)
    {
        bool isSurvey = !survey.TryPass(step.Length);
        bool mayRescale = scale is null ? isSurvey && growth is { HasMarked: true } : isSurvey || scale.IsAlert;
        Verdict verdict = scale?.Review(step, isSurvey, growth is { SeesGrowth: true }) ?? Verdict.Pass;
        if (verdict.Passes && isSurvey)
        {
            Sunk.Survey(step);
            survey.Complete(step, isAutomatic: scale is not null);
        }

        verdict = verdict.Passes && growth is not null ? growth.Review(step, isSurvey) : verdict;
        if (mayRescale || !verdict.Passes)
        {
            Reweigh();
        }

        if (verdict.Passes && Sunk.Any)
        {
            Sunk.Watch(step);
        }

        return verdict;
    }
}
