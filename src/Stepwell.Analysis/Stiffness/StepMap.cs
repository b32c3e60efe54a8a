using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Newton;
using Stepwell.Steppers;
using Stepwell.Steppers.Split;
using Stepwell.Systems;

namespace Stepwell.Analysis;

/// <summary>
/// The matrix G(h) by which a step of a split method multiplies the state of a linear problem. The solver's own stepper
/// applies it, so it is that of a run. For leapfrog the state is both time levels.
/// </summary>
internal sealed class StepMap
{
    // The power method takes three windows of so many steps, and Arnoldi's method then so many more.
    private const int Window = 150, KrylovDimension = 24;

    /// <summary>The most products with G in an estimate.</summary>
    public const int MostProducts = (3 * Window) + KrylovDimension;

    // Growth by e to this power has left all other modes behind.
    private const double Decisive = 40;

    // With less than this share of a product new, the Krylov space is exhausted.
    private const double Exhausted = 1e-8;

    private readonly Stepper stepper;
    private readonly SolveContext context;
    private readonly double[] scales;

    /// <param name="linear">The problem.</param>
    /// <param name="method">A split method.</param>
    /// <param name="substeps">The substeps in a step; null leaves them to the stepper.</param>
    /// <param name="scales">The units in which G is balanced.</param>
    public StepMap(OdeProblem linear, Method method, int? substeps, double[] scales)
    {
        Integrator run = linear.CreateRun(0, options: new()
        {
            Method = method,
            FixedStep = 1,
            Substeps = substeps,
            LinearSolver = LinearSolverKind.Sparse,
            AbsoluteTolerances = scales,
            Threads = 1,
            EstimatesError = false,
        });
        (stepper, context, this.scales, Substeps) = (run.Loop.Stepper, run.System.Context, scales, substeps);
        Dimension = DimensionOf(method, linear.Size);
        context.Scale.Update(context.Start);
    }

    public int Dimension { get; }

    public int? Substeps { get; }

    public static int DimensionOf(Method method, int states) => method is SemiImplicitMethod ? 2 * states : states;

    /// <summary>All eigenvalues of G. A step that fails or overflows has an infinite one.</summary>
    public Complex[] Factors(double h)
    {
        Prepare(h);
        double[] columns = new double[Dimension * Dimension];
        for (int j = 0; j < Dimension; j++)
        {
            Span<double> column = columns.AsSpan(j * Dimension, Dimension);
            column[j] = 1;
            Apply(h, column);
        }

        return Eigenvalues(CreateMatrix.Dense(Dimension, Dimension, columns));
    }

    /// <summary>
    /// The outer eigenvalues of G, by Arnoldi's method on what many steps have left of an irregular state. None is
    /// taken as larger than the growth seen in those steps, since Ritz values may lie outside the spectrum.
    /// </summary>
    public Complex[] OuterFactors(double h)
    {
        Prepare(h);
        var space = new VectorSpace(Dimension, Workers.Single, null);
        AlignedArray[] vectors = AlignedArray.Many(KrylovDimension + 1, Dimension);
        double seen = Iterate(h, space, vectors[0]);
        if (seen is 0 or double.PositiveInfinity)
        {
            return [seen];
        }

        var arnoldi = new Arnoldi(space, vectors[0], KrylovDimension);
        while (arnoldi.Dimension < KrylovDimension && arnoldi.Remainder > Exhausted * Math.Min(seen, 1e8))
        {
            AlignedArray image = vectors[arnoldi.Dimension + 1];
            space.Copy(arnoldi.Basis[^1], image);
            Apply(h, image);
            arnoldi.Extend(image);
        }

        Complex[] ritz = Eigenvalues(
            CreateMatrix.Dense(arnoldi.Dimension, arnoldi.Dimension, (row, column) => arnoldi.Hessenberg[row, column]));
        return Array.ConvertAll(ritz, mu => mu.Magnitude > seen ? Complex.FromPolarCoordinates(seen, mu.Phase) : mu);
    }

    private static Complex[] Eigenvalues(Matrix<double> g) => g.ForAll(entry => Math.Abs(entry) < 1e100)
        ? [.. DenseEigenvalues.Eigenvalues(g)]
        : [double.PositiveInfinity];

    /// <summary>The power method: the factor per step between the largest norms in the last two windows.</summary>
    private double Iterate(double h, VectorSpace space, AlignedArray x)
    {
        for (int i = 0; i < Dimension; i++)
        {
            x[i] = IrregularVector.Centred(i);
        }

        double[] peaks = [double.NegativeInfinity, double.NegativeInfinity, double.NegativeInfinity];
        double logNorm = 0;
        for (int step = 0; step < 3 * Window; step++)
        {
            Apply(h, x);
            double factor = Math.Sqrt(space.Dot(x, x));
            if (!double.IsNormal(factor))
            {
                return factor < 1 ? 0 : double.PositiveInfinity;
            }

            space.Scale(1 / factor, x, x);
            logNorm += Math.Log(factor);
            peaks[step / Window] = Math.Max(peaks[step / Window], logNorm);
            if (logNorm > Decisive && step >= KrylovDimension)
            {
                return Math.Max(factor, Math.Exp(logNorm / step));
            }
        }

        return Math.Exp((peaks[2] - peaks[1]) / Window);
    }

    /// <summary>Leapfrog leaps only after a step of the same length.</summary>
    private void Prepare(double h)
    {
        if (stepper is SemiImplicitStepper)
        {
            Apply(h, new double[Dimension]);
        }
    }

    private void Apply(double h, Span<double> x)
    {
        AlignedArray old = (stepper as SemiImplicitStepper)?.Old ?? default;
        int size = scales.Length;
        for (int i = 0; i < x.Length; i++)
        {
            (i < size ? ref context.Start[i] : ref old[i - size]) = x[i] * scales[i < size ? i : i - size];
        }

        if (stepper.Attempt(0, h) != StepResult.Success)
        {
            x.Fill(double.PositiveInfinity);
            return;
        }

        stepper.Accept();
        for (int i = 0; i < x.Length; i++)
        {
            x[i] = i < size ? context.End[i] / scales[i] : old[i - size] / scales[i - size];
        }
    }
}
