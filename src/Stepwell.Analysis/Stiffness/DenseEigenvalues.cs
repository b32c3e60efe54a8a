using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Stepwell.Analysis;

/// <summary>All eigenvalues of a linearised problem, the small ones as accurate as the large.</summary>
internal static class DenseEigenvalues
{
    // Up to this ratio of moduli, the rounding of the largest eigenvalue leaves the smallest enough digits.
    private const double WidestPlainRange = 1e6;

    public static Spectrum Of(LinearModel model)
    {
        var pencil = new Pencil(model);
        Complex[] zeros = new Complex[pencil.Conserved];
        if (pencil.States.Count == 0)
        {
            return new Spectrum(zeros, model, isEstimate: false, _ => []);
        }

        Matrix<double> a = Balancing.Balanced(pencil.Mass.LU().Solve(pencil.Jacobian));
        Complex[] values = [.. Eigenvalues(a).OrderBy(Complex.Abs)];
        if (values[^1].Magnitude > WidestPlainRange * values[0].Magnitude)
        {
            TakeSmallOnesFrom(pencil.Jacobian.LU().Solve(pencil.Mass), values);
        }

        return new Spectrum(
            [.. values, .. zeros], model, isEstimate: false, lambda => Participation(a, lambda, pencil.States));
    }

    /// <summary>
    /// (A - λI)⁻¹ just beside an eigenvalue, where it is a large multiple of the projector on its mode.
    /// </summary>
    public static Matrix<Complex> Projector(Matrix<double> a, Complex lambda) =>
        (a.ToComplex() - (CreateMatrix.DenseIdentity<Complex>(a.RowCount) * (lambda * new Complex(1, 1e-9)))).Inverse();

    // Told nothing, Math.NET would take a matrix for symmetric whose entries are merely tiny.
    public static IEnumerable<Complex> Eigenvalues(Matrix<double> a) => a.Evd(Symmetricity.Asymmetric).EigenValues;

    private static void TakeSmallOnesFrom(Matrix<double> inverse, Complex[] ascending)
    {
        if (!inverse.ForAll(double.IsFinite))
        {
            return;
        }

        Complex[] small =
            [.. Eigenvalues(Balancing.Balanced(inverse)).OrderByDescending(Complex.Abs).Select(Complex.Reciprocal)];
        double middle = Math.Sqrt(small[0].Magnitude * ascending[^1].Magnitude);
        int count = small.Zip(ascending)
            .TakeWhile(pair => pair.First.Magnitude < middle && pair.Second.Magnitude < 2 * middle).Count();
        for (int i = 0; i < count; i++)
        {
            ascending[i] = small[i];
        }
    }

    /// <summary>
    /// The products of the left and right eigenvectors' entries, which do not depend on the states' units.
    /// </summary>
    private static IEnumerable<(int State, double Weight)> Participation(
        Matrix<double> a, Complex lambda, List<int> states) =>
        states.Zip(Projector(a, lambda).Diagonal().Select(Complex.Abs));
}
