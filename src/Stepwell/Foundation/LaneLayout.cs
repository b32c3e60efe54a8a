using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Stepwell.Foundation;

/// <summary>
/// Moves plain vectors in and out of arrays that hold 8 lanes per state, at [8 · state + lane]. A lane here is a stage
/// of one Radau step, or one of the modes into which the stages are transformed. It is never a member of an ensemble.
/// </summary>
internal static unsafe class LaneLayout
{
    public const int Width = AlignedArray.Block;

    public static void Extract(AlignedArray lanes, int lane, AlignedArray vector)
    {
        AssertFit(vector, lanes, lane);
        double* source = lanes.Pointer + lane;
        for (double* target = vector.Pointer, end = target + vector.Length; target < end; target++, source += Width)
        {
            *target = *source;
        }
    }

    /// <summary>
    /// Of an odd number of lanes of one element, and the next lane before them all: the least and the greatest value,
    /// and the largest change from one to the next.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (double Low, double High, double Change) Extent(in AlignedArray lanes, int element, int count)
    {
        Assertion.That(count % 2 == 1 && count < Width && Width * element < lanes.Length);
        double* first = lanes.Pointer + (Width * element), last = first + count - 1;
        Vector128<double> low = Vector128.Load(last), high = low, change = Vector128.Create(Math.Abs(*first - last[1]));
        for (; first < last; first += 2)
        {
            Vector128<double> pair = Vector128.Load(first);
            (low, high) = (Vector128.MinNative(low, pair), Vector128.MaxNative(high, pair));
            change = Vector128.MaxNative(change, Vector128.Abs(Vector128.Load(first + 1) - pair));
        }

        double largest = double.MaxNative(change[0], change[1]);
        return (double.MinNative(low[0], low[1]), double.MaxNative(high[0], high[1]), largest);
    }

    public static void Insert(AlignedArray vector, AlignedArray lanes, int lane)
    {
        AssertFit(vector, lanes, lane);
        for (int i = 0; i < vector.Length; i++)
        {
            lanes.Pointer[(Width * i) + lane] = vector.Pointer[i];
        }
    }

    /// <summary>Σ weight · |value| over one lane.</summary>
    public static double WeightedSum(AlignedArray lanes, int lane, AlignedArray weights)
    {
        AssertFit(weights, lanes, lane);
        double sum = 0;
        double* source = lanes.Pointer + lane;
        for (double* weight = weights.Pointer, end = weight + weights.Length; weight < end; weight++, source += Width)
        {
            sum += *weight * Math.Abs(*source);
        }

        return sum;
    }

    /// <summary>Copies one set of 8 lanes as a whole, so that a later load of them all need not wait.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CopySet(AlignedArray from, AlignedArray to)
    {
        Assertion.HasLength(from, Width);
        Assertion.HasLength(to, Width);
        Lanes8.Load(from.Pointer).Store(to.Pointer);
    }

    [Conditional(Assertion.Symbol)]
    private static void AssertFit(AlignedArray vector, AlignedArray lanes, int lane)
    {
        Assertion.Holds(lanes, Width * vector.Length);
        Assertion.That(lane is >= 0 and < Width);
    }
}
