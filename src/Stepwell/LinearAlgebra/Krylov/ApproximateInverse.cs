using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>An approximate inverse of this process's diagonal block, built from its entries.</summary>
internal abstract class ApproximateInverse : ILinearOperator
{
    /// <summary>About how long <see cref="Apply"/> takes, in products with the matrix.</summary>
    public abstract double Cost { get; }

    /// <summary>Takes the entries in the pattern's order. False if it breaks down.</summary>
    public abstract bool Update(AlignedArray values);

    public abstract void Apply(AlignedArray x, AlignedArray result);

    /// <summary>Called when convergence is slow. True if the next <see cref="Update"/> will try harder.</summary>
    public virtual bool Renew(AlignedArray values) => false;

    /// <summary>Forgets all that the next <see cref="Update"/> would take over from earlier ones.</summary>
    public virtual void Reset()
    {
    }

    /// <summary>Saves or restores all that the next <see cref="Update"/> takes over from earlier ones.</summary>
    public virtual void Persist(Archive archive)
    {
    }
}

/// <summary>The exact inverse, by the factorisation of a direct plan.</summary>
internal sealed unsafe class ExactInverse(LinearSolverPlan plan, VectorSpace space) : ApproximateInverse
{
    private readonly Factorization<RealScalar> lu = plan.CreateFactorization<RealScalar>();

    public override double Cost => plan.Cost.Solve / plan.ProductCost;

    public override bool Update(AlignedArray values) => lu.Factor((RealScalar*)values.Pointer);

    public override void Apply(AlignedArray x, AlignedArray result)
    {
        space.Copy(x, result);
        Solve(result);
    }

    public void Solve(AlignedArray b) => lu.Solve((RealScalar*)b.Pointer);

    public override void Reset() => lu.Reset();

    public override void Persist(Archive archive) => lu.Persist(archive);
}
