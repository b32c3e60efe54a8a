namespace Stepwell.Foundation;

/// <summary>
/// The block of a saved run that only the build that wrote it can read: the build's identifier, then tagged records.
/// </summary>
internal static class PrivatePart
{
    private static Guid Build => typeof(PrivatePart).Module.ModuleVersionId;

    public static void Write(Stream stream, Action<Archive> persist) => CheckedBlock.Write(stream, block =>
    {
        new Archive(block, isLoading: false).Sync(Build);
        persist(new Archive(block, isLoading: false, isTagged: true));
    });

    /// <summary>Reads the identifier at the start of a block.</summary>
    public static bool IsOfThisBuild(Stream block) => new Archive(block, isLoading: true).Sync(Build) == Build;

    /// <summary>
    /// Reads the rest of a block of this build. False unless <paramref name="persist"/> asks for exactly the records
    /// that are there, and then all is as it was.
    /// </summary>
    public static bool TryRead(Stream block, Action<Archive> persist)
    {
        // Two classes write the same records in their common base, so those before a difference may be foreign too.
        using var before = new MemoryStream();
        persist(new Archive(before, isLoading: false, isTagged: true));
        if (Fits(block, persist))
        {
            return true;
        }

        before.Position = 0;
        persist(new Archive(before, isLoading: true, isTagged: true));
        return false;
    }

    private static bool Fits(Stream block, Action<Archive> persist)
    {
        try
        {
            persist(new Archive(block, isLoading: true, isTagged: true));
            return block.Position == block.Length;
        }
        catch (ForeignRecordException)
        {
            return false;
        }
    }
}
