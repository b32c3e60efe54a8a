using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Stepwell.Foundation;

/// <summary>
/// Saves or restores the memory of a running solver. One method lists an object's fields for both directions,
/// so the two cannot drift apart.
/// </summary>
/// <param name="stream">Where the bytes go to, or come from.</param>
/// <param name="isLoading">The direction.</param>
/// <param name="isTagged">
/// Whether each record starts with its length and a tag made of its type and of the place in the source that syncs it.
/// A record is then read only by the line that wrote it, and any other throws <see cref="ForeignRecordException"/>.
/// </param>
internal sealed class Archive(Stream stream, bool isLoading, bool isTagged = false)
{
    public bool IsLoading => isLoading;

    public void Sync<T>(ref T value, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
        where T : unmanaged => Sync(new Span<T>(ref value), file, line);

    /// <summary>Returns the value when saving, and the saved one when loading.</summary>
    public T Sync<T>(T value, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
        where T : unmanaged
    {
        Sync(ref value, file, line);
        return value;
    }

    public void Sync(AlignedArray values, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Sync(values.Span, file, line);

    public void Sync(AlignedArray[] arrays, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        foreach (AlignedArray array in arrays)
        {
            Sync(array, file, line);
        }
    }

    public void Sync<T>(Span<T> values, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
        where T : unmanaged
    {
        Span<byte> bytes = MemoryMarshal.AsBytes(values);
        if (isTagged)
        {
            uint place = Checksum.Of(MemoryMarshal.AsBytes(file.AsSpan()), soFar: (uint)line);
            SyncTag(Checksum.Of(MemoryMarshal.AsBytes(typeof(T).Name.AsSpan()), place), bytes.Length);
        }

        Transfer(bytes);
    }

    private void SyncTag(uint tag, int length)
    {
        Span<uint> stored = [tag, (uint)length];
        bool hasEnded = isLoading && stream.Position == stream.Length;
        if (!hasEnded)
        {
            Transfer(MemoryMarshal.AsBytes(stored));
        }

        if (hasEnded || stored[0] != tag || stored[1] != length)
        {
            throw new ForeignRecordException();
        }
    }

    private void Transfer(Span<byte> bytes)
    {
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

/// <summary>The next record of a tagged <see cref="Archive"/> is not the one asked for. None of it was read.</summary>
internal sealed class ForeignRecordException : Exception;
