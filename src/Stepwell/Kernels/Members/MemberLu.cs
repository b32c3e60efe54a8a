using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>
/// The shared kernels of a <see cref="StaticLu"/> for a matrix and a real shift of its own in each lane.
/// </summary>
internal sealed class MemberLu(LuLayout layout, bool identityMass)
{
    /// <summary>Takes the factors, J, M and the shifts. The factors begin with the reciprocal pivots.</summary>
    public TapedKernel Factor { get; } = new(Recorder(layout, identityMass).RecordFactor());

    /// <summary>Takes the factors and the right side, which it overwrites.</summary>
    public TapedKernel Solve { get; } = new(Recorder(layout, identityMass).RecordSolve());

    public int Slots => layout.Updates.Length;

    /// <summary>The state that each pivot belongs to.</summary>
    public int[] PivotColumns => layout.PivotColumns;

    private static RealRecorder Recorder(LuLayout layout, bool identityMass) =>
        new(layout, identityMass, Hardware.Width, Hardware.Width);
}
