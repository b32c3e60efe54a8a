using System.Numerics;
using System.Runtime.InteropServices;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// The eigenvalues λ of J x = λ M x for a few unknowns, in any units. It balances the matrix and takes shifted QR steps
/// on its Hessenberg form (Golub and Van Loan, Matrix Computations, 7.4 and 7.5). Nothing is allocated.
/// </summary>
internal sealed class SmallPencil(int capacity)
{
    private const int MostSweeps = 30, SweepsBetweenKicks = 10;
    private const double Rounding = 2e-16;

    // An eigenvalue, or a real part, under this share of the matrix may be zero but for rounding.
    private const double Noise = 1e-11;

    private readonly AlignedArray jacobian = new(capacity * capacity), mass = new(capacity * capacity);
    private readonly AlignedArray work = new(2 * capacity * capacity);
    private readonly Complex[] values = new Complex[capacity], cosines = new Complex[capacity];
    private readonly Complex[] sines = new Complex[capacity];
    private int size;

    /// <summary>Whether an eigenvalue has had to be computed, which costs about as much as size³.</summary>
    public bool WasDear { get; private set; }

    /// <summary>Starts on a pencil whose entries are all zero.</summary>
    public void Clear(int unknowns)
    {
        size = unknowns;
        jacobian.Span[..(size * size)].Clear();
        mass.Span[..(size * size)].Clear();
    }

    public ref double J(int row, int column) => ref jacobian[(row * size) + column];

    public ref double M(int row, int column) => ref mass[(row * size) + column];

    /// <summary>The finite eigenvalues whose real parts exceed a positive rate. It overwrites J and M.</summary>
    /// <param name="rate">The rate.</param>
    /// <param name="shift">A positive number near which they are most accurate, if M is not a regular diagonal.</param>
    public ReadOnlySpan<Complex> Beyond(double rate, double shift)
    {
        WasDear = false;
        bool isStandard = DivideByDiagonalMass();
        if (isStandard ? IsBoundedBy(rate) : !ShiftAndInvert(shift))
        {
            return [];
        }

        WasDear = size > 1;
        double noise = Noise * Balance();
        int count = 0;
        foreach (Complex found in Eigenvalues())
        {
            // With μ = 1 / (shift − λ), an algebraic equation gives μ = 0, and an error δ in μ is δ / |μ|² in λ.
            Complex value = isStandard ? found : shift - (1 / found);
            double doubt = isStandard ? noise : noise / (found.Magnitude * found.Magnitude);
            if (value.Real > rate + doubt)
            {
                values[count++] = value;
            }
        }

        return values.AsSpan(0, count);
    }

    /// <summary>All eigenvalues of J alone. It overwrites J.</summary>
    public ReadOnlySpan<Complex> OfJ()
    {
        Balance();
        return Eigenvalues();
    }

    private static double Size(Complex z) => Math.Abs(z.Real) + Math.Abs(z.Imaginary);

    private ref Complex H(int row, int column) =>
        ref MemoryMarshal.Cast<double, Complex>(work.Span)[(row * size) + column];

    private bool DivideByDiagonalMass()
    {
        for (int i = 0; i < size; i++)
        {
            if (M(i, i) == 0 || mass.Span.Slice(i * size, size).Count(0.0) != size - 1)
            {
                return false;
            }
        }

        for (int i = 0; i < size; i++)
        {
            for (int j = 0; M(i, i) != 1 && j < size; j++)
            {
                J(i, j) /= M(i, i);
            }
        }

        return true;
    }

    /// <summary>
    /// A cheap proof that no real part exceeds the rate: rate·I − J is still an M-matrix, whose pivots are positive,
    /// with all that is off its diagonal made negative.
    /// </summary>
    private bool IsBoundedBy(double rate)
    {
        Span<double> a = work.Span;
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                a[(i * size) + j] = i == j ? rate - J(i, i) + (Noise * Math.Abs(J(i, i))) : -Math.Abs(J(i, j));
            }
        }

        for (int k = 0; k < size; k++)
        {
            double pivot = a[(k * size) + k];
            if (!(pivot > 0))
            {
                return false;
            }

            for (int i = k + 1; i < size; i++)
            {
                double factor = a[(i * size) + k] / pivot;
                for (int j = k + 1; factor != 0 && j < size; j++)
                {
                    a[(i * size) + j] -= factor * a[(k * size) + j];
                }
            }
        }

        return true;
    }

    /// <summary>Leaves (shift·M − J)⁻¹ M in J, by Gauss-Jordan elimination. False if that is singular.</summary>
    private bool ShiftAndInvert(double shift)
    {
        for (int k = 0; k < size * size; k++)
        {
            (jacobian[k], mass[k]) = (mass[k], (shift * mass[k]) - jacobian[k]);
        }

        for (int k = 0; k < size; k++)
        {
            int best = PivotRow(k);
            double pivot = M(best, k);
            for (int j = 0; j < size; j++)
            {
                (M(best, j), M(k, j)) = (M(k, j), M(best, j) / pivot);
                (J(best, j), J(k, j)) = (J(k, j), J(best, j) / pivot);
            }

            for (int i = 0; i < size; i++)
            {
                double factor = i == k ? 0 : M(i, k);
                for (int j = 0; factor != 0 && j < size; j++)
                {
                    M(i, j) -= factor * M(k, j);
                    J(i, j) -= factor * J(k, j);
                }
            }

            if (pivot == 0)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The row whose entry in a column is the largest share of what is left of that row.</summary>
    private int PivotRow(int column)
    {
        (int Row, double Share) best = (column, 0);
        for (int i = column; i < size; i++)
        {
            double sum = 0;
            for (int j = column; j < size; j++)
            {
                sum += Math.Abs(M(i, j));
            }

            double share = Math.Abs(M(i, column)) / sum;
            best = share > best.Share ? (i, share) : best;
        }

        return best.Row;
    }

    /// <summary>Takes the units out of J by a diagonal similarity (Osborne, 1960). Returns its largest entry.</summary>
    private double Balance()
    {
        bool isBalanced = false;
        for (int sweep = 0; sweep < MostSweeps && !isBalanced; sweep++)
        {
            isBalanced = true;
            for (int i = 0; i < size; i++)
            {
                double row = 0, column = 0;
                for (int j = 0; j < size; j++)
                {
                    row += j == i ? 0 : Math.Abs(J(i, j));
                    column += j == i ? 0 : Math.Abs(J(j, i));
                }

                // With an empty row or column the diagonal entry is an eigenvalue, and the other one is of no account.
                double factor = row == 0 || column == 0 ? 0 : Math.Sqrt(row) / Math.Sqrt(column);
                if (row + column > 0 && factor is < 0.5 or > 2)
                {
                    isBalanced = false;
                    Rescale(i, factor);
                }
            }
        }

        double largest = 0;
        for (int k = 0; k < size * size; k++)
        {
            largest = Math.Max(largest, Math.Abs(jacobian[k]));
        }

        return largest;
    }

    private void Rescale(int unknown, double factor)
    {
        for (int j = 0; j < size; j++)
        {
            if (j != unknown)
            {
                J(unknown, j) = factor == 0 ? 0 : J(unknown, j) / factor;
                J(j, unknown) *= factor;
            }
        }
    }

    /// <summary>By elimination with pivoting, into H.</summary>
    private void ReduceToHessenberg()
    {
        for (int k = 1; k < size - 1; k++)
        {
            int best = k;
            for (int i = k + 1; i < size; i++)
            {
                best = Math.Abs(J(i, k - 1)) > Math.Abs(J(best, k - 1)) ? i : best;
            }

            for (int j = 0; j < size; j++)
            {
                (J(best, j), J(k, j)) = (J(k, j), J(best, j));
            }

            for (int i = 0; i < size; i++)
            {
                (J(i, best), J(i, k)) = (J(i, k), J(i, best));
            }

            for (int i = k + 1; i < size; i++)
            {
                if (J(i, k - 1) != 0)
                {
                    Eliminate(i, k, J(i, k - 1) / J(k, k - 1));
                }
            }
        }

        for (int k = 0; k < size * size; k++)
        {
            H(0, k) = jacobian[k];
        }
    }

    private void Eliminate(int row, int pivot, double factor)
    {
        for (int j = 0; j < size; j++)
        {
            J(row, j) -= factor * J(pivot, j);
        }

        for (int i = 0; i < size; i++)
        {
            J(i, pivot) += factor * J(i, row);
        }
    }

    private Span<Complex> Eigenvalues()
    {
        ReduceToHessenberg();
        for (int last = size - 1, sweeps = 0; last >= 0;)
        {
            int first = last;
            while (first > 0 && !SplitsBefore(first))
            {
                first--;
            }

            if (first == last || ++sweeps > MostSweeps)
            {
                values[last] = H(last, last);
                (last, sweeps) = (last - 1, 0);
            }
            else
            {
                // A cyclic matrix is a fixed point of the usual shift, and needs a kick.
                Complex kick = sweeps % SweepsBetweenKicks == 0 ? new Complex(1, 1) * H(last, last - 1) : 0;
                Sweep(first, last, WilkinsonShift(last) + kick);
            }
        }

        return values.AsSpan(0, size);
    }

    private bool SplitsBefore(int k) => !(Size(H(k, k - 1)) > Rounding * (Size(H(k, k)) + Size(H(k - 1, k - 1))));

    /// <summary>The eigenvalue of the last 2×2 block that is nearer to its corner.</summary>
    private Complex WilkinsonShift(int last)
    {
        Complex half = (H(last - 1, last - 1) - H(last, last)) / 2, product = H(last, last - 1) * H(last - 1, last);
        var root = Complex.Sqrt((half * half) + product);
        Complex sum = Size(half + root) > Size(half - root) ? half + root : half - root;
        return sum == 0 ? H(last, last) : H(last, last) - (product / sum);
    }

    /// <summary>H − shift·I = QR by rotations, and then H = RQ + shift·I.</summary>
    private void Sweep(int first, int last, Complex shift)
    {
        H(first, first) -= shift;
        for (int k = first; k < last; k++)
        {
            H(k + 1, k + 1) -= shift;
            double length = double.Hypot(H(k, k).Magnitude, H(k + 1, k).Magnitude);
            (cosines[k], sines[k]) = (H(k, k) / length, H(k + 1, k) / length);
            for (int j = k; j <= last; j++)
            {
                (Complex upper, Complex lower) = (H(k, j), H(k + 1, j));
                H(k, j) = (Complex.Conjugate(cosines[k]) * upper) + (Complex.Conjugate(sines[k]) * lower);
                H(k + 1, j) = (cosines[k] * lower) - (sines[k] * upper);
            }
        }

        for (int k = first; k < last; k++)
        {
            for (int i = first; i <= k + 1; i++)
            {
                (Complex left, Complex right) = (H(i, k), H(i, k + 1));
                H(i, k) = (left * cosines[k]) + (right * sines[k]);
                H(i, k + 1) = (right * Complex.Conjugate(cosines[k])) - (left * Complex.Conjugate(sines[k]));
            }

            H(k, k) += shift;
        }

        H(last, last) += shift;
    }
}
