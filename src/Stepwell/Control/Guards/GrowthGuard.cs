using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Foundation;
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

    // A mode can hide in the states whose size, or whose move to the end at this speed, is under so many tolerances.
    private const double HiddenMove = 10;

    // A seed is an ordinary state again at this many times its atol, or after so many failures in a row.
    private const double GrownUp = 1e3;
    private const int MostFailuresWithSeeds = 5;

    // With automatic tolerances, a block of up to this size is looked at whole although no state of it is hidden.
    private const int LargestCheapBlock = 8;

    // The eigenvalues of m states cost about m² steps of a sparse model, so one survey is left out for so many.
    private const int EffortPerSurvey = 32;

    private readonly SolveContext context;
    private readonly MassOperator mass;
    private readonly MatrixStructure structure;
    private readonly GrowingModes modes;
    private readonly SunkStates sunk;
    private readonly bool[] isAlgebraic, isMarked;
    private Memory memory;
    private bool hasJacobian, hasNewSeed;

    public GrowthGuard(OdeSystem system, MatrixStructure structure, SunkStates sunk)
    {
        (context, mass, this.structure, this.sunk) = (system.Context, system.Mass, structure, sunk);
        modes = new GrowingModes(system, structure);
        isAlgebraic = new bool[context.Size];
        isMarked = new bool[context.Size];
    }

    /// <summary>Whether a positive pivot means decay, as it does where M is a positive diagonal.</summary>
    public bool SignsHaveMeaning => memory.SignsHaveMeaning;

    /// <summary>A step with a smaller shift is too long for the modes that were growing at the last look.</summary>
    public double Pace => memory.Pace;

    /// <summary>Whether it has made a state a seed, which it may release again.</summary>
    public bool HasMarked => memory.HasMarked;

    /// <summary>Whether a mode was growing at the last look.</summary>
    public bool SeesGrowth => memory.SeesGrowth;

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
        bool hasCause = matrix is { Pattern: not null } && SignsHaveMeaning
            && !(matrix.Shift > 0 && matrix.AllPivotsArePositive) && HasUnusualSigns(matrix);
        if (isSurvey && memory.HasMarked)
        {
            ReleaseSeeds(beyond: GrownUp);
        }

        isSurvey = (isSurvey && --memory.Rest < 0) || shift < memory.Pace;
        return isSurvey || hasCause ? Look(step, shift, isSurvey, hasCause ? matrix : null) : Verdict.Pass;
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
        modes.Effort = 0;
        memory.SeesGrowth &= !isSurvey;
        double pace = 0;
        foreach (int[] block in structure.BlockStates)
        {
            int negatives = cause is null ? 0 : CountNegativePivots(cause, block);
            if (negatives > 0 && block.Length > GrowingModes.MostStates)
            {
                bool outruns = OutrunsLargeBlock(cause!, block, negatives);
                pace = Math.Max(pace, outruns ? shift * Safety / BlindShortening : 0);
            }
            else if (negatives > 0 || isSurvey)
            {
                pace = Math.Max(pace, LookAt(block, step, cause, isSuspect: negatives > 0));
            }
        }

        if (isSurvey && sunk.Any && sunk.Returned is null)
        {
            LookAtSunkStates(step, cause);
        }

        memory.Rest = Math.Max(memory.Rest, modes.Effort / EffortPerSurvey);
        memory.Pace = pace;
        memory.HarmlessSigns = pace > shift ? 0 : memory.Signs;
        return pace > shift || hasNewSeed
            ? Verdict.Retry(Fault.DampedGrowth, Math.Clamp(Safety * shift / pace, MostShortening, LeastShortening))
            : Verdict.Pass;
    }

    /// <summary>Returns the <see cref="Growth.Pace"/> of a block.</summary>
    private double LookAt(int[] block, AttemptedStep step, IStepMatrix? cause, bool isSuspect)
    {
        if (!isSuspect && !(context.Scale.HasAutomatic && block.Length <= LargestCheapBlock))
        {
            if (!ChooseHidden(block, step.TimeLeft / step.Length) || Find(step, cause) is not { Rate: > 0 } hidden)
            {
                return 0;
            }

            // The other states may hold these back, so only the whole block can tell how long a step may be.
            if (block.Length > GrowingModes.MostStates)
            {
                MarkSeeds(hidden);
                return 0;
            }
        }

        modes.Clear();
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

    /// <summary>False if no state is hidden, or too many are.</summary>
    private bool ChooseHidden(int[] block, double stepsLeft)
    {
        modes.Clear();
        ErrorScale scale = context.Scale;
        bool isAnyHidden = false;
        foreach (int state in block)
        {
            double move = Math.Abs(context.End[state] - context.Start[state]);
            double size = Math.Abs(context.End[state]), tolerance = scale.Stated[state] + (scale.Relative * size);
            bool isHidden = move > 0 && Math.Min(size, move * stepsLeft) < HiddenMove * tolerance;
            isAnyHidden |= isHidden;
            if ((isHidden || isAlgebraic[state]) && !modes.Choose(state))
            {
                return false;
            }
        }

        return isAnyHidden;
    }

    private void LookAtSunkStates(AttemptedStep step, IStepMatrix? cause)
    {
        foreach (int[] block in structure.BlockStates)
        {
            modes.Clear();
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
            step.EvaluateJacobian(modes.Jacobian);
        }

        for (int k = 0; !hasJacobian && cause is not null && k < modes.Jacobian.Length; k++)
        {
            modes.Jacobian[k] = cause.JacobianEntry(k);
        }

        hasJacobian = true;
        return modes.Find(step, countsRest);
    }

    private void MarkSeeds(Growth growth)
    {
        memory.SeesGrowth |= growth.Rate > 0;
        for (ulong rest = growth.Places; rest != 0; rest &= rest - 1)
        {
            MarkSeed(modes.Chosen[BitOperations.TrailingZeroCount(rest)]);
        }
    }

    private void MarkSeed(int state)
    {
        // A state that has just become a seed has not been controlled in this step.
        double before = context.Scale.SeedFloors[state], depth = context.Scale.Depth(state);
        double size = Math.Max(Math.Abs(context.Start[state]), Math.Abs(context.End[state]));
        context.Scale.MarkSeed(state, context.Start[state] == 0 ? size : context.Start[state]);
        isMarked[state] |= depth == 1 && context.Scale.Depth(state) < 1;
        memory.HasMarked |= isMarked[state];
        hasNewSeed |= size < before && context.Scale.SeedFloors[state] < size / HiddenMove;
    }

    /// <summary>
    /// Whether the signs of the pivots differ from those of a stable matrix, and from the last that proved harmless.
    /// </summary>
    private bool HasUnusualSigns(IStepMatrix matrix)
    {
        memory.Signs = 0;
        bool provesGrowth = false;
        foreach (int[] block in structure.BlockStates)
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
            double slope = matrix.JacobianEntry(structure.MassPositions[only]);
            return slope / matrix.Shift > (mass.Matrix?.Values[only] ?? 1) ? 1 : 0;
        }

        return (isForward || context.Size % 2 == 0 ? matrix.DeterminantSign : -matrix.DeterminantSign) < 0 ? 1 : 0;
    }

    /// <summary>
    /// For a block too large for its eigenvalues. A real one is beyond the shift if the determinant is negative, or if
    /// any pivot is while the states only promote each other, as in diffusion.
    /// </summary>
    private bool OutrunsLargeBlock(IStepMatrix matrix, int[] block, int negatives)
    {
        SparsityPattern pattern = structure.Pattern;
        bool isCooperative = true, moves = false;
        foreach (int state in block)
        {
            for (int k = pattern.RowStarts[state]; k < pattern.RowStarts[state + 1]; k++)
            {
                isCooperative &= pattern.Columns[k] == state || matrix.JacobianEntry(k) * matrix.Shift >= 0;
            }
        }

        foreach (int state in negatives % 2 == 1 || isCooperative ? block : [])
        {
            if (context.End[state] != context.Start[state])
            {
                moves = true;
                context.Scale.MarkSeed(state, context.Start[state]);
            }
        }

        return moves;
    }

    private struct Memory
    {
        public double Pace;
        public long Signs, HarmlessSigns, Rest;
        public bool SignsHaveMeaning, HasMarked, SeesGrowth;
    }
}
