using Stepwell.Foundation;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>
/// Looks for growth in the blocks that have too many states for their eigenvalues, such as those of a grid. Two cheap
/// tests spare most steps the <see cref="KrylovModes"/>.
/// </summary>
internal sealed class LargeBlocks
{
    // A step whose error is under this share of the hidden motion damps none of it.
    private const double DampedShare = 1e-3;

    // A sum of entries that is under this share of their sizes is zero but for rounding.
    private const double Rounding = 1e-12;

    private readonly OdeSystem system;
    private readonly SolveContext context;
    private readonly MatrixStructure? structure;
    private readonly bool[] isHidden;

    // For the discs: the unit of each hidden state, and 0 for the others.
    private readonly AlignedArray units;
    private KrylovModes? krylov;

    public LargeBlocks(OdeSystem system, MatrixStructure? structure)
    {
        (this.system, context, this.structure) = (system, system.Context, structure);
        (isHidden, units) = (new bool[context.Size], context.NewVector());
        krylov = context.Compilation == Compilation.Eager ? new KrylovModes(system) : null;
    }

    /// <summary>After <see cref="Find"/> has found growth, the states that it may be in.</summary>
    public ReadOnlySpan<bool> IsHidden => isHidden;

    /// <summary>
    /// A real eigenvalue is beyond the shift if the determinant is negative, or if any pivot is while the states only
    /// promote each other, as in diffusion.
    /// </summary>
    public bool PivotsProveGrowth(IStepMatrix matrix, int[] block, int negatives)
    {
        SparsityPattern pattern = structure!.Pattern;
        bool isCooperative = true;
        foreach (int state in block)
        {
            for (int k = pattern.RowStarts[state]; k < pattern.RowStarts[state + 1]; k++)
            {
                isCooperative &= pattern.Columns[k] == state || matrix.JacobianEntry(k) * matrix.Shift >= 0;
            }
        }

        return negatives % 2 == 1 || isCooperative;
    }

    /// <summary>
    /// What grows in the hidden states of a block. An explicit step damps nothing, and finds nothing.
    /// </summary>
    /// <param name="block">The block.</param>
    /// <param name="step">The step.</param>
    /// <param name="wasGrowing">Whether the steps are already kept short for a mode, and so resolve it.</param>
    /// <returns>Null if that could not be found out.</returns>
    public Growth? Find(int[] block, AttemptedStep step, bool wasGrowing)
    {
        if (step.Matrix is not { } matrix)
        {
            return default(Growth);
        }

        Array.Clear(isHidden);
        units.Span.Clear();
        Span<double> error = step.Error, start = context.Start, end = context.End, weights = context.Weights;
        var test = new HiddenTest(context, step);
        double errors = 0, moves = 0;
        foreach (int state in block)
        {
            if (isHidden[state] = test.Holds(state))
            {
                units[state] = 1;
                errors += Math.Abs(error[state]) * weights[state];
                moves += Math.Abs(end[state] - start[state]) * weights[state];
            }
        }

        // An iterative solver makes no correction at all to a motion far below the tolerance.
        bool mayDamp = wasGrowing || errors > DampedShare * moves || (errors == 0 && moves > 0);
        return mayDamp && !IsBoundedBy(Growth.LeastRate(step), matrix, block)
            ? (krylov ??= context.MakeLate(() => new KrylovModes(system))).Find(step, isHidden, hasError: errors > 0)
            : default(Growth);
    }

    /// <summary>
    /// Whether Gershgorin's discs for the hidden states all lie to the left of a rate. A state that mostly follows
    /// others is first given the unit in which its own disc just does.
    /// </summary>
    private bool IsBoundedBy(double rate, IStepMatrix matrix, int[] block)
    {
        if (structure is null || system.Mass is { Matrix.IsDiagonal: false } or { IsSingular: true })
        {
            return false;
        }

        bool holds = true;
        for (int pass = 0; pass < 2 && (pass == 0 || !holds); pass++)
        {
            holds = true;
            foreach (int row in block)
            {
                if (units[row] > 0 && Disc(matrix, row) is var (centre, radius) && !(centre + radius <= rate))
                {
                    holds = false;
                    units[row] *= pass == 0 && centre < rate ? (1 + Rounding) * radius / (rate - centre) : 1;
                }
            }
        }

        return holds;
    }

    private (double Centre, double Radius) Disc(IStepMatrix matrix, int row)
    {
        SparsityPattern pattern = structure!.Pattern;
        (double diagonal, double others) = (0, 0);
        for (int k = pattern.RowStarts[row]; k < pattern.RowStarts[row + 1]; k++)
        {
            (int column, double entry) = (pattern.Columns[k], matrix.JacobianEntry(k));
            diagonal += column == row ? entry : 0;
            others += column == row ? 0 : Math.Abs(entry) * units[column];
        }

        double factor = Math.Sign(matrix.Shift) / (system.Mass.Matrix?.Values[row] ?? 1);
        return (factor * diagonal, (1 - Rounding) * Math.Abs(factor) * others / units[row]);
    }
}
