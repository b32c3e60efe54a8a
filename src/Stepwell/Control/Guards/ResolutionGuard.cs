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

    // Relative to the time: a step that terms in t cannot split any further, and one that may be nearing a pole.
    private const double ShortestStep = 1e-14, TinyStep = 1e-7;

    // A tiny step looks this many of its lengths ahead, while a pole's growth can still be told from rounding.
    private const double LookAhead = 64;

    // A state can resolve more than the time can. After so many retries at the shortest step, only the pole is left.
    private const int MostRetriesAtPole = 10;

    // A tolerance over rtol stands for the size of a state. This serves where rtol is tighter, or zero.
    private const double TightRtol = 1e-12;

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

    public void Begin(double t) =>
        memory = new Memory { Origin = t, LastReview = t, PoleBefore = double.NaN, LastCorner = t };

    public Verdict Review(AttemptedStep step)
    {
        if (memory.HasGivenUp)
        {
            return Verdict.Pass;
        }

        double length = Math.Abs(step.Length), time = Math.Abs(step.Time);
        bool isShortest = length <= ShortestStep * time && terms.Terms.ArgumentsReadTime;

        // Steps that creep up to a pole shrink, and those that leave a start or a jump behind do not.
        bool isShrinking = length < memory.LastLength;
        memory.LastLength = length;
        if (length <= TinyStep * time && (KnowsOfPole(step) || (isShrinking && IsPoleAhead(step))) && isShortest)
        {
            return Verdict.Fail(Fault.Pole, memory.Equation);
        }

        return PassesAtStages(step) || paths.Resolves(step, 0, 1) ? Verdict.Pass : Examine(step, isShortest);
    }

    /// <summary>Blames a pole that was seen coming for a very short attempt that has no finite result.</summary>
    public Verdict Explain(AttemptedStep failed) =>
        KnowsOfPole(failed) && Math.Abs(failed.Length) <= ShortestStep * Math.Abs(failed.Time - memory.Origin)
            ? Verdict.Fail(Fault.Pole, memory.Equation)
            : Verdict.Pass;

    public void Persist(Archive archive) => archive.Sync(ref memory);

    private Verdict Examine(AttemptedStep step, bool isShortest)
    {
        paths.SampleAll(step);
        double impact = Impact(step, 1);
        Singularity found = double.IsInfinity(impact) ? FindSingularity(step, step.Length) : Singularity.None;
        if (found == Singularity.Pole)
        {
            memory.RetriesAtPole += Math.Abs(step.Length) <= ShortestStep * Math.Abs(step.Time - memory.Origin) ? 1 : 0;
            return isShortest || memory.RetriesAtPole > MostRetriesAtPole
                ? Verdict.Fail(Fault.Pole, memory.Equation)
                : Shorten(step, Fault.Pole);
        }

        // Each look is dearer than the one before, and is taken only to save a step that would otherwise be retried.
        bool passes = impact <= 1 || isShortest
            || (paths.StillNoise(step) && Impact(step, 1) <= 1)
            || TightImpact(step, polesCancel: found == Singularity.Integrable) <= 1;
        memory.LastCorner = passes && Enclosure.HasCorner ? step.Time + step.Length : memory.LastCorner;
        return passes ? Verdict.Pass : Shorten(step, Fault.Unresolved);
    }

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
            return 1 / (h * context.Scale.WeightOfUnseen(equation));
        }

        double sum = 0;
        for (int k = mass.Pattern.RowStarts[equation]; k < mass.Pattern.RowStarts[equation + 1]; k++)
        {
            sum += Math.Abs(mass.Values[k]) / (h * context.Scale.WeightOfUnseen(mass.Pattern.Columns[k]));
        }

        if (sum == 0 && step.Matrix is { Structure.Pattern: { } pattern } matrix)
        {
            for (int k = pattern.RowStarts[equation]; k < pattern.RowStarts[equation + 1]; k++)
            {
                sum += Math.Abs(matrix.JacobianEntry(k)) / context.Scale.WeightOfUnseen(pattern.Columns[k]);
            }
        }

        return sum > 0 ? sum : ErrorScale.SmallestAbsolute;
    }

    /// <summary>Error control creeps up to a pole in steps that it resolves, and could then slip past it.</summary>
    private bool IsPoleAhead(AttemptedStep step)
    {
        paths.Resolves(step, 0, 1);
        paths.SampleAll(step);
        paths.Extend(LookAhead);
        return double.IsInfinity(Impact(step, 1)) && FindSingularity(step, LookAhead * step.Length) == Singularity.Pole;
    }

    private bool KnowsOfPole(AttemptedStep step) => (memory.PoleBefore - step.Time) * Math.Sign(step.Length) >= 0;

    /// <summary>A pole stays one until the run is past it, since its growth is lost in rounding close by.</summary>
    private Singularity FindSingularity(AttemptedStep step, double length)
    {
        if (KnowsOfPole(step) && memory.Equation == culprit)
        {
            return Singularity.Pole;
        }

        int slot = equations[0].Slot;
        foreach ((int equation, int own) in equations)
        {
            slot = equation == culprit ? own : slot;
        }

        double size = Tolerance(step, culprit, Math.Abs(length)) / Math.Max(context.Scale.Relative, TightRtol);
        Singularity found = PoleTest.Run(paths, slot, size);
        if (found == Singularity.Pole)
        {
            (memory.PoleBefore, memory.Equation, memory.RetriesAtPole) = (step.Time + length, culprit, 0);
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
        public double Origin, LastReview, PoleBefore, LastCorner, LastLength;
        public int Equation, RetriesAtPole;
        public bool HasGivenUp;
    }
}
