using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>Applies shift·M − J.</summary>
internal sealed class ShiftedOperator(OdeSystem system, ILinearOperator jacobian) : ILinearOperator
{
    private readonly AlignedArray scratch = system.Mass.IsIdentity ? default : system.Context.NewVector();

    public double Shift { get; set; }

    public void Apply(AlignedArray x, AlignedArray result)
    {
        jacobian.Apply(x, result);
        system.Context.Space.Combine(result, [-1, Shift], [result, system.Mass.Times(x, scratch)]);
    }
}
