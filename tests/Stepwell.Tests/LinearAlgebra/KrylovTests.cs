using System.Numerics;
using CsCheck;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Tests.LinearAlgebra;

public class KrylovTests
{
    [Theory]
    [InlineData(LinearSolverKind.Ilu, 1, 0.3)]
    [InlineData(LinearSolverKind.Ilu, 3, -0.3)]
    [InlineData(LinearSolverKind.Multigrid, 1, -0.3)]
    [InlineData(LinearSolverKind.Multigrid, 2, 0.3)]
    [InlineData(LinearSolverKind.MatrixFree, 2, 0.3)]
    public void ErrorIsNearTheTolerance(LinearSolverKind kind, int threads, double imaginaryShift)
    {
        var matrix = TestMatrix.Grid([21, 20, 21], new Complex(0.2, imaginaryShift), flow: 1);
        var plan = LinearSolverPlan.For(matrix.Pattern, kind);
        Assert.InRange(matrix.ErrorOf(plan.CreateReal(matrix.Space(threads)), 1e-8), 0, 5e-8);
        Assert.InRange(matrix.ErrorOf(plan.CreateComplex(matrix.Space(threads)), 1e-8), 0, 5e-8);
    }

    [Fact]
    public void SlicedProductEqualsThePlainOne() =>
        Gen.Select(Gen.Int, Gen.Int[1, 90], Gen.Int[0, 12], Gen.Bool).Sample((seed, size, perRow, onGrid) =>
        {
            TestMatrix matrix = onGrid
                ? TestMatrix.Grid([size, perRow + 1], 1, flow: 3)
                : TestMatrix.Random(new Random(seed), size, perRow, shuffleRows: false);
            var layout = new SlicedLayout(matrix.Pattern, matrix.Size, new Workers(3));
            var sliced = new SlicedMatrix(layout, matrix.Space());
            sliced.Load(matrix.Real);
            AlignedArray x = TestMatrix.Vector(matrix.Size, i => Math.Sin(i));
            AlignedArray plain = new(x.Length), fast = new(x.Length);
            new SparseOperator(matrix.Pattern, matrix.Real, matrix.Space()).Apply(x, plain);
            sliced.Apply(x, fast);
            Assert.All(Enumerable.Range(0, x.PaddedLength), i => Assert.Equal(plain.Padded[i], fast.Padded[i], 1e-13));
        }, iter: 60, seed: "0N0XIzNsQ0O2", threads: 1);

    [Fact]
    public void AnIndefiniteSymmetricMatrixIsStillSolved()
    {
        var matrix = TestMatrix.Grid([12, 12], -0.03);
        LinearSolver solver = LinearSolverPlan.For(matrix.Pattern, LinearSolverKind.Ilu).CreateReal(matrix.Space());
        Assert.InRange(matrix.ErrorOf(solver, 1e-9), 0, 1e-7);
    }

    [Fact]
    public void TheAutomaticChoiceFallsBackWhereIterationFails()
    {
        // Hundreds of eigenvalues lie on either side of zero.
        var matrix = TestMatrix.Grid([12, 12, 12], -3.1);
        var plan = LinearSolverPlan.For(matrix.Pattern, LinearSolverKind.Auto);
        Assert.False(plan.IsDirect);
        Assert.InRange(matrix.ErrorOf(plan.CreateReal(matrix.Space()), 1e-9), 0, 1e-7);
    }

    [Fact]
    public void AFailedSolveSaysSoAndLeavesItsRightSide()
    {
        var matrix = TestMatrix.Grid([30, 30], -3.1);
        AlignedArray b = TestMatrix.Vector(matrix.Size, i => Math.Sin(1.0 * i * i));
        double[] before = b.Span.ToArray();
        var product = new SparseOperator(matrix.Pattern, matrix.Real, matrix.Space());
        Assert.False(new Gmres(matrix.Space(), 5).Solve(product, null, b, TestMatrix.Vector(b.Length, _ => 1), 1e-9));
        Assert.Equal(before, b.Span.ToArray());
    }
}
