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
    private readonly AlignedArray columnSums;
    private KrylovModes? krylov;

    public LargeBlocks(OdeSystem system, MatrixStructure? structure)
    {
        (this.system, context, this.structure) = (system, system.Context, structure);
        (isHidden, columnSums) = (new bool[context.Size], context.NewVector());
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
    public Growth Find(int[] block, AttemptedStep step, bool wasGrowing)
    {
        if (step.Matrix is not { } matrix)
        {
            return default;
        }

        Array.Clear(isHidden);
        Span<double> error = step.Error, start = context.Start, end = context.End, weights = context.Weights;
        var test = new HiddenTest(context, step);
        double errors = 0, moves = 0;
        foreach (int state in block)
        {
            if (isHidden[state] = test.Holds(state))
            {
                errors += Math.Abs(error[state]) * weights[state];
                moves += Math.Abs(end[state] - start[state]) * weights[state];
            }
        }

        return (wasGrowing || errors > DampedShare * moves) && !IsBoundedBy(Growth.LeastRate(step), matrix, block)
            ? (krylov ??= context.MakeLate(() => new KrylovModes(system))).Find(step, isHidden)
            : default;
    }

    /// <summary>
    /// Whether Gershgorin's discs for the hidden states, of the rows or of the columns, all lie to the left of a rate.
    /// </summary>
    private bool IsBoundedBy(double rate, IStepMatrix matrix, int[] block)
    {
        bool hasRates = system.Mass is not ({ Matrix.IsDiagonal: false } or { IsSingular: true });
        if (structure?.Pattern is not { } pattern || !hasRates)
        {
            return false;
        }

        Span<double> sums = columnSums;
        sums.Clear();
        (bool rowsHold, int direction) = (true, Math.Sign(matrix.Shift));
        foreach (int row in block)
        {
            double sum = 0, factor = direction / (system.Mass.Matrix?.Values[row] ?? 1);
            for (int k = pattern.RowStarts[row]; isHidden[row] && k < pattern.RowStarts[row + 1]; k++)
            {
                int column = pattern.Columns[k];
                double entry = isHidden[column] ? factor * matrix.JacobianEntry(k) : 0;
                double reach = (column == row ? entry : Math.Abs(entry)) - (Rounding * Math.Abs(entry));
                sum += reach;
                sums[column] += reach;
            }

            rowsHold &= sum <= rate;
        }

        bool columnsHold = true;
        for (int column = 0; !rowsHold && column < sums.Length; column++)
        {
            columnsHold &= sums[column] <= rate;
        }

        return rowsHold || columnsHold;
    }
}
