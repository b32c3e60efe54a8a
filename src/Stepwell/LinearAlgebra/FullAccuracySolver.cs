using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// Solves to rounding error within one process, for callers that have no tolerance to give. Where a factorisation
/// would be too costly it iterates, and a solve that does not converge leaves NaN.
/// </summary>
internal sealed class FullAccuracySolver
{
    private const int AlwaysFactorizedSize = 10_000;

    private readonly LinearSolver solver;
    private readonly AlignedArray ones;

    public FullAccuracySolver(SparsityPattern pattern, Workers workers)
    {
        LinearSolverKind kind = pattern.Size <= AlwaysFactorizedSize ? LinearSolverKind.Sparse : LinearSolverKind.Auto;
        solver = LinearSolverPlan.For(pattern, kind).CreateReal(new VectorSpace(pattern.Size, workers, null));
        ones = new AlignedArray(pattern.Size);
        ones.Span.Fill(1);
    }

    /// <inheritdoc cref="LinearSolver.DeterminantSign"/>
    public int DeterminantSign => solver.DeterminantSign;

    /// <inheritdoc cref="LinearSolver.Factor"/>
    public bool Factor(AlignedArray values) => solver.Factor(values);

    public void Solve(AlignedArray b)
    {
        if (!solver.Solve(b, ones, 0))
        {
            b.Span.Fill(double.NaN);
        }
    }

    public void Reset() => solver.Reset();
}
