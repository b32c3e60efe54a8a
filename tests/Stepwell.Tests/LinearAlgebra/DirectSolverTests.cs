using System.Numerics;
using CsCheck;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Tests.LinearAlgebra;

public class DirectSolverTests
{
    public static TheoryData<LinearSolverKind> Kinds =>
        [LinearSolverKind.Dense, LinearSolverKind.Band, LinearSolverKind.Sparse];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void SolvesRandomRealAndComplexSystems(LinearSolverKind kind) =>
        Gen.Select(Gen.Int, Gen.Int[1, 70], Gen.Int[0, 5], Gen.Bool).Sample((seed, size, perRow, shuffle) =>
        {
            var matrix = TestMatrix.Random(new Random(seed), size, perRow, shuffle);
            var plan = LinearSolverPlan.For(matrix.Pattern, kind);
            Assert.InRange(matrix.ErrorOf(plan.CreateReal(matrix.Space())), 0, 1e-9);
            Assert.InRange(matrix.ErrorOf(plan.CreateComplex(matrix.Space())), 0, 1e-9);
        }, iter: 200, seed: "0N0XIzNsQ0O2", threads: 1);

    [Theory]
    [MemberData(nameof(Kinds))]
    public void SolvesGrids(LinearSolverKind kind)
    {
        foreach (int[] sides in (int[][])[[50], [2, 40], [3, 30], [4, 9], [19, 23], [7, 8, 9]])
        {
            var matrix = TestMatrix.Grid(sides, new Complex(0.1, 0.3), flow: 2);
            var plan = LinearSolverPlan.For(matrix.Pattern, kind);
            Assert.InRange(matrix.ErrorOf(plan.CreateReal(matrix.Space())), 0, 1e-12);
            Assert.InRange(matrix.ErrorOf(plan.CreateComplex(matrix.Space())), 0, 1e-12);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void DeterminantSignCountsTheEigenvaluesBelowTheShift(LinearSolverKind kind)
    {
        const int Rows = 13, Columns = 18;
        static double Mode(int k, int n) => 2 - (2 * Math.Cos(Math.PI * k / n));
        LinearSolver solver = null;
        for (double shift = -0.5; shift < 8; shift += 0.173)
        {
            var matrix = TestMatrix.Grid([Rows, Columns], -shift);
            solver ??= LinearSolverPlan.For(matrix.Pattern, kind).CreateReal(matrix.Space());
            int below = Enumerable.Range(0, Rows * Columns)
                .Count(k => Mode(k % Rows, Rows) + Mode(k / Rows, Columns) < shift);
            Assert.InRange(matrix.ErrorOf(solver), 0, 1e-7);
            Assert.Equal(below % 2 == 0 ? 1 : -1, solver.DeterminantSign);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void PivotsAnewWhenAPivotDecays(LinearSolverKind kind)
    {
        LinearSolver solver = null;
        for (double pivot = 1; pivot > 1e-30; pivot /= 30)
        {
            var matrix = new TestMatrix(2, [(0, 0, pivot), (0, 1, 1), (1, 0, -1), (1, 1, pivot)]);
            solver ??= LinearSolverPlan.For(matrix.Pattern, kind).CreateReal(matrix.Space());
            Assert.InRange(matrix.ErrorOf(solver), 0, 1e-11);
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void RefusesSingularMatricesAndRecovers(LinearSolverKind kind)
    {
        var good = TestMatrix.Grid([12, 12], 1);
        LinearSolver solver = LinearSolverPlan.For(good.Pattern, kind).CreateReal(good.Space());
        foreach (double bad in (double[])[0, double.NaN, double.PositiveInfinity])
        {
            AlignedArray values = TestMatrix.Vector(
                good.Pattern.Count, k => good.Pattern.Columns[k] == 77 ? bad : good.Real[k]);
            Assert.False(solver.Factor(values));
            Assert.Equal(0, solver.DeterminantSign);
            Assert.InRange(good.ErrorOf(solver), 0, 1e-13);
        }
    }

    [Fact]
    public void RestoredSparseSolverKeepsItsPivots()
    {
        TestMatrix first = TestMatrix.Grid([9, 9], -4), second = TestMatrix.Grid([9, 9], -3.3);
        first.Real[0] += 0.1;
        var plan = LinearSolverPlan.For(first.Pattern, LinearSolverKind.Sparse);
        LinearSolver original = plan.CreateReal(first.Space()), restored = plan.CreateReal(first.Space());
        original.Factor(first.Real);
        original.Factor(second.Real);
        var saved = new MemoryStream();
        original.Persist(new Archive(saved, isLoading: false), second.Real);
        saved.Position = 0;
        restored.Persist(new Archive(saved, isLoading: true), second.Real);
        Assert.Equal(second.RealSolution(original).Span.ToArray(), second.RealSolution(restored).Span.ToArray());
    }

    [Fact]
    public void AFactorisationThatCannotFitIsRefusedWithItsSize()
    {
        SparsityPattern pattern = SparsityPattern.Banded(100_000, 0, 0);
        var error = Assert.Throws<ArgumentException>(() => LinearSolverPlan.For(pattern, LinearSolverKind.Dense));
        Assert.Contains("80 GB", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void OrderingFillsNoMoreThanAmd()
    {
        // KLU and CSparse, both with AMD, have 303,288 entries for this matrix.
        var tree = new EliminationTree(TestMatrix.Grid([128, 65], 1).Pattern);
        Assert.InRange(tree.Entries, 0, 303_288 * 1.03);
    }

    [Fact]
    public void DenseRowAndColumnCauseNoFill()
    {
        const int Size = 3000;
        var arrow = new TestMatrix(Size, Enumerable.Range(0, Size)
            .SelectMany(i => new (int, int, Complex)[] { (i, i, 3), (0, i, 0.01), (i, 0, 0.02) }));
        var plan = LinearSolverPlan.For(arrow.Pattern, LinearSolverKind.Auto);
        Assert.Equal(arrow.Pattern.Count, new EliminationTree(arrow.Pattern).Entries);
        Assert.Equal(LinearSolverKind.Sparse, plan.Kind);
        Assert.InRange(arrow.ErrorOf(plan.CreateReal(arrow.Space())), 0, 1e-12);
    }
}
