using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>
/// One integrator's factors of a <see cref="StaticLu"/>. Where there are lanes, the pivots are those of lane 0.
/// </summary>
internal abstract unsafe class StaticFactors(LuLayout layout, int stride, int length)
{
    private readonly AlignedArray factors = new(length);

    /// <summary>Whether some pivot is negative, zero, infinite or NaN.</summary>
    public bool HasNonPositivePivot
    {
        get
        {
            // Read as integers and less one, the positive finite numbers are the smallest.
            ulong largest = 0;
            for (double* pivot = Slots, end = pivot + (stride * layout.Size); pivot < end; pivot += stride)
            {
                largest = Math.Max(largest, *(ulong*)pivot - 1);
            }

            return largest >= BitConverter.DoubleToUInt64Bits(double.MaxValue);
        }
    }

    protected double* Slots => factors.Pointer;

    public double ReciprocalPivot(int column) => factors[stride * layout.PivotOfColumn[column]];
}

/// <summary>The factors of shift M - J for one real shift.</summary>
internal sealed unsafe class RealFactors(LuLayout layout, int length, KernelRunner factor, KernelRunner solve)
    : StaticFactors(layout, 1, length)
{
    /// <summary>J and M are in the order of the pattern. An identity M is not read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Factor(double* jacobian, double* mass, double shift) => factor.Run(Slots, jacobian, mass, &shift);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Solve(double* x) => solve.Run(Slots, x, null, null);
}

/// <summary>
/// The factors of shift M - J for up to four complex shifts, of which the first is real. The shifts, and each element
/// of a vector, are four real parts followed by four imaginary parts.
/// </summary>
internal sealed unsafe class LaneFactors(
    LuLayout layout, KernelRunner factor, KernelRunner solve, KernelRunner solveFirst)
    : StaticFactors(layout, LuMemory.Slot, LuMemory.Slot * layout.Updates.Length)
{
    /// <summary>Factors for at least the first so many shifts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Factor(double* jacobian, double* mass, double* shifts, int count)
    {
        factor.Run(Slots, jacobian, mass, shifts);
        for (int lane = Hardware.Width; Hardware.Width < LuMemory.Imaginary && lane < count; lane += Hardware.Width)
        {
            factor.Run(Slots + lane, jacobian, mass, shifts + lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Solve(double* x, int count)
    {
        solve.Run(Slots, x, null, null);
        for (int lane = Hardware.Width; Hardware.Width < LuMemory.Imaginary && lane < count; lane += Hardware.Width)
        {
            solve.Run(Slots + lane, x + lane, null, null);
        }
    }

    /// <summary>Solves for a plain real vector with the first shift.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SolveFirst(double* x) => solveFirst.Run(Slots, x, null, null);
}
