namespace Stepwell.Cli.Files;

/// <summary>The files of the repository's <c>models</c> folder, which are built into the tool.</summary>
internal static class BundledModels
{
    private const string Extension = ".ivp";

    public static IEnumerable<string> Names => typeof(BundledModels).Assembly.GetManifestResourceNames()
        .Where(resource => resource.EndsWith(Extension, StringComparison.Ordinal))
        .Select(resource => resource[..^Extension.Length])
        .Order(StringComparer.Ordinal);

    /// <summary>The text of "robertson" or "robertson.ivp", or null if there is no such model.</summary>
    public static string? Read(string name)
    {
        string resource = name.EndsWith(Extension, StringComparison.Ordinal) ? name : name + Extension;
        using Stream? stream = typeof(BundledModels).Assembly.GetManifestResourceStream(resource);
        return stream is null ? null : new StreamReader(stream).ReadToEnd();
    }
}
