using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>A matrix, or an approximate inverse of one, that is known by its products.</summary>
internal interface ILinearOperator
{
    /// <summary>The two vectors are distinct, and x stays as it is.</summary>
    void Apply(AlignedArray x, AlignedArray result);
}
