using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// A direct solver that takes the units out of rows and columns first, so that its pivots do not depend on them. It
/// plans anew only when the pattern changes. A singular matrix is moved by a few roundings, and solved as that.
/// </summary>
internal sealed class ScaledLu
{
    private const double Nudge = 1e-14;

    private SparsityPattern? pattern;
    private LinearSolver? solver;
    private AlignedArray entries, side;
    private double[] rowUnits = [], units = [];

    /// <summary>False if the matrix is not finite, or singular whatever its entries are.</summary>
    /// <param name="matrix">The matrix.</param>
    /// <param name="columnUnits">A typical size of each unknown, above zero.</param>
    public bool Factor(SparseMatrix matrix, double[] columnUnits)
    {
        if (!matrix.Has(pattern))
        {
            Plan(matrix.Pattern);
        }

        (units, rowUnits) = (columnUnits, Array.ConvertAll(matrix.Terms(columnUnits), sum => sum == 0 ? 1 : sum));
        (int[] starts, int[] columns) = (matrix.Pattern.RowStarts, matrix.Pattern.Columns);
        for (int row = 0; row < matrix.Size; row++)
        {
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                entries[k] = matrix.Values[k] * units[columns[k]] / rowUnits[row];
            }
        }

        return Arrays.AreFinite(rowUnits) && (solver!.Factor(entries) || FactorNudged());
    }

    public double[] Solve(double[] b)
    {
        for (int i = 0; i < side.Length; i++)
        {
            side[i] = b[i] / rowUnits[i];
        }

        solver!.Solve(side, side, 0);
        return Arrays.Of(side.Length, i => side[i] * units[i]);
    }

    private void Plan(SparsityPattern wanted)
    {
        LinearSolverPlan plan = LinearSolverPlan.For(wanted, LinearSolverKind.Auto);
        plan = plan.IsDirect ? plan : LinearSolverPlan.For(wanted, LinearSolverKind.Sparse);
        solver = plan.CreateReal(new VectorSpace(wanted.Size, Workers.Single, null));
        (pattern, entries, side) = (wanted, new AlignedArray(wanted.Count), new AlignedArray(wanted.Size));
    }

    private bool FactorNudged()
    {
        for (int k = 0; k < entries.Length; k++)
        {
            entries[k] += Nudge * IrregularVector.Positive(k);
        }

        return solver!.Factor(entries);
    }
}
