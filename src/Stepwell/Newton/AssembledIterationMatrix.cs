using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Newton;

/// <summary>Assembles the matrix and hands it to a pivoting or an iterative solver.</summary>
internal sealed class AssembledIterationMatrix : IterationMatrix
{
    private readonly AlignedArray values;
    private readonly LinearSolver solver;

    // Across ranks with no halo, the entries are this rank's block alone, which serves only to precondition.
    private readonly ShiftedOperator? wholeMatrix;
    private bool hasValues;

    public AssembledIterationMatrix(Linearization jacobian)
        : base(jacobian)
    {
        values = new AlignedArray(jacobian.Values.Length);
        wholeMatrix = jacobian is { MatrixFree: { } product, Coupling: null } ? new(jacobian.System, product) : null;
        solver = jacobian.Plan.CreateReal(jacobian.Context.Space, wholeMatrix, coupling: jacobian.Coupling);
    }

    public override int DeterminantSign => solver.DeterminantSign;

    public override bool Solve(AlignedArray b, double tolerance)
    {
        long before = solver.Iterations;
        bool converged = solver.Solve(b, Jacobian.Context.Weights, tolerance);
        Jacobian.Context.Counters.LinearIterations += solver.Iterations - before;
        return converged;
    }

    public override void Reset()
    {
        base.Reset();
        solver.Reset();
        hasValues = false;
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref hasValues);
        if (hasValues)
        {
            wholeMatrix?.Shift = Shift;
            archive.Sync(values);
            solver.Persist(archive, values);
        }
    }

    protected override bool Decompose()
    {
        wholeMatrix?.Shift = Shift;
        Jacobian.Assemble(Shift, values);
        hasValues = true;
        return solver.Factor(values);
    }
}
