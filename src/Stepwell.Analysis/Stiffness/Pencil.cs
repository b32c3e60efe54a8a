using MathNet.Numerics.LinearAlgebra;

namespace Stepwell.Analysis;

/// <summary>
/// The linearised problem M y' = J y as dense matrices, with its algebraic equations and its conserved quantities
/// eliminated. That leaves both matrices regular, and spares the eigenvalues from having to tell zero from small.
/// </summary>
internal sealed class Pencil
{
    private readonly int size;

    // Each is its row of M, followed by its row of J.
    private readonly List<TrackedRow> equations;

    public Pencil(LinearModel model)
    {
        size = model.Size;
        double[][] rows = [.. Enumerable.Range(0, size).Select(_ => new double[2 * size])];
        foreach ((int row, int column, double jacobian, double mass) in model.Entries)
        {
            (rows[row][column], rows[row][size + column]) = (mass, jacobian);
        }

        equations = [.. rows.Select(row => new TrackedRow(row, model.Precision))];
        States = [.. Enumerable.Range(0, size)];
        Deflate(singular: 0, constraint: size);
        int differential = States.Count;
        Deflate(singular: size, constraint: 0);
        Conserved = differential - States.Count;
    }

    /// <summary>The states that are left.</summary>
    public List<int> States { get; }

    /// <summary>The number of zero eigenvalues that were taken out.</summary>
    public int Conserved { get; }

    public Matrix<double> Mass => Block(0);

    public Matrix<double> Jacobian => Block(size);

    private Matrix<double> Block(int offset) =>
        CreateMatrix.Dense(States.Count, States.Count, (i, j) => equations[i][offset + States[j]]);

    /// <summary>
    /// Where a combination of equations vanishes in one matrix, what remains of it in the other ties a state to the
    /// rest. Eliminating these states may uncover more such combinations, as it does at a higher index.
    /// </summary>
    /// <param name="singular">The offset of the one matrix in an equation.</param>
    /// <param name="constraint">That of the other.</param>
    private void Deflate(int singular, int constraint)
    {
        while (VanishingCombinations(singular) is { Count: > 0 } ties)
        {
            ties.ForEach(tie => EliminateState(tie, constraint));
        }
    }

    /// <summary>Finds the dependent equations by Gaussian elimination, and puts what vanishes in their place.</summary>
    private List<TrackedRow> VanishingCombinations(int offset)
    {
        List<(int Index, TrackedRow Row)> open = [.. equations.Select(row => row.Copy()).Index()];
        foreach (int column in States.Select(state => offset + state))
        {
            var holders = open.Where(e => e.Row[column] != 0).OrderBy(e => e.Row.MeritAsPivot(column)).ToList();
            if (holders is [.. var others, var pivot])
            {
                others.ForEach(other => other.Row.Clear(column, pivot.Row));
                open.Remove(pivot);
            }
        }

        open.ForEach(vanishing => equations[vanishing.Index] = vanishing.Row);
        return open.ConvertAll(vanishing => vanishing.Row);
    }

    private void EliminateState(TrackedRow tie, int offset)
    {
        int[] tied = [.. States.Where(j => tie[offset + j] != 0)];
        if (tied.Length == 0)
        {
            throw new ArgumentException("The equations do not determine the states: J - λM is singular for all λ.");
        }

        // An algebraic state goes before a differential one, whose name says more about a mode.
        int state = tied.MaxBy(j => (equations.All(row => row[j] == 0), Math.Abs(tie[offset + j])));
        equations.Remove(tie);
        States.Remove(state);
        foreach (int other in tied.Where(j => j != state))
        {
            double factor = tie[offset + other] / tie[offset + state];
            foreach (TrackedRow row in equations)
            {
                row.SubtractColumn(other, state, factor);
                row.SubtractColumn(size + other, size + state, factor);
            }
        }
    }
}
