using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Stepwell.Analysis;

/// <summary>All eigenvalues of a linearised problem, the small ones as accurate as the large.</summary>
internal static class DenseEigenvalues
{
    // Up to this ratio of moduli, the rounding of the largest eigenvalue leaves the smallest enough digits.
    private const double WidestPlainRange = 1e6;

    // The matrix and its inverse each resolve half of this. What is slower still counts as zero.
    private const double WidestRange = 1e26;

    public static Spectrum Of(LinearModel model)
    {
        var pencil = new Pencil(model);
        (Matrix<double> whole, int[] states) = (pencil.ToMatrix(), pencil.States);
        pencil.EliminateConservedQuantities();
        Complex[] values = pencil.States.Length == 0 ? [] : OfRegular(Balancing.Balanced(pencil.ToMatrix()));
        Complex[] zeros = new Complex[states.Length - values.Length];
        return new Spectrum([.. values, .. zeros], model, isEstimate: false, Participation);

        // The products of the left and right eigenvectors' entries, which do not depend on the states' units.
        IEnumerable<(int, double)> Participation(Complex lambda) =>
            states.Zip(Projector(Balancing.Balanced(whole), lambda).Diagonal().Select(Complex.Abs));
    }

    /// <summary>
    /// (A - λI)⁻¹ just beside an eigenvalue, where it is a large multiple of the projector on its mode.
    /// </summary>
    public static Matrix<Complex> Projector(Matrix<double> a, Complex lambda) =>
        (a.ToComplex() - (CreateMatrix.DenseIdentity<Complex>(a.RowCount) * (lambda * new Complex(1, 1e-9)))).Inverse();

    public static IEnumerable<Complex> Eigenvalues(Matrix<double> a)
    {
        try
        {
            // Told nothing, Math.NET would take a matrix for symmetric whose entries are merely tiny.
            return a.Evd(Symmetricity.Asymmetric).EigenValues;
        }
        catch (MathNet.Numerics.NonConvergenceException)
        {
            // Its test for convergence is relative to the nearest diagonal entries, which must not all be tiny.
            double shift = 2 * a.InfinityNorm();
            Matrix<double> shifted = a + CreateMatrix.DenseDiagonal(a.RowCount, shift);
            return shifted.Evd(Symmetricity.Asymmetric).EigenValues - shift;
        }
    }

    /// <summary>The small eigenvalues are the reciprocals of the large ones of the inverse.</summary>
    private static Complex[] OfRegular(Matrix<double> a)
    {
        Complex[] values = [.. Eigenvalues(a).OrderBy(Complex.Abs)];
        double largest = values[^1].Magnitude, floor = largest / WidestRange;
        if (largest <= WidestPlainRange * values[0].Magnitude
            || ((a - CreateMatrix.DenseDiagonal(a.RowCount, floor)).Inverse() is var inverse
                && !inverse.ForAll(double.IsFinite)))
        {
            return values;
        }

        IEnumerable<Complex> reciprocals = Eigenvalues(Balancing.Balanced(inverse)).Where(mu => mu != 0);
        Complex[] small = [.. reciprocals.Select(mu => floor + (1 / mu)).OrderBy(Complex.Abs)];
        double middle = Math.Sqrt(Math.Max(floor, small[0].Magnitude) * largest);
        int count = small.Zip(values)
            .TakeWhile(pair => pair.First.Magnitude < middle && pair.Second.Magnitude < 2 * middle).Count();
        return [.. small[..count].Select(lambda => lambda.Magnitude < floor ? 0 : lambda), .. values[count..]];
    }
}
