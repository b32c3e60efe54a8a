namespace Stepwell.Foundation;

/// <summary>The signature and version with which all that is saved starts. See docs/checkpoints.md.</summary>
internal static class SavedFormat
{
    public const int Current = 2;

    public static void WriteHeader(Stream stream, long signature)
    {
        var header = new Archive(stream, isLoading: false);
        header.Sync(signature);
        header.Sync(Current);
    }

    public static long ReadSignature(Stream stream) => new Archive(stream, isLoading: true).Sync(0L);

    public static int ReadVersion(Stream stream)
    {
        int version = new Archive(stream, isLoading: true).Sync(0);
        return version is >= 1 and <= Current ? version : throw new InvalidDataException(
            $"The run was saved in format {version}, and this Stepwell reads formats up to {Current}. "
            + "Resume it with the release that saved it, or a later release.");
    }
}
