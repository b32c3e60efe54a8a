using System.Numerics;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.LinearAlgebra;
using Stepwell.Newton;

namespace Stepwell.Steppers.Radau;

/// <summary>
/// Radau IIA with 3, 5 or 7 stages, laid out in lanes. Everything follows from the nodes c, since it is collocation:
/// the stages Z_j = u(c_j) − u(0) fix a polynomial u, and D = A⁻¹ differentiates it at the nodes. In the basis T of
/// eigenvectors of D the Newton matrix falls apart (Hairer and Wanner, Solving ODEs II, IV.8).
/// </summary>
internal sealed class RadauScheme : StageTables
{
    private const int Width = LaneLayout.Width;

    private static readonly RadauScheme?[] Known = new RadauScheme?[Width];

    private RadauScheme(int stages)
        : base(stages)
    {
        double[] nodes = FindNodes(stages);
        nodes.CopyTo(Nodes.Span);
        Probe = (nodes[(stages / 2) - 1] + nodes[stages / 2]) / 2;
        for (int j = 0; j < stages; j++)
        {
            Barycentric[j] = 1 / (nodes[j] * ProductOfDistances(nodes[j], j));
            StartSlope[j] = Barycentric[j] * ProductOfDistances(0, j);
            ProbeSlope[j] = Barycentric[j] * Probe * ProductOfDistances(Probe, j) * LogarithmicSlope(Probe, j);
        }

        double[][] basis = Diagonalize(NodePolynomial(nodes));
        double[][] inverse = SmallMatrix.Inverse(basis)!;
        for (int k = 0; k < stages; k++)
        {
            EndSlope[k] = Differentiation(stages - 1, k);
            for (int j = 0; j < stages; j++)
            {
                ToStages[(Width * k) + j] = basis[j][k];
                ToModes[(Width * j) + LaneOfMode(k)] = inverse[k][j];
                for (int i = 0; i < stages; i++)
                {
                    SlopeToModes[(Width * j) + LaneOfMode(k)] += inverse[k][i] * Differentiation(i, j);
                }

                ConstantToModes[LaneOfMode(k)] += SlopeToModes[(Width * j) + LaneOfMode(k)];
            }
        }
    }

    /// <summary>u'(0) = Σ StartSlope_j Z_j.</summary>
    public AlignedArray StartSlope { get; } = new(Width);

    /// <summary>u'(1) = Σ EndSlope_j Z_j.</summary>
    public AlignedArray EndSlope { get; } = new(Width);

    /// <summary>T⁻¹ D times a vector of ones.</summary>
    public AlignedArray ConstantToModes { get; } = new(Width);

    /// <summary>A θ between two nodes near the middle, where the interpolant is at its worst.</summary>
    public double Probe { get; }

    /// <summary>u'(Probe) = Σ ProbeSlope_j Z_j.</summary>
    public AlignedArray ProbeSlope { get; } = new(Width);

    /// <summary>The eigenvalues of D, laid out as <see cref="StageMatrices"/> takes shifts.</summary>
    public AlignedArray Eigenvalues { get; } = new(Width);

    public static RadauScheme With(int stages) => Known[stages] ??= CreateLasting(stages);

    /// <summary>The weights with which u(θ) − u(0) is a sum of the stages.</summary>
    public void InterpolationWeights(double theta, Span<double> weights)
    {
        double before = theta, after = 1;
        for (int j = 0; j < Stages; j++)
        {
            weights[j] = Barycentric[j] * before;
            before *= theta - Nodes[j];
        }

        for (int j = Stages - 1; j >= 0; j--)
        {
            weights[j] *= after;
            after *= theta - Nodes[j];
        }
    }

    private static RadauScheme CreateLasting(int stages) => ArrayArena.Outside(() => new RadauScheme(stages));

    /// <summary>The zeros of P_s − P_(s−1), with Legendre's P moved to [0, 1], by the secant method.</summary>
    private static double[] FindNodes(int stages)
    {
        double Radau(double c)
        {
            (double lower, double upper) = (1, (2 * c) - 1);
            for (int k = 1; k < stages; k++)
            {
                (lower, upper) = (upper, ((((2 * k) + 1) * ((2 * c) - 1) * upper) - (k * lower)) / (k + 1));
            }

            return upper - lower;
        }

        // Newton's method with a central difference, from near the Chebyshev points.
        const int Iterations = 8;
        const double Delta = 1e-7;
        var nodes = new double[stages];
        for (int j = 0; j < stages - 1; j++)
        {
            double c = 0.5 - (0.5 * Math.Cos(Math.PI * (j + 0.75) / stages));
            for (int iteration = 0; iteration < Iterations; iteration++)
            {
                c -= Radau(c) * (2 * Delta) / (Radau(c + Delta) - Radau(c - Delta));
            }

            nodes[j] = c;
        }

        nodes[^1] = 1;
        return nodes;
    }

    /// <summary>The coefficients of ω(θ) = Π (θ − c_j), lowest power first.</summary>
    private static double[] NodePolynomial(double[] nodes)
    {
        var omega = new double[nodes.Length + 1];
        omega[0] = 1;
        foreach (double node in nodes)
        {
            for (int k = nodes.Length; k >= 0; k--)
            {
                omega[k] = (k > 0 ? omega[k - 1] : 0) - (node * omega[k]);
            }
        }

        return omega;
    }

    /// <summary>
    /// p(θ) = Σ λ^(s−k) ω^(k)(θ) has p' = λ p at the nodes. So λ is an eigenvalue if p(0) = 0, with eigenvector p(c).
    /// </summary>
    private static Complex Eigenfunction(double[] omega, Complex lambda, double theta)
    {
        Complex sum = 0;
        Span<double> derivative = [.. omega];
        for (int degree = omega.Length - 1; degree >= 0; degree--)
        {
            double value = 0;
            for (int k = degree; k >= 0; k--)
            {
                value = (value * theta) + derivative[k];
            }

            sum = (sum * lambda) + value;
            for (int k = 0; k < degree; k++)
            {
                derivative[k] = (k + 1) * derivative[k + 1];
            }
        }

        return sum;
    }

    /// <summary>Finds the eigenvalues by the Weierstrass iteration, each from a start near it, and returns T.</summary>
    private double[][] Diagonalize(double[] omega)
    {
        // They lie near an arc with this radius per stage, and this angle to either side of the real axis.
        const double Radius = 1.3, Angle = 1.2;
        const int Sweeps = 12;
        var roots = new Complex[Stages];
        for (int k = 0; k < Stages; k++)
        {
            roots[k] = Complex.FromPolarCoordinates(Radius * Stages, Angle * (k - (Stages / 2)) / (Stages / 2));
        }

        for (int iteration = 0; iteration < Sweeps * Stages; iteration++)
        {
            int k = iteration % Stages;
            Complex step = Eigenfunction(omega, roots[k], 0) / omega[0];
            for (int m = 0; m < Stages; m++)
            {
                step /= m == k ? 1 : roots[k] - roots[m];
            }

            roots[k] -= step;
        }

        double[][] basis = SmallMatrix.Create(Stages, Stages, (_, _) => 0.0);
        for (int lane = 0; lane < StageMatrices.MostShifts; lane++)
        {
            Complex lambda = lane == 0 || lane >= Shifts ? roots[Stages / 2].Real : roots[(Stages / 2) + lane];
            (Eigenvalues[lane], Eigenvalues[StageMatrices.MostShifts + lane]) = (lambda.Real, lambda.Imaginary);
            for (int j = 0; j < Stages && lane < Shifts; j++)
            {
                // The stages are the real part of (eigenvector × mode).
                Complex entry = Eigenfunction(omega, lambda, Nodes[j]) / Eigenfunction(omega, lambda, 1);
                basis[j][2 * lane] = -entry.Imaginary;
                basis[j][Math.Max(0, (2 * lane) - 1)] = entry.Real;
            }
        }

        return basis;
    }

    /// <summary>The slope at node i of the Lagrange polynomial of stage j.</summary>
    private double Differentiation(int i, int j) =>
        i == j ? LogarithmicSlope(Nodes[j], j) : Barycentric[j] / (Barycentric[i] * (Nodes[i] - Nodes[j]));

    /// <summary>ℓ' / ℓ for the Lagrange polynomial of stage j.</summary>
    private double LogarithmicSlope(double theta, int j)
    {
        double sum = 1 / theta;
        for (int m = 0; m < Stages; m++)
        {
            sum += m == j ? 0 : 1 / (theta - Nodes[m]);
        }

        return sum;
    }

    private double ProductOfDistances(double theta, int except)
    {
        double product = 1;
        for (int m = 0; m < Stages; m++)
        {
            product *= m == except ? 1 : theta - Nodes[m];
        }

        return product;
    }
}
