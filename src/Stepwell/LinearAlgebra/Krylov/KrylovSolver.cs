using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// A Krylov method on the assembled matrix or on a given operator, with our own preconditioner or a given one.
/// It is conjugate gradients while the assembled matrix is symmetric and proves definite, and GMRES otherwise.
/// </summary>
internal sealed class KrylovSolver : LinearSolver
{
    private readonly VectorSpace space;
    private readonly SlicedMatrix? assembled;
    private readonly ILinearOperator matrix;
    private readonly ILinearOperator? preconditioner;
    private readonly PreconditionerChoice? choice;
    private readonly Gmres gmres;
    private readonly SymmetryTest? symmetry;
    private ConjugateGradients? conjugateGradients;
    private bool useConjugateGradients;

    public KrylovSolver(
        LinearSolverPlan plan,
        VectorSpace space,
        ILinearOperator? matrix,
        ILinearOperator? preconditioner,
        HaloCoupling? coupling)
    {
        bool buildsOwn = preconditioner is null && plan.Kind != LinearSolverKind.MatrixFree;
        assembled = buildsOwn || matrix is null ? plan.CreateMatrix(space, coupling) : null;
        choice = buildsOwn ? new PreconditionerChoice(plan.Preconditioners(assembled!, space), space) : null;
        (this.space, this.matrix, this.preconditioner) = (space, matrix ?? assembled!, preconditioner ?? choice);
        gmres = new Gmres(space);
        symmetry = buildsOwn && matrix is null && space.Distribution is null ? new(assembled!.Pattern) : null;
    }

    /// <summary>Whether the preconditioner is the inverse of the very matrix to be solved.</summary>
    private bool IsExact => matrix == assembled && choice?.Current is ExactInverse;

    public override bool Factor(AlignedArray values)
    {
        assembled?.Load(values);
        useConjugateGradients = symmetry?.Holds(values) ?? false;
        return choice?.Update(values) ?? true;
    }

    public override bool Solve(AlignedArray b, AlignedArray weights, double tolerance)
    {
        while (true)
        {
            if (IsExact)
            {
                ((ExactInverse)choice!.Current).Solve(b);
                return true;
            }

            long before = Iterations;
            bool isConverged = Iterate(b, weights, tolerance);
            Iterations = gmres.Iterations + (conjugateGradients?.Iterations ?? 0);

            // No preconditioner is to blame for a right side that is not finite.
            if (choice is null || (!isConverged && !double.IsFinite(space.Norm(b, weights)))
                || !choice.ShouldRetry(Iterations - before, isConverged))
            {
                return isConverged;
            }
        }
    }

    public override void Reset() => choice?.Reset();

    public override void Persist(Archive archive, AlignedArray values)
    {
        choice?.Persist(archive);
        base.Persist(archive, values);
        choice?.PersistFailures(archive);
        archive.Sync(ref useConjugateGradients);
    }

    private bool Iterate(AlignedArray b, AlignedArray weights, double tolerance)
    {
        useConjugateGradients = useConjugateGradients
            && (conjugateGradients ??= new(space)).Solve(matrix, preconditioner!, b, weights, tolerance);
        return useConjugateGradients || gmres.Solve(matrix, preconditioner, b, weights, tolerance);
    }
}
