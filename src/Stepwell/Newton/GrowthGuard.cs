using Stepwell.LinearAlgebra;
using Stepwell.Problems;

namespace Stepwell.Newton;

/// <summary>
/// Notices a step that is long enough to damp a growing mode, which no error estimate sees while the mode is below
/// atol. The determinant of shift·M − J changes sign when an eigenvalue passes the shift, and it factors over the
/// blocks of states that feed back on each other.
/// </summary>
internal sealed class GrowthGuard
{
    private ShiftedMatrix matrix = null!;
    private readonly SolveContext context;
    private readonly int[] blocks = [];
    private readonly int[] blockSizes = [];
    private readonly bool[] isGrowing = [];
    private readonly int[] loners = [];
    private (double Shift, long Version) lastHarmless;

    public GrowthGuard(OdeSystem system)
    {
        context = system.Context;
        MassOperator mass = system.Mass;
        bool signsHaveMeaning = mass.IsIdentity
            || (mass.Matrix!.IsDiagonal && !mass.IsSingular && Array.TrueForAll(mass.Matrix.Values, m => m > 0));
        if (system.Structure is not { } structure || !signsHaveMeaning
            || context.IsFixedStep || context.Space.Distribution is not null)
        {
            return;
        }

        blocks = structure.Blocks;
        (blockSizes, isGrowing) = (new int[blocks.Length], new bool[blocks.Length]);
        Array.ForEach(blocks, block => blockSizes[block]++);
        loners = Array.FindAll(Permutation.Identity(blocks.Length), state => blockSizes[blocks[state]] == 1);
    }

    /// <summary>Whether the step just solved outran an excited mode. Its states are then marked as seeds.</summary>
    public bool StepIsTooLong(ShiftedMatrix? used)
    {
        if (used?.Jacobian.Structure is null)
        {
            return false;
        }

        matrix = used;
        (double, long) factors = (matrix.Shift, matrix.Jacobian.Version);
        if (blocks.Length == 0 || (matrix.Shift > 0 && matrix.AllPivotsArePositive) || factors == lastHarmless)
        {
            return false;
        }

        bool grows = FindGrowingBlocks();
        lastHarmless = grows ? default : factors;
        return grows && MarkSeeds();
    }

    private bool FindGrowingBlocks()
    {
        Array.Clear(isGrowing);
        bool isForward = matrix.Shift > 0;
        if (matrix.HasDiagonalPivots)
        {
            for (int state = 0; state < blocks.Length; state++)
            {
                isGrowing[blocks[state]] ^= matrix.IsPivotPositive(state) != isForward;
            }

            return isGrowing.AsSpan().Contains(true);
        }

        // Without pivots, a block of one state is read off J, and the larger ones share what remains of the sign.
        int sign = isForward || blocks.Length % 2 == 0 ? matrix.DeterminantSign : -matrix.DeterminantSign;
        double[]? mass = matrix.Jacobian.System.Mass.Matrix?.Values;
        int[] diagonal = matrix.Jacobian.Structure!.MassPositions;
        foreach (int state in loners)
        {
            if (matrix.Jacobian.Values[diagonal[state]] / matrix.Shift > (mass?[state] ?? 1))
            {
                (isGrowing[blocks[state]], sign) = (true, -sign);
            }
        }

        for (int block = 0; sign < 0 && block < blockSizes.Length; block++)
        {
            isGrowing[block] |= blockSizes[block] > 1;
        }

        return isGrowing.AsSpan().Contains(true);
    }

    /// <summary>A block that rests exactly on its unstable equilibrium stays there, and may be stepped over.</summary>
    private bool MarkSeeds()
    {
        bool isExcited = false;
        for (int state = 0; state < blocks.Length; state++)
        {
            if (isGrowing[blocks[state]] && context.End[state] != context.Start[state])
            {
                isExcited = true;
                context.Scale.MarkSeed(state, context.Start[state]);
            }
        }

        return isExcited;
    }
}
