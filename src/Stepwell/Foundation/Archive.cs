using System.Runtime.InteropServices;

namespace Stepwell.Foundation;

/// <summary>
/// Saves or restores the memory of a running solver. One method lists an object's fields for both directions,
/// so the two cannot drift apart.
/// </summary>
internal sealed class Archive(Stream stream, bool isLoading)
{
    public bool IsLoading => isLoading;

    public void Sync<T>(ref T value)
        where T : unmanaged => Sync(new Span<T>(ref value));

    /// <summary>Returns the value when saving, and the saved one when loading.</summary>
    public T Sync<T>(T value)
        where T : unmanaged
    {
        Sync(ref value);
        return value;
    }

    public void Sync(AlignedArray values) => Sync(values.Span);

    public void Sync(AlignedArray[] arrays)
    {
        foreach (AlignedArray array in arrays)
        {
            Sync(array);
        }
    }

    public void Sync<T>(Span<T> values)
        where T : unmanaged
    {
        Span<byte> bytes = MemoryMarshal.AsBytes(values);
        if (isLoading)
        {
            stream.ReadExactly(bytes);
        }
        else
        {
            stream.Write(bytes);
        }
    }
}
