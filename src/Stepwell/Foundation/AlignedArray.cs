using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Stepwell.Foundation;

/// <summary>
/// Doubles that never move, start on a cache line, and are followed by padding up to a whole cache line, so that
/// SIMD code needs neither pinning nor a tail loop. The memory lives as long as a copy of this value is reachable.
/// </summary>
internal readonly unsafe struct AlignedArray
{
    /// <summary>The doubles in a cache line, and in the widest SIMD register.</summary>
    public const int Block = 8;

    /// <summary>The bytes in a cache line.</summary>
    public const int Alignment = Block * sizeof(double);

    // The collector takes a lock for each pinned object, and counts it towards a full collection.
    private const int SlabLength = 64 * Block, LongestInSlab = 8 * Block;

    /// <summary>What is left of the memory from which this thread cuts its short arrays.</summary>
    [ThreadStatic]
    private static AlignedArray slab;

    [ThreadStatic]
    private static long pinnedObjects;

    private readonly double[] storage;

    /// <summary>Zeros, from the <see cref="ArrayArena"/> that is open on this thread, or else newly pinned.</summary>
    public AlignedArray(int length)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        if (ArrayArena.Current is { } arena)
        {
            this = arena.Take(length);
        }
        else if (length > LongestInSlab)
        {
            this = new AlignedArray(Pin(length)).Slice(0, length);
        }
        else
        {
            slab = slab.Length > Pad(length) ? slab : new AlignedArray(Pin(SlabLength));
            this = Cut(ref slab, length);
        }
    }

    /// <summary>A view of what <see cref="Pin"/> has made.</summary>
    public AlignedArray(double[] pinned)
    {
        storage = pinned;
        Length = pinned.Length - Block;
        Pointer = (double*)(((nuint)Unsafe.AsPointer(ref pinned[0]) + Alignment - 1) & ~(nuint)(Alignment - 1));
    }

    private AlignedArray(AlignedArray whole, int start, int length)
    {
        (storage, Length) = (whole.storage, length);
        Pointer = whole.Pointer + start;
    }

    /// <summary>How many objects this thread has pinned so far.</summary>
    public static long PinnedObjects => pinnedObjects;

    public int Length { get; }

    public int PaddedLength => Pad(Length);

    public double* Pointer { get; }

    public Span<double> Span => MemoryMarshal.CreateSpan(ref *Pointer, Length);

    /// <summary>The elements and their padding.</summary>
    public Span<double> Padded => new(Pointer, PaddedLength);

    /// <summary>An element. The index is checked in every build.</summary>
    public ref double this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Span[index];
    }

    public static implicit operator Span<double>(AlignedArray array) => array.Span;

    public static implicit operator ReadOnlySpan<double>(AlignedArray array) => array.Span;

    /// <summary>A view of a part that starts at a multiple of <see cref="Block"/>.</summary>
    public AlignedArray Slice(int start, int length)
    {
        Assertion.That(start >= 0 && start % Block == 0 && length >= 0 && start + length <= PaddedLength);
        return new(this, start, length);
    }

    /// <summary>Keeps the memory alive up to this call, for an array that only a local variable holds.</summary>
    public void KeepAlive() => GC.KeepAlive(storage);

    /// <summary>A length, rounded up to whole cache lines.</summary>
    public static int Pad(int length) => (length + Block - 1) & -Block;

    /// <summary>Pinned zeros with room for so many doubles, their padding and their alignment.</summary>
    public static double[] Pin(int length)
    {
        pinnedObjects++;
        return GC.AllocateArray<double>(Pad(length) + Block, pinned: true);
    }

    /// <summary>Takes an array with its padding off the front of some free memory.</summary>
    public static AlignedArray Cut(ref AlignedArray free, int length)
    {
        AlignedArray front = free.Slice(0, length);
        free = free.Slice(front.PaddedLength, free.Length - front.PaddedLength);
        return front;
    }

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
