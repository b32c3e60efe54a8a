using System.Diagnostics;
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

    protected int Size => layout.Size;

    public double ReciprocalPivot(int column) => factors[stride * layout.PivotOfColumn[column]];

    [Conditional(Assertion.Symbol)]
    protected void AssertEntries(AlignedArray jacobian, AlignedArray mass)
    {
        Assertion.HasLength(jacobian, layout.PatternCount);
        Assertion.That(mass.Length == 0 || mass.Length == jacobian.Length);
    }
}

/// <summary>The factors of shift M - J for one real shift.</summary>
internal sealed unsafe class RealFactors(LuLayout layout, int length, KernelRunner factor, KernelRunner solve)
    : StaticFactors(layout, 1, length)
{
    /// <summary>J and M are in the order of the pattern. An identity M is not read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Factor(AlignedArray jacobian, AlignedArray mass, double shift)
    {
        AssertEntries(jacobian, mass);
        factor.Run(Slots, jacobian.Pointer, mass.Pointer, &shift);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Solve(AlignedArray x)
    {
        Assertion.HasLength(x, Size);
        solve.Run(Slots, x.Pointer, null, null);
    }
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
    public void Factor(AlignedArray jacobian, AlignedArray mass, AlignedArray shifts, int count)
    {
        AssertEntries(jacobian, mass);
        Assertion.HasLength(shifts, LuMemory.Slot);
        factor.Run(Slots, jacobian.Pointer, mass.Pointer, shifts.Pointer);
        for (int lane = Hardware.Width; Hardware.Width < LuMemory.Imaginary && lane < count; lane += Hardware.Width)
        {
            factor.Run(Slots + lane, jacobian.Pointer, mass.Pointer, shifts.Pointer + lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Solve(AlignedArray x, int count)
    {
        Assertion.HasLength(x, LuMemory.Slot * Size);
        solve.Run(Slots, x.Pointer, null, null);
        for (int lane = Hardware.Width; Hardware.Width < LuMemory.Imaginary && lane < count; lane += Hardware.Width)
        {
            solve.Run(Slots + lane, x.Pointer + lane, null, null);
        }
    }

    /// <summary>Solves for a plain real vector with the first shift.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SolveFirst(AlignedArray x)
    {
        Assertion.HasLength(x, Size);
        solveFirst.Run(Slots, x.Pointer, null, null);
    }
}
