using System.Runtime.CompilerServices;

namespace Stepwell.Foundation;

/// <summary>
/// Doubles that never move, start on a cache line, and are followed by padding up to a whole cache line, so that
/// SIMD code needs neither pinning nor a tail loop. The memory lives as long as a copy of this value is reachable.
/// </summary>
internal readonly unsafe struct AlignedArray
{
    /// <summary>The doubles in a cache line, and in the widest SIMD register.</summary>
    public const int Block = 8;

    // The collector takes a lock for each pinned object, and counts it towards a full collection.
    private const int SlabLength = 64 * Block, LongestInSlab = 8 * Block;

    /// <summary>What is left of the memory from which this thread cuts its short arrays.</summary>
    [ThreadStatic]
    private static AlignedArray slab;

    private readonly double[] storage;

    public AlignedArray(int length)
    {
        Length = length;
        if (length <= LongestInSlab)
        {
            AlignedArray free = slab.Length > PaddedLength ? slab : new AlignedArray(SlabLength);
            slab = free.Slice(PaddedLength, free.Length - PaddedLength);
            this = free.Slice(0, length);
            return;
        }

        storage = GC.AllocateArray<double>(PaddedLength + Block, pinned: true);
        Pointer = (double*)(((nuint)Unsafe.AsPointer(ref storage[0]) + 63) & ~(nuint)63);
    }

    private AlignedArray(AlignedArray whole, int start, int length)
    {
        (storage, Length) = (whole.storage, length);
        Pointer = whole.Pointer + start;
    }

    public int Length { get; }

    public int PaddedLength => (Length + Block - 1) & -Block;

    public double* Pointer { get; }

    public Span<double> Span => new(Pointer, Length);

    public ref double this[int index] => ref Pointer[index];

    public static implicit operator Span<double>(AlignedArray array) => array.Span;

    public static implicit operator ReadOnlySpan<double>(AlignedArray array) => array.Span;

    /// <summary>A view of a part that starts at a multiple of <see cref="Block"/>.</summary>
    public AlignedArray Slice(int start, int length) => new(this, start, length);

    /// <summary>Keeps the memory alive up to this call, for an array that only a local variable holds.</summary>
    public void KeepAlive() => GC.KeepAlive(storage);

    public static AlignedArray[] Many(int count, int length)
    {
        var arrays = new AlignedArray[count];
        for (int k = 0; k < count; k++)
        {
            arrays[k] = new AlignedArray(length);
        }

        return arrays;
    }
}
