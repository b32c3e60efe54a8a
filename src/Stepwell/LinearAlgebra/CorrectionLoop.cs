using System.Numerics;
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
    AlignedArray weights) : IVectorLoop
{
    private readonly double* increment = increment.Pointer, correction = correction.Pointer;
    private readonly double* predicted = predicted.Pointer, y = y.Pointer, weights = weights.Pointer;

    public double Run(int start, int end)
    {
        Vector<double> squares = default;
        for (int i = start; i < end; i += Vector<double>.Count)
        {
            Vector<double> change = factor * Vector.Load(increment + i);
            Vector<double> total = isFirst ? change : change + Vector.Load(correction + i);
            total.Store(correction + i);
            (Vector.Load(predicted + i) + total).Store(y + i);
            change *= Vector.Load(weights + i);
            squares += change * change;
        }

        return Vector.Sum(squares);
    }
}
