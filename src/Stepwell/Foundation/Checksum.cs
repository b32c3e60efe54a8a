using System.Runtime.InteropServices;

namespace Stepwell.Foundation;

/// <summary>The 64-bit FNV-1a hash, which tells damage and mix-ups apart from the real thing.</summary>
internal struct Checksum()
{
    public ulong Value { get; private set; } = 14695981039346656037;

    public void Add<T>(params ReadOnlySpan<T> values)
        where T : unmanaged
    {
        ulong hash = Value;
        foreach (byte next in MemoryMarshal.AsBytes(values))
        {
            hash = (hash ^ next) * 1099511628211;
        }

        Value = hash;
    }
}
