namespace Stepwell.Foundation;

/// <summary>A part of a stream that is checked whole before any of it is used: length, checksum, bytes.</summary>
internal static class CheckedBlock
{
    public static void Write(Stream stream, Action<Archive> content)
    {
        using var buffer = new MemoryStream();
        content(new Archive(buffer, isLoading: false));
        Span<byte> bytes = buffer.GetBuffer().AsSpan(0, (int)buffer.Length);
        var archive = new Archive(stream, isLoading: false);
        archive.Sync(buffer.Length);
        archive.Sync(~buffer.Length);
        archive.Sync(HashOf(bytes));
        archive.Sync(bytes);
    }

    public static Archive Read(Stream stream)
    {
        var archive = new Archive(stream, isLoading: true);
        (long length, long complement, ulong hash) = (archive.Sync(0L), archive.Sync(0L), archive.Sync(0UL));
        if (length == ~complement && length >= 0 && length <= Array.MaxLength)
        {
            var bytes = new byte[length];
            archive.Sync(bytes.AsSpan());
            if (HashOf(bytes) == hash)
            {
                return new Archive(new MemoryStream(bytes), isLoading: true);
            }
        }

        throw new InvalidDataException("The saved run is damaged: its checksum does not match.");
    }

    private static ulong HashOf(ReadOnlySpan<byte> bytes)
    {
        var checksum = new Checksum();
        checksum.Add(bytes);
        return checksum.Value;
    }
}
