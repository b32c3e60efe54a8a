using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>GMRES on the assembled matrix or on a given operator, with our preconditioner or a given one.</summary>
internal sealed class KrylovSolver(
    SparsityPattern pattern, VectorSpace space, ILinearOperator? matrix, ILinearOperator? given, Preconditioner? own)
    : LinearSolver
{
    private readonly Gmres gmres = new(space);
    private readonly SparseOperator assembled = new(pattern, default, space);

    public override bool Factor(AlignedArray values)
    {
        assembled.Values = values;
        return own is null || space.All(own.Update(values));
    }

    public override bool Solve(AlignedArray b, AlignedArray weights, double tolerance)
    {
        bool isConverged = gmres.Solve(matrix ?? assembled, given ?? own, b, weights, tolerance);
        Iterations = gmres.Iterations;
        return isConverged;
    }
}
