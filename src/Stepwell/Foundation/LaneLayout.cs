using System.Diagnostics;
using System.Runtime.CompilerServices;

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
        for (int i = 0; i < vector.Length; i++)
        {
            vector.Pointer[i] = lanes.Pointer[(Width * i) + lane];
        }
    }

    public static void Insert(AlignedArray vector, AlignedArray lanes, int lane)
    {
        AssertFit(vector, lanes, lane);
        for (int i = 0; i < vector.Length; i++)
        {
            lanes.Pointer[(Width * i) + lane] = vector.Pointer[i];
        }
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
