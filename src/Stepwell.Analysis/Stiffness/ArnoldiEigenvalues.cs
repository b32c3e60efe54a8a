using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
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

    private readonly List<Column> basis = [];
    private readonly Matrix<double> hessenberg;
    private readonly double remainder;

    private ArnoldiEigenvalues(Func<double[], double[]> apply, Column scale)
    {
        Matrix<double> h = CreateMatrix.Dense<double>(Dimension + 1, Dimension);
        var random = new Random(1);

        // One application first puts the start on the constraints.
        Column next = Apply(CreateVector.Dense(scale.Count, _ => random.NextDouble() - 0.5));
        for (double before = 0; basis.Count < Dimension && next.L2Norm() > 1e-10 * before;)
        {
            int k = basis.Count;
            basis.Add(next.Normalize(2));
            next = Apply(basis[k]);
            before = next.L2Norm();
            foreach ((int i, Column earlier) in basis.Index().Concat(basis.Index()))
            {
                double overlap = earlier * next;
                h[i, k] += overlap;
                next.Subtract(overlap * earlier, next);
            }

            h[k + 1, k] = remainder = next.L2Norm();
        }

        hessenberg = h.SubMatrix(0, Math.Max(1, basis.Count), 0, Math.Max(1, basis.Count));

        Column Apply(Column v) =>
            CreateVector.Dense(apply(v.PointwiseMultiply(scale).AsArray())).PointwiseDivide(scale);
    }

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
        var linear = new OdeProblem(new double[model.Size], (_, y, slope) => model.Multiply(y, slope))
        {
            Mass = model.Mass,
            Sparsity = model.Pattern,
            IsLinear = true,
            Jacobian = (_, _, jacobian) =>
            {
                foreach ((int row, int column, double value, _) in model.Entries)
                {
                    jacobian[row, column] = value;
                }
            },
        };
        Integrator integrator = linear.CreateIntegrator(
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
        remainder * RitzVector(value).Last().Magnitude < Converged * value.Magnitude;

    private IEnumerable<(int State, double Weight)> Weights(Complex value) =>
        (CreateMatrix.DenseOfColumnVectors(basis).ToComplex() * RitzVector(value))
            .Select((entry, state) => (state, Math.Pow(entry.Magnitude, 2)));
}
