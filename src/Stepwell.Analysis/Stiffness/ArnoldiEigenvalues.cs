using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Column = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Stepwell.Analysis;

/// <summary>
/// The two ends of a large spectrum, by Arnoldi's iteration. The operator for the slow end is a long backward Euler
/// step, (M - hJ)⁻¹ M, so the solver's own sparse factorisation does the work, algebraic equations included.
/// </summary>
internal sealed class ArnoldiEigenvalues
{
    private const int Dimension = 40;
    private const double Converged = 1e-3;

    // With less than this share of a product new, the Krylov space is exhausted.
    private const double Exhausted = 1e-10;

    private readonly Arnoldi arnoldi;
    private readonly Matrix<double> hessenberg;

    private ArnoldiEigenvalues(Func<double[], double[]> apply, Column scale)
    {
        var space = new VectorSpace(scale.Count, Workers.Single, null);

        // One application first puts the start on the constraints.
        arnoldi = new Arnoldi(space, Apply(IrregularVector.Centred), Dimension);
        for (double length = 0; arnoldi.Dimension < Dimension && arnoldi.Remainder > Exhausted * length;)
        {
            AlignedArray image = Apply(i => arnoldi.Basis[^1][i]);
            length = Math.Sqrt(space.Dot(image, image));
            arnoldi.Extend(image);
        }

        int size = Math.Max(1, arnoldi.Dimension);
        hessenberg = CreateMatrix.Dense(size, size, (row, column) => arnoldi.Hessenberg[row, column]);

        AlignedArray Apply(Func<int, double> entry)
        {
            double[] product = apply([.. scale.Select((unit, i) => unit * entry(i))]);
            var scaled = new AlignedArray(product.Length);
            for (int i = 0; i < product.Length; i++)
            {
                scaled[i] = product[i] / scale[i];
            }

            return scaled;
        }
    }

    private Matrix<Complex> Basis =>
        CreateMatrix.Dense<Complex>(arnoldi.Basis[0].Length, arnoldi.Dimension, (state, k) => arnoldi.Basis[k][state]);

    private IEnumerable<Complex> RitzValues => DenseEigenvalues.Eigenvalues(hessenberg).Where(value => value != 0);

    public static Spectrum Of(LinearModel model)
    {
        Column scale =
            CreateVector.Dense(Balancing.Scales(model.Size, model.Entries.Select(e => (e.Row, e.Column, e.Jacobian))));

        // With a mass matrix, a very short step stands in for M⁻¹ J.
        double shortStep = model.Mass is null ? 0 : 1e-3 / RoughRate(model, scale);
        var outer =
            new ArnoldiEigenvalues(model.Mass is null ? y => Product(model, y) : EulerStep(model, shortStep), scale);
        Complex[] fast = [.. outer.RitzValues.Select(value => shortStep == 0 ? value : Eigenvalue(value, shortStep))];
        double fastest = fast.Select(Complex.Abs).Append(0).Max();
        if (fastest == 0)
        {
            return new Spectrum([0], model, isEstimate: true, _ => []);
        }

        double longStep = 1e9 / fastest;
        var inner = new ArnoldiEigenvalues(EulerStep(model, longStep), scale);
        IEnumerable<Complex> slow = inner.RitzValues.Where(inner.HasConverged)
            .Select(value => Eigenvalue(value, longStep))
            .Where(lambda => lambda.Magnitude <= fastest / 2)
            .Select(lambda => lambda.Magnitude < 1e-13 * fastest ? 0 : lambda);
        return new Spectrum(
            [.. fast.Where(lambda => lambda.Magnitude > fastest / 2), .. slow],
            model,
            isEstimate: true,
            lambda => outer.Weights(shortStep == 0 ? lambda : 1 / (1 - (shortStep * lambda))));
    }

    private static Complex Eigenvalue(Complex factor, double step) => (1 - (1 / factor)) / step;

    private static double RoughRate(LinearModel model, Column scale) => model.Entries.GroupBy(entry => entry.Row)
        .Select(row => row.Sum(e => Math.Abs(e.Jacobian) * scale[e.Column])
            / row.Sum(e => Math.Abs(e.Mass) * scale[e.Column]))
        .Where(double.IsNormal).DefaultIfEmpty(1).Max();

    private static double[] Product(LinearModel model, double[] y)
    {
        double[] product = new double[y.Length];
        model.Multiply(y, product);
        return product;
    }

    private static Func<double[], double[]> EulerStep(LinearModel model, double step)
    {
        Integrator integrator = model.ToProblem().CreateRun(
            0, options: new() { Method = Method.Theta(1), FixedStep = step, LinearSolver = LinearSolverKind.Sparse });
        return y =>
        {
            integrator.Reset(0, y);
            integrator.Step();
            return integrator.State.ToArray();
        };
    }

    private MathNet.Numerics.LinearAlgebra.Vector<Complex> RitzVector(Complex value) =>
        DenseEigenvalues.Projector(hessenberg, value).Column(0).Normalize(2);

    private bool HasConverged(Complex value) =>
        arnoldi.Remainder * RitzVector(value).Last().Magnitude < Converged * value.Magnitude;

    private IEnumerable<(int State, double Weight)> Weights(Complex value) =>
        (Basis * RitzVector(value)).Select((entry, state) => (state, Math.Pow(entry.Magnitude, 2)));
}
