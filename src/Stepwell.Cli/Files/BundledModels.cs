namespace Stepwell.Cli.Files;

/// <summary>The repository's <c>models</c> folder, which is installed beside the tool.</summary>
internal static class BundledModels
{
    public static string Folder => Path.Combine(AppContext.BaseDirectory, "models");

    /// <summary>The model files and mechanisms, without their extensions.</summary>
    public static IEnumerable<string> Names =>
        Files.Where(file => Path.GetExtension(file) is ".ivp" or ".def").Select(Path.GetFileNameWithoutExtension)!;

    private static IEnumerable<string> Files =>
        Directory.Exists(Folder) ? Directory.EnumerateFiles(Folder).Order(StringComparer.Ordinal) : [];

    /// <summary>The path of "robertson" or "robertson.ivp", or null if no such file comes with the tool.</summary>
    public static string? Find(string name) =>
        Path.GetFileName(name) != name ? null
        : Array.Find(
            Array.ConvertAll(["", ".ivp", ".def", ".json"], extension => Path.Combine(Folder, name + extension)),
            File.Exists);

    /// <summary>The user's own file if there is one, else the bundled one of that name, else the name.</summary>
    public static string Resolve(string pathOrName) =>
        File.Exists(pathOrName) ? pathOrName : Find(pathOrName) ?? pathOrName;
}
