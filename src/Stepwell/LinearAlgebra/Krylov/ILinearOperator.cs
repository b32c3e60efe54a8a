using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>A matrix, or an approximate inverse of one, that is known by its products.</summary>
internal interface ILinearOperator
{
    /// <summary>The two vectors are distinct, and x stays as it is.</summary>
    void Apply(AlignedArray x, AlignedArray result);
}

/// <summary>An approximate inverse that is built from the entries of a matrix.</summary>
internal abstract class Preconditioner : ILinearOperator
{
    /// <summary>Takes the entries in the pattern's order. False if it breaks down.</summary>
    public abstract bool Update(AlignedArray values);

    public abstract void Apply(AlignedArray x, AlignedArray result);
}
