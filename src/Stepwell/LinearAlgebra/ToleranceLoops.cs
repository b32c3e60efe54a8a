using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>The passes over the state that every step makes for its error weights and its bounds.</summary>
internal static unsafe class ToleranceLoops
{
    /// <summary>weights = 1 / (min(absolute, depth · floors + digits · |y|) + relative · |y|).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Weigh(
        this VectorSpace space, AlignedArray y, (AlignedArray Absolute, double Relative) tolerance,
        (AlignedArray Floors, double Depth, double Digits) below, AlignedArray weights) =>
        space.RunInLanes(new WeightLoop(
            y.Pointer, tolerance.Absolute.Pointer, tolerance.Relative,
            below.Floors.Pointer, below.Depth, below.Digits, weights.Pointer));

    /// <summary>Whether the size of any entry on this process is above its limit.</summary>
    public static bool Exceeds(this VectorSpace space, AlignedArray y, AlignedArray limits) =>
        space.Run(new ExcessLoop(y.Pointer, limits.Pointer)) != 0;

    /// <summary>Whether every entry, on every process, is finite and not below its floor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsAbove(this VectorSpace space, AlignedArray y, AlignedArray floors) =>
        space.Sum(space.Run(new ViolationLoop(y.Pointer, floors.Pointer))) == 0;

    private readonly struct WeightLoop(
        double* y, double* absolute, double relative, double* floors, double depth, double digits, double* weights)
        : ILaneLoop
    {
        public double Run<V>(nint start, nint end)
            where V : unmanaged, ILanes<V>
        {
            for (nint i = start; i < end; i += V.Count)
            {
                V size = V.Abs(V.Load(y + i));
                V floor = V.Min(
                    V.Load(absolute + i), (V.All(depth) * V.Load(floors + i)) + (V.All(digits) * size));
                (V.All(1) / (floor + (V.All(relative) * size))).Store(weights + i);
            }

            return 0;
        }
    }

    private readonly struct ExcessLoop(double* y, double* limits) : IVectorLoop
    {
        public double Run(int start, int end)
        {
            Vector<long> beyond = Vector<long>.Zero;
            for (int i = start; i < end; i += Vector<double>.Count)
            {
                beyond |= Vector.GreaterThan(Vector.Abs(Vector.Load(y + i)), Vector.Load(limits + i));
            }

            return beyond == Vector<long>.Zero ? 0 : 1;
        }
    }

    private readonly struct ViolationLoop(double* y, double* floors) : IVectorLoop
    {
        public double Run(int start, int end)
        {
            Vector<long> within = Vector<long>.AllBitsSet;
            for (int i = start; i < end; i += Vector<double>.Count)
            {
                Vector<double> value = Vector.Load(y + i);
                within &= Vector.GreaterThanOrEqual(value, Vector.Load(floors + i))
                    & Vector.LessThan(value, new Vector<double>(double.PositiveInfinity));
            }

            return within == Vector<long>.AllBitsSet ? 0 : 1;
        }
    }
}
