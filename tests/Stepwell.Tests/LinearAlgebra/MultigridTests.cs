using System.Numerics;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Tests.LinearAlgebra;

public class MultigridTests
{
    private const int Side = 64;

    [Fact]
    public void IterationsHardlyGrowWithTheGrid() =>
        Assert.InRange(
            Iterations(TestMatrix.Grid([160, 160], 1e-6)), 1, Iterations(TestMatrix.Grid([20, 20], 1e-6)) + 4);

    [Theory]
    [InlineData(true, 0.01)]
    [InlineData(false, 0.01)]
    [InlineData(false, 0)]
    public void CopesWithFieldsInFastEquilibrium(bool isInterleaved, double secondDiffusivity)
    {
        var layout = new FieldLayout(Side * Side, 2, isInterleaved);
        var matrix = new TestMatrix(layout.Size, TestMatrix.GridEntries([Side, Side], 0)
            .SelectMany(e => new[]
            {
                Entry(e.Row, 0, e.Column, 0, e.Value), Entry(e.Row, 1, e.Column, 1, e.Value * secondDiffusivity),
            })
            .Concat(Enumerable.Range(0, layout.Points).SelectMany(p => new[]
            {
                Entry(p, 0, p, 0, 1e3 + 1e-3), Entry(p, 0, p, 1, -5e3),
                Entry(p, 1, p, 0, -1e3), Entry(p, 1, p, 1, 5e3 + 1e-3),
            })));
        Assert.Equal(layout, FieldLayout.Detect(matrix.Pattern));
        Assert.InRange(Iterations(matrix), 1, 10);

        (int, int, Complex) Entry(int point, int field, int otherPoint, int otherField, Complex value) =>
            (layout.IndexOf(point, field), layout.IndexOf(otherPoint, otherField), value);
    }

    [Fact]
    public void AnAxisOfTheGridIsNotTakenForFields() =>
        Assert.Equal(1, FieldLayout.Detect(TestMatrix.Grid([8, 9, 10], 1).Pattern).Fields);

    [Fact]
    public void CopesWithRowsDividedByCapacitiesThatJump() => Assert.InRange(Iterations(new TestMatrix(Side * Side,
        TestMatrix.GridEntries([Side, Side], 1e-4).Select(e => e with
        {
            Value = e.Value * (((e.Row / Side / 20) + (e.Row % Side / 20)) % 2 == 0 ? 1 : 100),
        }))), 1, 12);

    [Fact]
    public void CopesWithColumnsTimesARoughDiffusivity() => Assert.InRange(Iterations(new TestMatrix(Side * Side,
        TestMatrix.GridEntries([Side, Side], 1e-4).Select(e => e with
        {
            Value = e.Value * (2 + Math.Sin(1.0 * e.Column * e.Column)),
        }))), 1, 12);

    [Fact]
    public void CopesWithAnisotropy() => Assert.InRange(Iterations(new TestMatrix(Side * Side,
        from e in TestMatrix.GridEntries([Side, Side], 0)
        where e.Row != e.Column
        let link = e.Value * (Math.Abs(e.Row - e.Column) == 1 ? 1 : 1000)
        from entry in new[] { (e.Row, e.Column, link), (e.Row, e.Row, 1e-4 - link) }
        select entry)), 1, 10);

    [Fact]
    public void CopesWithConvection() =>
        Assert.InRange(Iterations(TestMatrix.Grid([Side, Side], 1e-2, flow: 2)), 1, 16);

    [Fact]
    public void OneHierarchyServesEveryShiftWithoutAllocating()
    {
        TestMatrix[] matrices = Array.ConvertAll([1e-5, 1e-2, 5, 1e-3], shift => TestMatrix.Grid([Side, Side], shift));
        LinearSolver solver = Create(matrices[0], threads: 1);
        Assert.All(matrices, matrix => Assert.InRange(Iterations(matrix, solver), 1, 12));
        AlignedArray ones = TestMatrix.Vector(Side * Side, _ => 1);
        AlignedArray b = TestMatrix.Vector(Side * Side, i => Math.Sin(i));
        long before = GC.GetAllocatedBytesForCurrentThread();
        foreach (TestMatrix matrix in matrices)
        {
            Assert.True(solver.Factor(matrix.Real) && solver.Solve(b, ones, 1e-3));
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void ThreadedRestoredAndResetSolversRepeatTheSameBits()
    {
        TestMatrix first = TestMatrix.Grid([100, 100], 1e-3), second = TestMatrix.Grid([100, 100], 1.2e-3);
        LinearSolver original = Create(first, threads: 3), restored = Create(first, threads: 3);
        first.RealSolution(original, 1e-4);
        double[] aged = second.RealSolution(original, 1e-4).Span.ToArray();
        var saved = new MemoryStream();
        original.Persist(new Archive(saved, isLoading: false), second.Real);
        saved.Position = 0;
        restored.Persist(new Archive(saved, isLoading: true), second.Real);
        Assert.Equal(aged, second.RealSolution(restored, 1e-4).Span.ToArray());

        original.Reset();
        double[] fresh = second.RealSolution(Create(first, threads: 3), 1e-4).Span.ToArray();
        Assert.NotEqual(aged, fresh);
        Assert.Equal(fresh, second.RealSolution(original, 1e-4).Span.ToArray());
    }

    private static LinearSolver Create(TestMatrix matrix, int threads) =>
        LinearSolverPlan.For(matrix.Pattern, LinearSolverKind.Multigrid).CreateReal(matrix.Space(threads));

    /// <summary>The iterations for six digits.</summary>
    private static long Iterations(TestMatrix matrix, LinearSolver solver = null)
    {
        solver ??= Create(matrix, threads: 1);
        long before = solver.Iterations;
        Assert.InRange(matrix.ErrorOf(solver, 1e-6), 0, 5e-6);
        return solver.Iterations - before;
    }
}
