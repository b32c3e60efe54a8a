using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>
/// Looks for growing modes, which no error estimate sees while they are below the tolerance, and which a long implicit
/// step damps. It makes their small states seeds, and turns down a step that is too long for them.
/// </summary>
/// <remarks>
/// It looks at each block of states that feed back on each other when a <see cref="Survey"/> is due, and in between
/// when the pivots of the step's matrix give cause. The numbers were tuned on the problems in bench/.
/// </remarks>
internal sealed class GrowthGuard
{
    // A retry is this share of the longest step that would do, and within the two bounds as a share of the last.
    private const double Safety = 0.7, LeastShortening = 0.5, MostShortening = 0.01;

    // The shortening where an eigenvalue is only known to be beyond the shift.
    private const double BlindShortening = 0.25;

    // An explicit step amplifies a mode about as well as an implicit one with this shift times its length.
    private const double ExplicitShift = 3;

    // A seed is an ordinary state again at this many times its atol, or after so many failures in a row.
    private const double GrownUp = 1e3;
    private const int MostFailuresWithSeeds = 5;

    // With automatic tolerances, a block of up to this size is looked at whole although no state of it is hidden.
    private const int LargestCheapBlock = 8;

    // The eigenvalues of m states cost about m² steps of a sparse model, so one survey is left out for so many.
    private const int EffortPerSurvey = 32;

    // A large block shows a mode only to a step near its size, so it is looked at whenever steps have grown this much.
    private const double GrowthBetweenLooks = 4;

    // The seeds of a large block keep their digits down to this share of the largest, in tolerances.
    private const double DepthOfLargeBlock = 1e-3;

    private readonly SolveContext context;
    private readonly MassOperator mass;
    private readonly MatrixStructure? structure;
    private readonly int[][] blocks;
    private readonly GrowingModes? modes;
    private readonly LargeBlocks? large;
    private readonly SunkStates sunk;
    private readonly bool[] isAlgebraic, isMarked;
    private Memory memory;
    private bool hasJacobian, hasNewSeed;

    /// <param name="system">The system.</param>
    /// <param name="structure">Null where J is only applied. All states then count as one large block.</param>
    /// <param name="sunk">The states that are no longer followed.</param>
    public GrowthGuard(OdeSystem system, MatrixStructure? structure, SunkStates sunk)
    {
        (context, mass, this.structure, this.sunk) = (system.Context, system.Mass, structure, sunk);
        blocks = structure?.BlockStates ?? [Permutation.Identity(context.Size)];
        modes = structure is null ? null : new GrowingModes(system, structure);
        large = Array.Exists(blocks, IsLarge) ? new LargeBlocks(system, structure) : null;
        isAlgebraic = new bool[context.Size];
        isMarked = new bool[context.Size];
    }

    /// <summary>Whether a positive pivot means decay, as it does where M is a positive diagonal.</summary>
    public bool SignsHaveMeaning => memory.SignsHaveMeaning;

    /// <summary>Whether it has made a state a seed, which it may release again.</summary>
    public bool HasMarked => memory.HasMarked;

    /// <summary>Whether steps are being kept short for a mode that the error test cannot see.</summary>
    public bool SetsPace => memory.Pace > 0;

    /// <summary>Whether a mode was growing at the last look.</summary>
    public bool SeesGrowth => memory.SeesGrowth;

    /// <summary>For a lane: whether a step with this shift has to be reviewed.</summary>
    public bool IsDue(double shift) => shift < memory.Pace || (large is not null && HasGrown(shift));

    /// <summary>Starts a run, remembering nothing.</summary>
    public void Begin()
    {
        Array.Clear(isMarked);
        memory = default;
    }

    /// <summary>Forgets what it has seen, since the equations may have changed.</summary>
    public void TakeUp()
    {
        memory = new Memory
        {
            HasMarked = memory.HasMarked,
            SignsHaveMeaning = mass.Matrix is not { } matrix
                || (matrix.IsDiagonal && !mass.IsSingular && Array.TrueForAll(matrix.Values, entry => entry > 0)),
        };
        for (int i = 0; mass.Matrix is not null && i < isAlgebraic.Length; i++)
        {
            isAlgebraic[i] = mass.Matrix[i, i] == 0 || !mass.Matrix.IsDiagonal;
        }
    }

    public Verdict Review(AttemptedStep step, bool isSurvey)
    {
        IStepMatrix? matrix = step.Matrix;
        double shift = Math.Abs(matrix?.Shift ?? (ExplicitShift / step.Length));
        bool hasCause = matrix is { Structure: not null } && SignsHaveMeaning
            && !(matrix.Shift > 0 && matrix.AllPivotsArePositive) && HasUnusualSigns(matrix);
        if (isSurvey && memory.HasMarked)
        {
            ReleaseSeeds(beyond: GrownUp);
        }

        isSurvey = (isSurvey && --memory.Rest < 0) || shift < memory.Pace;
        return isSurvey || hasCause || (large is not null && HasGrown(shift))
            ? Look(step, shift, isSurvey, hasCause ? matrix : null)
            : Verdict.Pass;
    }

    /// <summary>A seed may be noise, which no step can follow. True if any has been released for that.</summary>
    public bool AfterFailure(AttemptedStep step)
    {
        bool releases = memory.HasMarked && step.Failures >= MostFailuresWithSeeds;
        if (releases)
        {
            ReleaseSeeds(beyond: 0);
        }

        return releases;
    }

    public void Persist(Archive archive)
    {
        if (archive.IsLoading)
        {
            TakeUp();
        }

        archive.Sync(ref memory);
        archive.Sync(isMarked.AsSpan());
    }

    private bool IsLarge(int[] block) => modes is null || block.Length > GrowingModes.MostStates;

    /// <summary>Whether the step is much longer than the shortest since the last look.</summary>
    private bool HasGrown(double shift)
    {
        memory.LargestShift = Math.Max(memory.LargestShift, shift);
        return GrowthBetweenLooks * shift < memory.LargestShift;
    }

    /// <summary>Takes back its marks from the states that are at least this many times their atol.</summary>
    private void ReleaseSeeds(double beyond)
    {
        memory.HasMarked = false;
        for (int i = 0; i < isMarked.Length; i++)
        {
            if (isMarked[i] && Math.Abs(context.Start[i]) >= beyond * context.Scale.Absolute[i])
            {
                isMarked[i] = false;
                context.Scale.UnmarkSeed(i);
            }

            memory.HasMarked |= isMarked[i];
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Verdict Look(AttemptedStep step, double shift, bool isSurvey, IStepMatrix? cause)
    {
        (hasJacobian, hasNewSeed) = (false, false);
        modes?.Effort = 0;
        memory.SeesGrowth &= !isSurvey;
        double pace = isSurvey || cause is not null ? 0 : memory.Pace;
        foreach (int[] block in blocks)
        {
            int negatives = cause is null ? 0 : CountNegativePivots(cause, block);
            if (IsLarge(block))
            {
                bool outruns = negatives > 0 && large!.PivotsProveGrowth(cause!, block, negatives) && MarkMoving(block);
                pace = Math.Max(
                    pace, outruns ? shift * Safety / BlindShortening : LookAtLarge(block, step, cause, isSurvey));
            }
            else if (negatives > 0 || isSurvey)
            {
                pace = Math.Max(pace, LookAt(block, step, cause, isSuspect: negatives > 0));
            }
        }

        if (modes is not null && isSurvey && sunk.Any && sunk.Returned is null)
        {
            LookAtSunkStates(step, cause);
        }

        memory.Rest = Math.Max(memory.Rest, (modes?.Effort ?? 0) / EffortPerSurvey);
        (memory.Pace, memory.LargestShift) = (pace, shift);
        memory.HarmlessSigns = pace > shift ? 0 : memory.Signs;
        return pace > shift || hasNewSeed
            ? Verdict.Retry(Fault.DampedGrowth, Math.Clamp(Safety * shift / pace, MostShortening, LeastShortening))
            : Verdict.Pass;
    }

    /// <summary>Returns the <see cref="Growth.Pace"/> of a block.</summary>
    private double LookAt(int[] block, AttemptedStep step, IStepMatrix? cause, bool isSuspect)
    {
        // The other states may hold the hidden ones back, so only the whole block can tell how long a step may be.
        bool isWorthIt = isSuspect || (context.Scale.HasAutomatic && block.Length <= LargestCheapBlock)
            || (ChooseHidden(block, step) && Find(step, cause).Rate > 0);
        if (!isWorthIt)
        {
            return 0;
        }

        modes!.Clear();
        foreach (int state in block)
        {
            if (isAlgebraic[state] || context.Start[state] != 0 || context.End[state] != 0)
            {
                modes.Choose(state);
            }
        }

        Growth growth = Find(step, cause);
        MarkSeeds(growth);
        return growth.Pace;
    }

    /// <summary>The same for a block that is too large for its eigenvalues.</summary>
    private double LookAtLarge(int[] block, AttemptedStep step, IStepMatrix? cause, bool isSurvey)
    {
        bool isAnyHidden = modes is null || ChooseHidden(block, step), areFew = modes is { IsComplete: true };
        if (isAnyHidden && areFew && isSurvey)
        {
            MarkSeeds(Find(step, cause));
        }

        bool mayGrow = isAnyHidden && (memory.SeesGrowth || !areFew);
        if ((mayGrow ? large!.Find(block, step, wasGrowing: SetsPace) : default(Growth)) is not { } growth)
        {
            return memory.Pace;
        }
        if (growth.Rate > 0)
        {
            memory.SeesGrowth = true;
            MarkHiddenSeeds(large!.IsHidden);
        }

        return growth.Pace;
    }

    /// <summary>
    /// Chooses the hidden states and the algebraic ones, as far as there is room. False if none is hidden.
    /// </summary>
    private bool ChooseHidden(int[] block, AttemptedStep step)
    {
        modes!.Clear();
        var test = new HiddenTest(context, step);
        bool isAnyHidden = false;
        for (int k = 0; k < block.Length && (modes.IsComplete || !isAnyHidden); k++)
        {
            bool isHidden = test.Holds(block[k]);
            isAnyHidden |= isHidden;
            if (isHidden || isAlgebraic[block[k]])
            {
                modes.Choose(block[k]);
            }
        }

        return isAnyHidden;
    }

    private void LookAtSunkStates(AttemptedStep step, IStepMatrix? cause)
    {
        foreach (int[] block in blocks)
        {
            modes!.Clear();
            foreach (int state in block)
            {
                if (sunk.Contains(state))
                {
                    modes.Choose(state);
                }
            }

            Growth growth = modes.Chosen.IsEmpty ? default : Find(step, cause, countsRest: true);
            for (ulong rest = growth.Places; rest != 0; rest &= rest - 1)
            {
                sunk.NoteGrowth(modes.Chosen[BitOperations.TrailingZeroCount(rest)], growth.Rate, step);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Growth Find(AttemptedStep step, IStepMatrix? cause, bool countsRest = false)
    {
        if (!hasJacobian && cause is null)
        {
            step.EvaluateJacobian(modes!.Jacobian);
        }

        for (int k = 0; !hasJacobian && cause is not null && k < modes!.Jacobian.Length; k++)
        {
            modes.Jacobian[k] = cause.JacobianEntry(k);
        }

        hasJacobian = true;
        return modes!.Find(step, countsRest);
    }

    private void MarkSeeds(Growth growth)
    {
        memory.SeesGrowth |= growth.Rate > 0;
        for (ulong rest = growth.Places; rest != 0; rest &= rest - 1)
        {
            MarkSeed(modes!.Chosen[BitOperations.TrailingZeroCount(rest)]);
        }
    }

    private void MarkHiddenSeeds(ReadOnlySpan<bool> isHidden)
    {
        AlignedArray absolute = context.Scale.Absolute;
        double largest = 0;
        for (int i = 0; i < isHidden.Length; i++)
        {
            largest = Math.Max(largest, isHidden[i] ? Math.Min(Math.Abs(context.End[i]) / absolute[i], 1) : 0);
        }

        for (int i = 0; i < isHidden.Length; i++)
        {
            if (isHidden[i])
            {
                MarkSeed(i, least: DepthOfLargeBlock * largest * absolute[i]);
            }
        }
    }

    /// <summary>False if no state of the block moves.</summary>
    private bool MarkMoving(int[] block)
    {
        bool moves = false;
        foreach (int state in block)
        {
            if (context.End[state] != context.Start[state])
            {
                moves = true;
                context.Scale.MarkSeed(state, context.Start[state]);
            }
        }

        return moves;
    }

    private void MarkSeed(int state, double least = 0)
    {
        // A state that has just become a seed has not been controlled in this step.
        double before = context.Scale.SeedFloors[state], depth = context.Scale.Depth(state);
        double start = Math.Abs(context.Start[state]), size = Math.Max(start, Math.Abs(context.End[state]));
        context.Scale.MarkSeed(state, Math.Max(start == 0 ? size : start, least));
        isMarked[state] |= depth == 1 && context.Scale.Depth(state) < 1;
        memory.HasMarked |= isMarked[state];
        hasNewSeed |= size < before && context.Scale.SeedFloors[state] < size / HiddenTest.Tolerances;
    }

    /// <summary>
    /// Whether the signs of the pivots differ from those of a stable matrix, and from the last that proved harmless.
    /// </summary>
    private bool HasUnusualSigns(IStepMatrix matrix)
    {
        memory.Signs = 0;
        bool provesGrowth = false;
        foreach (int[] block in blocks)
        {
            int negatives = CountNegativePivots(matrix, block);
            memory.Signs += (long)negatives * (block[0] + 1);
            provesGrowth |= negatives % 2 == 1;
        }

        return provesGrowth || (memory.Signs != 0 && memory.Signs != memory.HarmlessSigns);
    }

    /// <summary>Without pivots on the diagonal, 1 if the determinant's sign may be the block's doing.</summary>
    private int CountNegativePivots(IStepMatrix matrix, int[] block)
    {
        bool isForward = matrix.Shift > 0;
        if (matrix.HasDiagonalPivots)
        {
            int count = 0;
            foreach (int state in block)
            {
                count += matrix.IsPivotPositive(state) == isForward ? 0 : 1;
            }

            return count;
        }

        if (block is [int only])
        {
            double slope = matrix.JacobianEntry(structure!.MassPositions[only]);
            return slope / matrix.Shift > (mass.Matrix?.Values[only] ?? 1) ? 1 : 0;
        }

        return (isForward || context.Size % 2 == 0 ? matrix.DeterminantSign : -matrix.DeterminantSign) < 0 ? 1 : 0;
    }

    private struct Memory
    {
        public double Pace, LargestShift;
        public long Signs, HarmlessSigns, Rest;
        public bool SignsHaveMeaning, HasMarked, SeesGrowth;
    }
}
