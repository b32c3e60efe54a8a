using System.Runtime.InteropServices;

namespace Stepwell.Foundation;

/// <summary>A running <see cref="Checksum"/> of values. Only files of format 1 have another: 64-bit FNV-1a.</summary>
internal struct Digest(int format)
{
    private const ulong FnvOffsetBasis = 14695981039346656037, FnvPrime = 1099511628211;

    public ulong Value { get; private set; } = format == 1 ? FnvOffsetBasis : 0;

    public void Add<T>(params ReadOnlySpan<T> values)
        where T : unmanaged
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values);
        Value = format == 1 ? Fnv1a(bytes, Value) : Checksum.Of(bytes, (uint)Value);
    }

    private static ulong Fnv1a(ReadOnlySpan<byte> bytes, ulong hash)
    {
        foreach (byte next in bytes)
        {
            hash = (hash ^ next) * FnvPrime;
        }

        return hash;
    }
}
