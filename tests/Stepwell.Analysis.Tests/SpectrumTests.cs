using System.Numerics;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Stepwell.Analysis.Tests;

public class SpectrumTests
{
    [Fact]
    public void ModesThatDoNotDecayAreReportedApart()
    {
        Spectrum spectrum = AtStart(
            """
            state a = 1, b = 0, c = 1, x = 1, v = 0, g = 1
            a' = -700*a + 300*b
            b' = 700*a - 300*b
            c' = -c/2
            x' = v
            v' = -25*x
            g' = 3*g
            """);
        Assert.Equal(2000, spectrum.StiffnessRatio.Value, 1e-9);
        Assert.Equal(0.002, spectrum.ExplicitStepLimit, 1e-15);
        Assert.Equal(1, spectrum.Conserved);
        Assert.Equal(3, Assert.Single(spectrum.Growing).Real, 1e-12);
        Assert.Equal([5, -5], spectrum.Oscillating.Select(lambda => Math.Round(lambda.Imaginary, 10)));
        Assert.Equal(2.78529356341 / 1000, spectrum.LargestStableStep(Tables.Region("rk4")), 1e-12);
    }

    [Fact]
    public void ALightlyDampedOscillatorHoldsEulerFarBelowItsTimescale()
    {
        Spectrum spectrum = AtStart("state x = 1, v = 0\nx' = v\nv' = -1e4*x - 2*v");
        Assert.Equal(2 / 1e4, spectrum.ExplicitStepLimit, 1e-15);
        Assert.Equal(2 / 1e4, spectrum.LargestStableStep(Tables.Region("forward-euler")), 1e-11);
    }

    [Fact]
    public void UnitsChangeNeitherEigenvaluesNorShares()
    {
        Matrix<double> vectors =
            CreateMatrix.DenseOfRowArrays<double>([2, 1, 0, 1], [1, 3, 1, 0], [0, 1, 2, 1], [1, 0, -1, 3]);
        Matrix<double> a =
            vectors * CreateMatrix.DenseOfDiagonalArray<double>([-5.55, -3, -2.62, 1.17]) * vectors.Inverse();
        double[] products =
            [.. vectors.Column(0).PointwiseMultiply(vectors.Inverse().Row(0)).PointwiseAbs().Normalize(1)];
        Gen.Int[-12, 12].Array[4].Sample(
            powers =>
            {
                Spectrum spectrum = Linear(a.MapIndexed((i, j, entry) => entry * Math.Pow(10, powers[i] - powers[j])));
                Assert.Equal(
                    [-5.55, -3, -2.62, 1.17], spectrum.Eigenvalues.Select(lambda => Math.Round(lambda.Real, 9)));
                Assert.All(spectrum.Participation(spectrum.Eigenvalues[0]), part =>
                    Assert.Equal(products[part.State], part.Share, 1e-6));
            },
            seed: "0000000000004",
            iter: 30);
    }

    [Theory]
    [InlineData("c' = 3e7*b^2", 1)]
    [InlineData("0 = a + b + c - 1", 0)]
    public void RobertsonsSlowModeIsFoundBesideItsConservedSum(string third, int conserved)
    {
        // Late in the run. With c eliminated, the two rates follow from the trace and the determinant.
        const double B = 1e-13;
        Spectrum spectrum = AtStart(
            $"state a = 2.5e-8, b = 1e-13, c = 1\na' = -0.04*a + 1e4*b*c\nb' = 0.04*a - 1e4*b*c - 3e7*b^2\n{third}");
        double fast = 0.04 + 1e4 + (6e7 * B), slow = (0.04 + (1e4 * B)) * 6e7 * B / fast;
        Assert.Equal(conserved, spectrum.Conserved);
        Assert.Equal(1, spectrum.StiffnessRatio.Value / (fast / slow), 1e-5);
        Assert.Equal(1, spectrum.Participation(spectrum.Eigenvalues[0])[0].State);
    }

    [Fact]
    public void RatesThatAlmostUnderflowCountAsZero()
    {
        Spectrum spectrum = AtStart(
            """
            state u[i] = 10^(-10*i), v[i] = 1 for i in 1..30
            u[i]' = if(i > 1, u[i-1], 0) - 2*u[i] + if(i < 30, u[i+1], 0) - 100*u[i]*v[i] for i in 1..30
            v[i]' = -100*u[i]*v[i] for i in 1..30
            """);
        Assert.Equal(102 + (2 * Math.Cos(Math.PI / 31)), 1 / spectrum.FastestTimescale.Value, 1e-6);
        Assert.Equal((28, 0), (spectrum.Conserved, spectrum.Growing.Count));
    }

    [Fact]
    public void ADelegatesConservedSumIsNotTakenForASlowMode()
    {
        var problem = new OdeProblem([0.7, 3e-5, 0.3], (_, y, dy) =>
        {
            dy[0] = (-0.04 * y[0]) + (1e4 * y[1] * y[2]);
            dy[2] = 3e7 * y[1] * y[1];
            dy[1] = -dy[0] - dy[2];
        });
        var spectrum = Spectrum.Of(problem, 0, problem.InitialState);
        Assert.Equal((1, 2), (spectrum.Conserved, spectrum.Decaying.Count));
    }

    [Theory]
    [InlineData("2*x' + y' = -3*x\nx' + 2*y' = -3*y", new[] { -3.0, -1 })]
    [InlineData("x' = -x + y\n0 = y + 4*x", new[] { -5.0 })]
    [InlineData("x' - y' = -x\ny' - x' = -3*y", new[] { -0.75 })]
    [InlineData("x' = y\n0 = x - sin(t)", new double[0])]
    public void AMassMatrixGivesGeneralisedEigenvalues(string equations, double[] expected) => Assert.Equal(
        expected, AtStart("state x = 0, y = 0\n" + equations).Eigenvalues.Select(
            lambda => Math.Round(lambda.Real, 10)));

    [Theory]
    [InlineData(100, "", 1e-9)]
    [InlineData(2000, "", 0.01)]
    [InlineData(2000, "2*", 0.01)]
    public void TheHeatEquationHasItsKnownExtremes(int n, string mass, double tolerance)
    {
        Spectrum spectrum = AtStart(
            $"""
            param N = {n}
            state u[i] = 1 for i in 1..N
            {mass}u[i]' = {mass}(if(i > 1, u[i-1], 0) - 2*u[i] + if(i < N, u[i+1], 0)) for i in 1..N
            """);
        double angle = Math.PI / (2 * (n + 1));
        Assert.Equal(n > 600, spectrum.IsEstimate);
        Assert.Equal(1, spectrum.FastestTimescale.Value * 4 * Math.Pow(Math.Cos(angle), 2), tolerance);
        Assert.Equal(1, spectrum.SlowestTimescale.Value * 4 * Math.Pow(Math.Sin(angle), 2), tolerance);
    }

    [Fact]
    public void ALargeSystemsFastModeIsTracedToItsStateAndItsConservedSumIsSeen()
    {
        Spectrum spectrum = AtStart(
            """
            param N = 700
            state u[i] = 1 for i in 1..N
            state v = 1, w = 1
            u[i]' = if(i > 1, u[i-1] - u[i], 0) + if(i < N, u[i+1] - u[i], 0) for i in 1..N
            v' = 1e3*(w - v)
            0 = w - u[1]/2
            """);
        Assert.Equal(0, Complex.Abs(spectrum.Eigenvalues[0] + 1e3), 1e-3);
        Assert.Equal(700, spectrum.Participation(spectrum.Eigenvalues[0])[0].State);
        Assert.Equal(1, spectrum.Conserved);
        Assert.Equal(1, spectrum.SlowestTimescale.Value * 4 * Math.Pow(Math.Sin(Math.PI / 1400), 2), 0.01);
    }

    private static Spectrum AtStart(string model)
    {
        var problem = OdeProblem.Parse(model);
        return Spectrum.Of(problem, 0, problem.InitialState);
    }

    private static Spectrum Linear(Matrix<double> a)
    {
        var problem = new OdeProblem(
            new double[a.RowCount], (_, y, dy) => (a * CreateVector.Dense(y.ToArray())).ToArray().CopyTo(dy))
        {
            Jacobian = (_, _, jacobian) =>
            {
                foreach ((int i, int j, double entry) in a.EnumerateIndexed())
                {
                    jacobian[i, j] = entry;
                }
            },
        };
        return Spectrum.Of(problem, 0, problem.InitialState);
    }
}
