using MathNet.Numerics.LinearAlgebra;

namespace Stepwell.Analysis;

/// <summary>
/// The linearised problem M y' = J y as dense matrices, reduced to y' = A y by eliminating its algebraic equations.
/// Eliminating its conserved quantities too spares the eigenvalues from having to tell zero from small.
/// </summary>
internal sealed class Pencil
{
    // Each equation is its row of M, followed by its row of J.
    private const int MassColumns = 0;
    private readonly int jacobianColumns;

    private readonly List<TrackedRow> equations;
    private readonly List<int> states;

    public Pencil(LinearModel model)
    {
        jacobianColumns = model.Size;
        double[][] rows = [.. Enumerable.Range(0, model.Size).Select(_ => new double[2 * model.Size])];
        foreach ((int row, int column, double jacobian, double mass) in model.Entries)
        {
            (rows[row][column], rows[row][jacobianColumns + column]) = (mass, jacobian);
        }

        equations = [.. rows.Select(row => new TrackedRow(row, model.Precision))];
        states = [.. Enumerable.Range(0, model.Size)];
        EliminateAlgebraicEquations();
    }

    /// <summary>The states that are left. M is diagonal, with the equation of each in the same place.</summary>
    public int[] States => [.. states];

    public Matrix<double> ToMatrix() => CreateMatrix.Dense(
        states.Count, states.Count, (i, j) => equations[i][jacobianColumns + states[j]] / equations[i][states[i]]);

    /// <summary>
    /// A combination of equations in which J vanishes is conserved, and so fixes one state. Taking that out may uncover
    /// more, as a chain of products does.
    /// </summary>
    public void EliminateConservedQuantities()
    {
        for (int before = int.MaxValue; states.Count < before;)
        {
            before = states.Count;
            List<TrackedRow> conserved = equations.ConvertAll(row => row.Copy());
            TakePivots(conserved, jacobianColumns);
            foreach (TrackedRow tie in conserved.Where(tie => states.Exists(j => tie[j] != 0)))
            {
                int state = states.MaxBy(j => Math.Abs(tie[j]));
                equations.RemoveAt(states.IndexOf(state));
                Substitute(tie, MassColumns, state, conserved);
            }
        }
    }

    /// <summary>A combination in which M vanishes is a constraint. At a higher index, one uncovers the next.</summary>
    private void EliminateAlgebraicEquations()
    {
        List<TrackedRow> constraints;
        do
        {
            constraints = [.. equations];
            equations.Clear();
            equations.AddRange(TakePivots(constraints, MassColumns, clearsAbove: true));
            constraints.ForEach(tie => Substitute(tie, jacobianColumns, StateFixedBy(tie), constraints));
        }
        while (constraints.Count > 0);
    }

    /// <summary>An algebraic state goes before a differential one, whose name says more about a mode.</summary>
    private int StateFixedBy(TrackedRow constraint) => states.Where(j => constraint[jacobianColumns + j] != 0)
        .OrderBy(j => (equations.All(row => row[j] == 0), Math.Abs(constraint[jacobianColumns + j])))
        .LastOrDefault(-1) is >= 0 and int state
            ? state
            : throw new ArgumentException("The equations do not determine the states: J - λM is singular for all λ.");

    /// <summary>Gaussian elimination on one of the matrices, which vanishes in the rows that are not taken.</summary>
    private List<TrackedRow> TakePivots(List<TrackedRow> rows, int offset, bool clearsAbove = false)
    {
        List<TrackedRow> pivots = [];
        foreach (int column in states.Select(state => offset + state))
        {
            if (rows.Where(row => row[column] != 0).MaxBy(row => row.MeritAsPivot(column)) is not { } pivot)
            {
                continue;
            }

            rows.Remove(pivot);
            foreach (TrackedRow row in rows.Concat(clearsAbove ? pivots : []).Where(row => row[column] != 0))
            {
                row.Clear(column, pivot);
            }

            pivots.Add(pivot);
        }

        return pivots;
    }

    /// <summary>Solves Σ tie[offset + j] y_j = 0 for a state, and puts that into all other rows.</summary>
    private void Substitute(TrackedRow tie, int offset, int state, List<TrackedRow> ties)
    {
        states.Remove(state);
        foreach (int other in states.Where(j => tie[offset + j] != 0))
        {
            double factor = tie[offset + other] / tie[offset + state];
            foreach (TrackedRow row in equations.Concat(ties).Where(row => row != tie))
            {
                row.SubtractColumn(other, state, factor);
                row.SubtractColumn(jacobianColumns + other, jacobianColumns + state, factor);
            }
        }
    }
}
