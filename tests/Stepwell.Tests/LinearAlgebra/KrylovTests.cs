using System.Numerics;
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
        var matrix = TestMatrix.Grid([21, 22, 23], new Complex(0.2, imaginaryShift), flow: 1);
        var plan = LinearSolverPlan.For(matrix.Pattern, kind);
        Assert.InRange(matrix.ErrorOf(plan.CreateReal(matrix.Space(threads)), 1e-8), 0, 5e-8);
        Assert.InRange(matrix.ErrorOf(plan.CreateComplex(matrix.Space(threads)), 1e-8), 0, 5e-8);
    }
}
