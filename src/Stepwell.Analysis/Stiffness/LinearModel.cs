namespace Stepwell.Analysis;

/// <summary>M y' = J y: a problem linearised at one point, with time running the way of the run.</summary>
internal sealed class LinearModel
{
    public LinearModel(OdeProblem problem, double time, ReadOnlySpan<double> state, double direction)
        : this(problem, problem.Linearize(time, state), direction)
    {
    }

    /// <summary>With the Jacobian of the problem, or of a part of it.</summary>
    public LinearModel(OdeProblem problem, (SparsityPattern Pattern, double[] Values) jacobian, double direction)
    {
        (Pattern, double[] values) = jacobian;
        (Size, Mass) = (problem.Size, problem.Mass);
        Precision = problem.HasExactJacobian ? 1e-14 : 1e-6;

        // Entries like those ahead of a diffusion front would overflow the quotients of an elimination.
        double negligible = 1e-80 * values.Where(double.IsFinite).Append(0).Max(Math.Abs);
        Entries = new (int, int, double, double)[values.Length];
        for (int row = 0, k = 0; row < Size; row++)
        {
            foreach (int column in Pattern.ColumnsOf(row))
            {
                double entry = Math.Abs(values[k]) < negligible ? 0 : direction * values[k];
                Entries[k++] = (row, column, entry, Mass?[row, column] ?? (row == column ? 1 : 0));
            }
        }
    }

    public int Size { get; }

    /// <summary>It covers the entries of both matrices.</summary>
    public SparsityPattern Pattern { get; }

    public MassMatrix? Mass { get; }

    public (int Row, int Column, double Jacobian, double Mass)[] Entries { get; }

    /// <summary>The relative error of an entry of J.</summary>
    public double Precision { get; }

    public bool IsFinite => Array.TrueForAll(Entries, entry => double.IsFinite(entry.Jacobian));

    /// <summary>The linear problem, for the solver's own steps and factorisations to work on.</summary>
    public OdeProblem ToProblem() => new(new double[Size], (_, y, slope) => Multiply(y, slope))
    {
        Mass = Mass,
        Sparsity = Pattern,
        IsLinear = true,
        Jacobian = (_, _, jacobian) =>
        {
            foreach ((int row, int column, double value, _) in Entries)
            {
                jacobian[row, column] = value;
            }
        },
    };

    public void Multiply(ReadOnlySpan<double> y, Span<double> product)
    {
        product.Clear();
        foreach ((int row, int column, double jacobian, _) in Entries)
        {
            product[row] += jacobian * y[column];
        }
    }
}
