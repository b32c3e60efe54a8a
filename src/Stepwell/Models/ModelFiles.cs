namespace Stepwell;

/// <summary>
/// Which files a model may read: the tables of its <c>data</c> statements, and the includes and Fortran modules of a
/// mechanism. The file that is given to <c>Load</c> is the caller's choice, and is always read.
/// </summary>
public sealed class ModelFiles
{
    // As in Linux, beyond which links are taken to form a circle.
    private const int MostLinks = 40;

    private readonly string? root;

    private ModelFiles(string? root) => this.root = root;

    /// <summary>Any file that the process can read. This is the default, and is for models that you trust.</summary>
    public static ModelFiles Any { get; } = new(null);

    /// <summary>No file at all.</summary>
    public static ModelFiles None { get; } = new(null);

    /// <summary>
    /// Why a file was not found; null if any may be read. It is the same for a file that is missing and for one that
    /// is forbidden, so that it tells nothing of what lies outside.
    /// </summary>
    internal string? Refusal => this == Any ? null
        : this == None ? "This model may not read files."
        : "There is no such file in the folder that this model may read.";

    /// <summary>
    /// The files in one folder and below it. It takes the place of the working directory, and no <c>..</c>, absolute
    /// path or symbolic link leads out of it.
    /// </summary>
    /// <param name="folder">The folder. Whoever writes the model must not be able to change it during loading.</param>
    /// <exception cref="DirectoryNotFoundException">There is no such folder.</exception>
    public static ModelFiles Within(string folder)
    {
        ArgumentException.ThrowIfNullOrEmpty(folder);
        string full = Path.GetFullPath(folder);
        return Directory.Exists(full)
            ? new(Path.EndsInDirectorySeparator(full) ? full : full + Path.DirectorySeparatorChar)
            : throw new DirectoryNotFoundException($"There is no folder '{folder}' for a model to read from.");
    }

    /// <summary>The path to open; null if there is no such file, or it may not be read.</summary>
    /// <param name="folder">What the name is relative to; empty for the working directory.</param>
    /// <param name="name">The path as the model has it.</param>
    internal string? Find(string folder, string name)
    {
        if (this == None)
        {
            return null;
        }

        try
        {
            string? path = root is null
                ? Path.Combine(folder, name)
                : WithoutLinks(Path.GetFullPath(Path.Combine(folder == "" ? root : folder, name)));
            return File.Exists(path) ? path : null;
        }
        catch (Exception exception) when (exception is IOException or ArgumentException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>
    /// Follows links one at a time, and gives up as soon as the path leaves the root. So the system is never asked
    /// about anything outside, and the path that is opened has no link left for it to follow.
    /// </summary>
    private string? WithoutLinks(string path)
    {
        for (int links = 0; links <= MostLinks && path.StartsWith(root!, StringComparison.Ordinal); links++)
        {
            if (FollowFirstLink(path) is not { } next)
            {
                return path;
            }

            path = next;
        }

        return null;
    }

    private string? FollowFirstLink(string path)
    {
        for (int end = root!.Length + 1; end <= path.Length; end++)
        {
            if ((end == path.Length || path[end] == Path.DirectorySeparatorChar)
                && new FileInfo(path[..end]).LinkTarget is { } target)
            {
                return Path.GetFullPath(Path.Combine(Path.GetDirectoryName(path[..end])!, target) + path[end..]);
            }
        }

        return null;
    }
}
