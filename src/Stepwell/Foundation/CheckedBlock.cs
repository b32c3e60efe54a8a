namespace Stepwell.Foundation;

/// <summary>A part of a stream that is checked whole before any of it is used: length, checksum, bytes.</summary>
internal static class CheckedBlock
{
    public static void Write(Stream stream, Action<Stream> content)
    {
        using var buffer = new MemoryStream();
        content(buffer);
        Span<byte> bytes = buffer.GetBuffer().AsSpan(0, (int)buffer.Length);
        var archive = new Archive(stream, isLoading: false);
        archive.Sync(buffer.Length);
        archive.Sync(~buffer.Length);
        archive.Sync(DigestOf(bytes, SavedFormat.Current));
        archive.Sync(bytes);
    }

    /// <param name="stream">Stands at the block, or after its length if that is given.</param>
    /// <param name="format">The version of the format, which decides the checksum.</param>
    /// <param name="knownLength">The block's length, if it has been read already.</param>
    public static MemoryStream Read(Stream stream, int format, long? knownLength = null)
    {
        var archive = new Archive(stream, isLoading: true);
        long length = knownLength ?? archive.Sync(0L);
        long complement = archive.Sync(0L);
        ulong digest = archive.Sync(0UL);
        if (length == ~complement && length >= 0 && length <= Array.MaxLength)
        {
            var bytes = new byte[length];
            archive.Sync(bytes.AsSpan());
            if (DigestOf(bytes, format) == digest)
            {
                return new MemoryStream(bytes);
            }
        }

        throw new InvalidDataException("The saved run is damaged: its checksum does not match.");
    }

    private static ulong DigestOf(ReadOnlySpan<byte> bytes, int format)
    {
        var digest = new Digest(format);
        digest.Add(bytes);
        return digest.Value;
    }
}
