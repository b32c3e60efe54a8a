using System.Runtime.InteropServices;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Files;

/// <summary>Checks the path of an output before any work is spent on it, and harms no file in doing so.</summary>
internal static class OutputPath
{
    /// <summary>Returns the path if it can be written. One with no extension stands for the first kind.</summary>
    public static string Check(string flag, string path, string[] extensions)
    {
        if (Obstacle(path, extensions) is { } obstacle)
        {
            throw new UsageException($"{flag}: cannot write '{path}': {obstacle}.");
        }

        return path;
    }

    public static bool HasExtension(string? path, string extension) =>
        path is not null && path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);

    public static bool IsDevice(string path) => Path.GetFullPath(path).StartsWith("/dev/", StringComparison.Ordinal)
        && !Path.GetFullPath(path).StartsWith("/dev/shm/", StringComparison.Ordinal);

    public static bool Same(string? a, string? b) =>
        !string.IsNullOrEmpty(a) && !string.IsNullOrEmpty(b) && !IsDevice(a) && Resolve(a) == Resolve(b);

    /// <summary>The system's reason for a failure, without the path that .NET adds to it.</summary>
    public static string Reason(Exception failure) => failure switch
    {
        UnauthorizedAccessException => "permission is denied",
        DirectoryNotFoundException => "its folder does not exist",
        ArgumentOutOfRangeException => "the file has reached the largest size allowed",
        IOException { HResult: > 0 and var errno } => Marshal.GetPInvokeErrorMessage(errno),
        _ => failure.Message.TrimEnd('.'),
    };

    private static string Resolve(string path) =>
        (File.Exists(path) ? File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName : null)
        ?? Path.GetFullPath(path);

    private static string? Obstacle(string path, string[] extensions)
    {
        if (path.Trim() is "" or "-")
        {
            return "a file needs a name";
        }

        if (Directory.Exists(path))
        {
            return "it is a folder";
        }

        if (extensions.Length > 0 && Path.HasExtension(path) && !extensions.Any(known => HasExtension(path, known)))
        {
            return $"the name must end in {string.Join(" or ", extensions)}";
        }

        try
        {
            Probe(path);
            return null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return Reason(failure);
        }
    }

    private static void Probe(string path)
    {
        var file = new FileInfo(path);
        if (!file.Exists)
        {
            // Under another name, so that whoever waits for the file never sees an empty one.
            string trial = Path.Join(file.DirectoryName, $".stepwell-{Guid.NewGuid():N}");
            File.OpenHandle(trial, FileMode.CreateNew, FileAccess.Write, options: FileOptions.DeleteOnClose).Dispose();
        }
        else if (file.Length > 0 && !IsDevice(path))
        {
            // What has no length may be a named pipe, whose reader would take a closing for the end.
            File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite).Dispose();
        }
    }
}
