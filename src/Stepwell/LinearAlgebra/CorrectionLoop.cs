using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// The vector work of a Newton iteration in one pass: correction += factor · increment, and y = predicted + correction.
/// It sums the weighted squares of what it adds. In the first iteration the correction starts from 0.
/// </summary>
internal readonly unsafe struct CorrectionLoop(
    AlignedArray increment,
    double factor,
    bool isFirst,
    AlignedArray correction,
    AlignedArray predicted,
    AlignedArray y,
    AlignedArray weights) : ILaneLoop
{
    private readonly double* increment = increment.Pointer, correction = correction.Pointer;
    private readonly double* predicted = predicted.Pointer, y = y.Pointer, weights = weights.Pointer;

    public double Run<V>(nint start, nint end)
        where V : unmanaged, ILanes<V>
    {
        V squares = default;
        for (nint i = start; i < end; i += V.Count)
        {
            V change = V.All(factor) * V.Load(increment + i);
            V total = isFirst ? change : change + V.Load(correction + i);
            total.Store(correction + i);
            (V.Load(predicted + i) + total).Store(y + i);
            change *= V.Load(weights + i);
            squares += change * change;
        }

        return squares.Sum();
    }
}
