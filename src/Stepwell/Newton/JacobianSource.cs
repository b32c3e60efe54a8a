using Stepwell.Foundation;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>The entries of J: exact where the system has them, and otherwise by differences.</summary>
internal static class JacobianSource
{
    /// <summary>A function of t and y that writes J in the order of the system's structure.</summary>
    public static Action<double, AlignedArray, AlignedArray> For(OdeSystem system)
    {
        if (system.CreateExactJacobian() is { } exact)
        {
            return exact;
        }

        MatrixStructure structure = system.Structure!;
        return structure.Pattern.IsFull && system.Context.Space.Distribution is null
            ? new DenseDifferenceJacobian(system).Evaluate
            : new DifferenceJacobian(system, structure).Evaluate;
    }
}
