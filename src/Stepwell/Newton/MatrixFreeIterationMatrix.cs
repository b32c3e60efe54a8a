using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Newton;

/// <summary>GMRES on products with J, around the user's preconditioner if there is one.</summary>
internal sealed class MatrixFreeIterationMatrix : IterationMatrix
{
    private readonly Preconditioner? own;
    private readonly ShiftedOperator matrix;
    private readonly Gmres? gmres;

    public MatrixFreeIterationMatrix(Linearization jacobian)
        : base(jacobian)
    {
        own = jacobian.System.PreconditionerSource is { } source ? ArrayArena.Outside(source) : null;
        matrix = new ShiftedOperator(jacobian.System, jacobian.MatrixFree!);
        gmres = IsExact ? null : new Gmres(jacobian.Context.Space);
        RoughInverse = new ScaledPreconditioner(this);
    }

    public override bool IsExact => own is { IsExact: true };

    /// <summary>Roughly the inverse, since shift·M − J = (M − γ J) / γ with γ = 1 / shift.</summary>
    public ILinearOperator RoughInverse { get; }

    public override bool Solve(AlignedArray b, double tolerance)
    {
        if (gmres is null)
        {
            RoughInverse.Apply(b, b);
            return true;
        }

        long before = gmres.Iterations;
        bool converged = gmres.Solve(matrix, RoughInverse, b, Jacobian.Context.Weights, tolerance);
        Jacobian.Context.Counters.LinearIterations += gmres.Iterations - before;
        return converged;
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        if (archive.IsLoading && IsCurrent)
        {
            Decompose();
        }
    }

    protected override bool Decompose()
    {
        matrix.Shift = Shift;
        own?.Prepare(Jacobian.MatrixFree!.Time, Jacobian.MatrixFree.Point, 1 / Shift);
        return true;
    }

    private sealed class ScaledPreconditioner(MatrixFreeIterationMatrix owner) : ILinearOperator
    {
        public void Apply(AlignedArray x, AlignedArray result)
        {
            owner.Jacobian.Context.Space.Scale(1 / owner.Shift, x, result);
            if (owner.own is not null)
            {
                owner.own.Solve(result);
            }
            else if (owner.Jacobian.System.Mass is { Matrix.IsDiagonal: true, IsSingular: false } mass)
            {
                mass.Solve(result);
            }
        }
    }
}
