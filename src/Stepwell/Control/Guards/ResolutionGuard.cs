using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.Problems;
using Stepwell.Structure;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>
/// Keeps a step from passing over what lies between its stages: a pulse, a crest, a corner or a pole. Whatever can
/// hide in an equation (see <see cref="TermEnclosure"/>) must be too small to move a state by its tolerance.
/// </summary>
internal sealed class ResolutionGuard(OdeSystem system, CompiledTerms terms, bool hasStageLanes)
{
    // A retry aims at this many tolerances. The errors at corners all have one sign, and add up.
    private const double Aim = 0.05;

    // Over a much shorter stretch, the path of a step that went wrong is no guide.
    private const double LeastFactor = 0.05;

    // Halvings in the search for a retry: enough to land on a corner, or to come near a curve.
    private const int HalvingsForCorner = 40, HalvingsForCurve = 6;

    // A step starts at a corner if it is within this share of its length from one.
    private const double NearCorner = 0.1;

    // A step this short, relative to the time, cannot be split any further.
    private const double ShortestStep = 1e-13;

    // The guard reviews its pace after so many retries, and gives up if the run would need the second number.
    private const int RetriesBetweenReviews = 1 << 12;
    private const double MostRetries = 2e6;

    private readonly SolveContext context = system.Context;
    private readonly TermPaths paths = new(system.Context, terms);
    private readonly StageRanges? stageRanges = hasStageLanes ? new(system.Context, terms) : null;
    private readonly (int Index, int Slot)[] equations = terms.Terms.Formulas;
    private Memory memory;
    private int culprit;

    public TermEnclosure Enclosure => paths.Enclosure;

    /// <summary>The equation because of which the guard has stopped looking, and the time; or null.</summary>
    public (int Equation, double Time)? GaveUp => memory.HasGivenUp ? (memory.Equation, memory.LastReview) : null;

    public void Begin(double t) => memory = new Memory { LastReview = t, PoleBefore = double.NaN, LastCorner = t };

    public Verdict Review(AttemptedStep step)
    {
        if (memory.HasGivenUp || PassesAtStages(step) || paths.Resolves(step, 0, 1))
        {
            return Verdict.Pass;
        }

        paths.SampleAll(step);
        double impact = Impact(step, 1);
        bool isShortest = Math.Abs(step.Length) <= ShortestStep * Math.Abs(step.Time);
        bool polesCancel = false;
        if (double.IsInfinity(impact))
        {
            Singularity found = FindSingularity(step);
            if (found == Singularity.Pole)
            {
                return isShortest ? Verdict.Fail(Fault.Pole, culprit) : Shorten(step, Fault.Pole);
            }

            polesCancel = found == Singularity.Integrable;
        }

        // Each look is dearer than the one before, and is taken only to save a step that would otherwise be retried.
        bool passes = impact <= 1 || isShortest
            || (paths.StillNoise(step) && Impact(step, 1) <= 1)
            || TightImpact(step, polesCancel) <= 1;
        memory.LastCorner = passes && Enclosure.HasCorner ? step.Time + step.Length : memory.LastCorner;
        return passes ? Verdict.Pass : Shorten(step, Fault.Unresolved);
    }

    public void Persist(Archive archive) => archive.Sync(ref memory);

    /// <summary>The cheapest look, for a step with many stages. They also let it resolve more.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool PassesAtStages(AttemptedStep step)
    {
        StageLanes stages = step.Stages;
        Enclosure.Allowance = StageRanges.Density(stages);
        if (stageRanges is null || stages.Count == 0)
        {
            return false;
        }

        stageRanges.SetArgumentInputs(stages, Enclosure);
        if (Enclosure.IsResolved())
        {
            return true;
        }

        stageRanges.SetOtherInputs(stages, Enclosure);
        Enclosure.Enclose();
        return Weigh(step, Math.Abs(step.Length)) <= 1;
    }

    /// <summary>In tolerances, the most that can be missed in a first part of the step.</summary>
    private double Impact(AttemptedStep step, double share)
    {
        paths.Enclose(0, share);
        return Weigh(step, share * Math.Abs(step.Length));
    }

    private double TightImpact(AttemptedStep step, bool polesCancel)
    {
        paths.EncloseTightly(polesCancel);
        return Weigh(step, Math.Abs(step.Length));
    }

    private double Weigh(AttemptedStep step, double h)
    {
        double largest = 0;
        foreach ((int equation, int slot) in equations)
        {
            if (Enclosure.Hidden(slot) is > 0 and double hidden && hidden / Tolerance(step, equation, h) is var impact
                && impact > largest)
            {
                (largest, culprit) = (impact, equation);
            }
        }

        return largest;
    }

    /// <summary>The change in an equation's right side that moves its states by about their tolerance.</summary>
    private double Tolerance(AttemptedStep step, int equation, double h)
    {
        if (system.Mass.Matrix is not { } mass)
        {
            return 1 / (h * context.Weights[equation]);
        }

        double sum = 0;
        for (int k = mass.Pattern.RowStarts[equation]; k < mass.Pattern.RowStarts[equation + 1]; k++)
        {
            sum += Math.Abs(mass.Values[k]) / (h * context.Weights[mass.Pattern.Columns[k]]);
        }

        if (sum == 0 && step.Matrix is { Pattern: { } pattern } matrix)
        {
            for (int k = pattern.RowStarts[equation]; k < pattern.RowStarts[equation + 1]; k++)
            {
                sum += Math.Abs(matrix.JacobianEntry(k)) / context.Weights[pattern.Columns[k]];
            }
        }

        return sum > 0 ? sum : ErrorScale.SmallestAbsolute;
    }

    /// <summary>A pole stays one until the run is past it, since its growth is lost in rounding close by.</summary>
    private Singularity FindSingularity(AttemptedStep step)
    {
        if ((memory.PoleBefore - step.Time) * step.Length > 0 && memory.Equation == culprit)
        {
            return Singularity.Pole;
        }

        int slot = equations[0].Slot;
        foreach ((int equation, int own) in equations)
        {
            slot = equation == culprit ? own : slot;
        }

        Singularity found = PoleTest.Run(paths, slot, Tolerance(step, culprit, Math.Abs(step.Length)));
        if (found == Singularity.Pole)
        {
            (memory.PoleBefore, memory.Equation) = (step.Time + step.Length, culprit);
        }

        return found;
    }

    /// <summary>Retries with the longest first part of the step that can miss next to nothing.</summary>
    private Verdict Shorten(AttemptedStep step, Fault fault)
    {
        int equation = culprit;
        if (++memory.Retries % RetriesBetweenReviews == 0 && IsHopeless(step))
        {
            (memory.HasGivenUp, memory.Equation) = (true, equation);
            return Verdict.Pass;
        }

        (double share, bool endsAtCorner) = LongestSafeShare(step);
        if (endsAtCorner && Math.Abs(step.Time - memory.LastCorner) < NearCorner * share * Math.Abs(step.Length))
        {
            // From one corner to the next, an arch can have the same value at both ends, which is all that a
            // multistep method looks at.
            share /= 2;
        }
        else if (endsAtCorner)
        {
            memory.LastCorner = step.Time + (share * step.Length);
        }

        return Verdict.Retry(fault, Math.Max(share, LeastFactor), equation);
    }

    /// <summary>Bisects. A step may end just past a corner, as far as that makes next to no difference.</summary>
    private (double Share, bool EndsAtCorner) LongestSafeShare(AttemptedStep step)
    {
        (double good, double bad) = (0, 1);
        bool isCornerAhead = Enclosure.HasCorner;
        for (int halving = 0; halving < (isCornerAhead ? HalvingsForCorner : HalvingsForCurve); halving++)
        {
            double middle = (good + bad) / 2, impact = Impact(step, middle);
            if (impact <= Aim && impact > 0 && Enclosure.HasCorner && isCornerAhead && halving >= HalvingsForCurve)
            {
                return (middle, true);
            }

            (good, bad) = impact <= Aim ? (middle, bad) : (good, middle);
            isCornerAhead = impact <= Aim ? isCornerAhead : Enclosure.HasCorner;
            if (bad <= LeastFactor)
            {
                return (0, false);
            }
        }

        return (good, isCornerAhead);
    }

    private bool IsHopeless(AttemptedStep step)
    {
        double covered = Math.Abs(step.Time - memory.LastReview);
        memory.LastReview = step.Time;
        return RetriesBetweenReviews * Math.Abs(step.TimeLeft) > MostRetries * covered;
    }

    private struct Memory
    {
        public long Retries;
        public double LastReview, PoleBefore, LastCorner;
        public int Equation;
        public bool HasGivenUp;
    }
}
