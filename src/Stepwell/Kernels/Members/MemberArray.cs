using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>One vector for each lane, with the same element of all of them in one register.</summary>
internal readonly unsafe struct MemberArray(int length)
{
    /// <summary>The registers that a loop may do at a time. The array is padded to a multiple of this.</summary>
    public const int Unrolling = 4;

    private readonly AlignedArray storage = new(Padded(length) * Hardware.Width);

    public int Length => length;

    public double* Pointer => storage.Pointer;

    public ref double this[int element, int lane] => ref storage.Pointer[(element * Hardware.Width) + lane];

    public static int Padded(int length) => (length + Unrolling - 1) & -Unrolling;

    public void Clear() => storage.Span.Clear();

    public void Put(int lane, ReadOnlySpan<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            this[i, lane] = values[i];
        }
    }

    public void Take(int lane, Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = this[i, lane];
        }
    }

    public void CopyLaneTo(int lane, MemberArray other)
    {
        for (int i = 0; i < length; i++)
        {
            other[i, lane] = this[i, lane];
        }
    }
}
