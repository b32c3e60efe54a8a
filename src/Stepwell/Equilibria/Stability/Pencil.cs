using Stepwell.LinearAlgebra;

namespace Stepwell.Equilibria;

/// <summary>The linearised equations M x' = J x. Both matrices have one pattern.</summary>
internal sealed record Pencil(SparseMatrix J, SparseMatrix M)
{
    // A bound on growth under this share of a row's terms is their rounding.
    private const double Rounding = 1e-14;

    // An algebraic equation can pass on a change this many times enlarged, in the units of the states.
    private const double LargestGain = 1e8;

    // Each sweep evens out neighbours. Whole fields that are out of proportion take a few.
    private const int BalancingSweeps = 8;

    /// <summary>
    /// Units in which the rows and columns of M⁻¹ J are alike in size (Osborne, 1960). The sizes of the states will not
    /// do for eigenvalues: a velocity is zero at rest, whatever its part in a wave.
    /// </summary>
    /// <param name="units">Where to start.</param>
    public double[] Balanced(double[] units)
    {
        double fastest = FastestRate(units);
        double[] masses = Arrays.Of(units.Length, i => M[i, i] != 0 ? Math.Abs(M[i, i]) : Math.Abs(J[i, i]) / fastest);
        for (int sweep = 0; sweep < BalancingSweeps; sweep++)
        {
            (double[] old, double[] rows, double[] columns) = (units, new double[J.Size], new double[J.Size]);
            for (int i = 0; i < old.Length; i++)
            {
                for (int k = J.Pattern.RowStarts[i]; masses[i] > 0 && k < J.Pattern.RowStarts[i + 1]; k++)
                {
                    int j = J.Pattern.Columns[k];
                    double entry = j == i ? 0 : Math.Abs(J.Values[k]) * old[j] / (masses[i] * old[i]);
                    (rows[i], columns[j]) = (rows[i] + entry, columns[j] + entry);
                }
            }

            // All move at once, so each goes half of its way.
            double[] factors = Arrays.Of(old.Length, i => Math.Sqrt(Math.Sqrt(rows[i] / columns[i])));
            units = Arrays.Of(old.Length, i => double.IsNormal(factors[i]) ? old[i] * factors[i] : old[i]);
        }

        return units;
    }

    /// <summary>σ M − J.</summary>
    public SparseMatrix Shifted(double shift) =>
        J with { Values = Arrays.Plus(Arrays.Scaled(-1, J.Values), shift, M.Values) };

    /// <summary>A bound on |λ| if M is a regular diagonal, and otherwise an estimate of one.</summary>
    /// <param name="units">A typical size of each state.</param>
    public double FastestRate(double[] units)
    {
        double[] masses = M.Terms(units), sizes = [.. units];

        // An algebraic state is as large as its equation makes it, whatever size it happens to have.
        double[] terms = J.Terms(units);
        foreach (int i in Enumerable.Range(0, units.Length).Where(i => masses[i] == 0 && J[i, i] != 0))
        {
            sizes[i] = Math.Min(terms[i] / Math.Abs(J[i, i]), LargestGain * LargestGain * units[i]);
        }

        terms = J.Terms(sizes);
        return Enumerable.Range(0, units.Length).Max(i => masses[i] > 0 ? terms[i] / masses[i] : 0);
    }

    /// <summary>
    /// A bound on |λ| for the modes that grow, which is 0 if none can; null unless M is a regular diagonal. The real
    /// parts are bounded by the symmetric part of M⁻¹ J, and the imaginary ones by the skew part (Bendixson, 1902).
    /// </summary>
    /// <param name="units">A typical size of each state.</param>
    public double? FastestGrowth(double[] units)
    {
        int size = units.Length;
        double[] masses = Arrays.Of(size, i => M[i, i]), real = new double[size], imaginary = new double[size];
        if (masses.Contains(0) || M.Values.Count(entry => entry != 0) > size)
        {
            return null;
        }

        double Entry(int i, int j) => J[i, j] * units[j] / (masses[i] * units[i]);
        for (int i = 0; i < size; i++)
        {
            real[i] += Entry(i, i) - (Rounding * Math.Abs(Entry(i, i)));
            foreach (int j in J.Pattern.ColumnsOf(i))
            {
                if (j > i || (j < i && J.Pattern.IndexOf(j, i) < 0))
                {
                    (double there, double back) = (Entry(i, j), Entry(j, i));
                    (double symmetric, double skew) = (Math.Abs(there + back) / 2, Math.Abs(there - back) / 2);
                    (real[i], real[j]) = (real[i] + symmetric, real[j] + symmetric);
                    (imaginary[i], imaginary[j]) = (imaginary[i] + skew, imaginary[j] + skew);
                }
            }
        }

        return real.Max() <= 0 ? 0 : double.Hypot(real.Max(), imaginary.Max());
    }
}
