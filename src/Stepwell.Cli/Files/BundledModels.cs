namespace Stepwell.Cli.Files;

/// <summary>The repository's <c>models</c> folder, which is installed beside the tool with its data files.</summary>
internal static class BundledModels
{
    public static IEnumerable<string> Names =>
        Paths.Select(path => Path.GetFileNameWithoutExtension(path)).Order(StringComparer.Ordinal);

    private static IEnumerable<string> Paths => Path.Join(AppContext.BaseDirectory, "models") is var folder
        && Directory.Exists(folder)
        ? Directory.EnumerateFiles(folder).Where(path => Path.GetExtension(path) is ".ivp" or ".def")
        : [];

    /// <summary>The path of "robertson" or "robertson.ivp", or null if there is no such model.</summary>
    public static string? Find(string name) =>
        Paths.FirstOrDefault(path => Path.GetFileName(path) == name || Path.GetFileNameWithoutExtension(path) == name);

    /// <summary>The text of a model, or null if there is none of that name.</summary>
    public static string? Read(string name) => Find(name) is { } path ? TextFile.Read(path) : null;
}
