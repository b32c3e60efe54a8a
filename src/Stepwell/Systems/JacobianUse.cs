using Stepwell.Foundation;

namespace Stepwell.Systems;

/// <summary>A method relies on the Jacobian of these delegates, and so on what the user has said about it.</summary>
/// <param name="System">The whole problem, or its fast part.</param>
/// <param name="Entries">Writes the matrix that the method uses; null if it uses only products.</param>
internal sealed record JacobianUse(DelegateSystem System, Action<double, AlignedArray, AlignedArray>? Entries);
