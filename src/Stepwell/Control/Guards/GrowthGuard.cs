using Stepwell.LinearAlgebra;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>
/// Notices a step that is long enough to damp a growing mode, which no error estimate sees while the mode is below
/// atol. The determinant of shift·M − J changes sign when an eigenvalue passes the shift, and it factors over the
/// blocks of states that feed back on each other.
/// </summary>
internal sealed class GrowthGuard
{
    // The eigenvalue is only known to be beyond the shift. Tuned on the problems in bench/.
    private const double Shortening = 0.25;

    private readonly SolveContext context;
    private readonly MassOperator mass;
    private readonly MatrixStructure structure;
    private readonly int[] blocks, blockSizes, loners;
    private readonly bool[] isGrowing;

    private GrowthGuard(OdeSystem system, MatrixStructure structure)
    {
        (context, mass, this.structure) = (system.Context, system.Mass, structure);
        blocks = structure.Blocks;
        blockSizes = new int[blocks.Length];
        isGrowing = new bool[blocks.Length];
        Array.ForEach(blocks, block => blockSizes[block]++);
        loners = Array.FindAll(Permutation.Identity(blocks.Length), state => blockSizes[blocks[state]] == 1);
    }

    /// <summary>Whether a positive pivot means decay, as it does where M is a positive diagonal.</summary>
    public bool SignsHaveMeaning => mass.Matrix is not { } diagonal
        || (!mass.IsSingular && Array.TrueForAll(diagonal.Values, entry => entry > 0));

    /// <summary>Null where steps cannot be retried, or no process has the whole matrix.</summary>
    public static GrowthGuard? For(OdeSystem system, MatrixStructure? structure) =>
        structure is null || system.Context.IsFixedStep || system.Context.Space.Distribution is not null
            || system.Mass.Matrix is { IsDiagonal: false }
            ? null
            : new GrowthGuard(system, structure);

    /// <summary>Turns down a step that outran an excited mode, and marks that mode's states as seeds.</summary>
    public Verdict Review(AttemptedStep step) =>
        step.Matrix is { Pattern: not null } matrix && !(matrix.Shift > 0 && matrix.AllPivotsArePositive)
            && SignsHaveMeaning && FindGrowingBlocks(matrix) && MarkSeeds()
            ? Verdict.Retry(Fault.DampedGrowth, Shortening)
            : Verdict.Pass;

    private bool FindGrowingBlocks(IStepMatrix matrix)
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
        double[]? masses = mass.Matrix?.Values;
        foreach (int state in loners)
        {
            if (matrix.JacobianEntry(structure.MassPositions[state]) / matrix.Shift > (masses?[state] ?? 1))
            {
                isGrowing[blocks[state]] = true;
                sign = -sign;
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
