#if !NET9_0_OR_GREATER
namespace Stepwell;

/// <summary>Stands in for an Action of an index and a span, which .NET 8 cannot have.</summary>
/// <param name="index">The number of the sample.</param>
/// <param name="state">The state there.</param>
public delegate void SampleObserver(int index, ReadOnlySpan<double> state);

/// <summary>Stands in for an Action of a span, which .NET 8 cannot have.</summary>
/// <param name="vector">The vector to overwrite.</param>
public delegate void VectorChange(Span<double> vector);
#endif
