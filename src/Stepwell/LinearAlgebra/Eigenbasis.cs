using System.Numerics;
using static Stepwell.LinearAlgebra.SmallMatrix;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// A small real matrix as Σ value · right · leftᵀ over its modes; or one close to it, if it has no such form.
/// </summary>
internal sealed class Eigenbasis
{
    private Eigenbasis(Mode[] modes, bool isExact) => (Modes, IsExact) = (modes, isExact);

    /// <summary>The real modes, and one of each conjugate pair.</summary>
    public Mode[] Modes { get; }

    /// <summary>Whether the modes add up to the matrix but for rounding.</summary>
    public bool IsExact { get; }

    public static Eigenbasis Of(double[][] matrix)
    {
        // Nudging the diagonal splits a multiple eigenvalue, which may lack eigenvectors.
        for (double nudge = 0; nudge < 1; nudge = Math.Max(1e-6, 10 * nudge))
        {
            Complex[][] nudged = Create<Complex>(
                matrix.Length, matrix.Length, (i, j) => matrix[i][j] + (i == j ? nudge * Math.Sqrt(i + 1) : 0));
            if (Decompose(nudged) is { } modes && Misfit(modes, nudged) is double misfit && misfit <= 1e-11 + nudge)
            {
                return new Eigenbasis(modes, isExact: nudge == 0 && misfit < 1e-12);
            }
        }

        throw new ArgumentException("The eigenvalues of the method's matrix A cannot be found. Check its entries.");
    }

    private static Mode[]? Decompose(Complex[][] matrix)
    {
        var pairs = Array.ConvertAll(Roots(CharacteristicPolynomial(matrix)), root => Refine(matrix, root));
        if (Inverse(Transpose(Array.ConvertAll(pairs, pair => pair.Vector)), 1e-8) is not { } left)
        {
            return null;
        }

        return [.. pairs.Select((pair, k) => new Mode(pair.Value, pair.Vector, left[k]))
            .Where(mode => mode.Value.Imaginary >= 0)];
    }

    private static double Misfit(Mode[] modes, Complex[][] matrix)
    {
        double Entry(int i, int j) =>
            modes.Sum(mode => mode.Multiplicity * (mode.Value * mode.Right[i] * mode.Left[j]).Real);
        return matrix.Select((row, i) => row.Select((entry, j) => Math.Abs(Entry(i, j) - entry.Real)).Sum()).Sum();
    }

    /// <summary>Highest power first, by the recurrence of Faddeev and LeVerrier.</summary>
    private static Complex[] CharacteristicPolynomial(Complex[][] matrix)
    {
        int size = matrix.Length;
        Complex[] coefficients = [1, .. new Complex[size]];
        Complex[][] product = Create(size, size, (_, _) => Complex.Zero), columns = Transpose(matrix);
        for (int k = 1; k <= size; k++)
        {
            product = Create(size, size, (i, j) => Dot(product[i], columns[j]) + (coefficients[k - 1] * matrix[i][j]));
            for (int i = 0; i < size; i++)
            {
                coefficients[k] -= product[i][i] / k;
            }
        }

        return coefficients;
    }

    /// <summary>By the Weierstrass iteration.</summary>
    private static Complex[] Roots(Complex[] polynomial)
    {
        Complex[] roots = [.. polynomial.Skip(1).Select((_, k) => Complex.Pow(new Complex(0.4, 0.9), k))];
        for (int iteration = 0; iteration < 200 * roots.Length; iteration++)
        {
            int k = iteration % roots.Length;
            Complex step = 1;
            for (int m = 0; m < roots.Length; m++)
            {
                step = (step * roots[k]) + polynomial[m + 1];
            }

            for (int m = 0; m < roots.Length; m++)
            {
                step /= roots[m] == roots[k] ? 1 : roots[k] - roots[m];
            }

            roots[k] -= step;
        }

        return roots;
    }

    /// <summary>
    /// Inverse iteration from near the root. The vector's largest entry is 1, so that of a real mode is real.
    /// </summary>
    private static (Complex Value, Complex[] Vector) Refine(Complex[][] matrix, Complex root)
    {
        root = Math.Abs(root.Imaginary) < 1e-9 ? root.Real : root;
        Complex[][] shifted =
            Create(matrix.Length, matrix.Length, (i, j) => matrix[i][j] - (i == j ? root + 1e-10 : 0));
        Complex[][] inverse = Inverse(shifted) ?? shifted;
        Complex[] vector = [.. matrix.Select((_, i) => (Complex)Math.Sqrt(i + 2))];
        for (int iteration = 0; iteration < 4; iteration++)
        {
            vector = Times(inverse, vector);
            Complex largest = vector.MaxBy(Complex.Abs);
            vector = Array.ConvertAll(vector, entry => entry / largest);
        }

        Complex[] conjugate = Array.ConvertAll(vector, Complex.Conjugate);
        return (Dot(conjugate, Times(matrix, vector)) / Dot(conjugate, vector), vector);
    }

    internal sealed record Mode(Complex Value, Complex[] Right, Complex[] Left)
    {
        public bool IsReal => Value.Imaginary == 0;

        /// <summary>A complex mode stands for its conjugate too.</summary>
        public int Multiplicity => IsReal ? 1 : 2;
    }
}
