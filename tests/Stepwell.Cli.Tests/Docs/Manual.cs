using System.Text.RegularExpressions;

namespace Stepwell.Cli.Tests;

/// <summary>The README and the pages under docs/.</summary>
internal static partial class Manual
{
    public static IEnumerable<string> Pages =>
        Directory.EnumerateFiles(Repository.File("docs"), "*.md", SearchOption.AllDirectories)
            .Concat(Directory.EnumerateFiles(Repository.Root, "*.md"))
            .Select(path => Path.GetRelativePath(Repository.Root, path))
            .Order(StringComparer.Ordinal);

    /// <summary>The fenced blocks of a page, in order.</summary>
    public static IEnumerable<Block> Blocks(string page)
    {
        string text = File.ReadAllText(Repository.File(page));
        return Fence().Matches(text).Select(match => new Block(
            match.Groups["language"].Value,
            match.Groups["file"].Value,
            Regex.Replace(match.Groups["text"].Value, $"^{match.Groups["indent"].Value}", "", RegexOptions.Multiline),
            Line: text.AsSpan(0, match.Index).Count('\n') + 1));
    }

    /// <summary>The files and pictures that a page refers to, as paths from the root of the checkout.</summary>
    public static IEnumerable<string> Links(string page) =>
        Link().Matches(Fence().Replace(File.ReadAllText(Repository.File(page)), ""))
            .Where(match => match.Groups["path"].Success)
            .Select(match => Path.Combine(Path.GetDirectoryName(page), match.Groups["path"].Value));

    [GeneratedRegex(
        @"^(?<indent> *)```(?<language>\w*) *(?<file>\S*)\n(?<text>(.*\n)*?) *```$", RegexOptions.Multiline)]
    private static partial Regex Fence();

    // Inline code is matched too, only so that brackets within it are passed over.
    [GeneratedRegex(@"`[^`\n]*`|\]\((?<path>[^):#\s]+)(#[^)]*)?\)")]
    private static partial Regex Link();

    /// <summary>A fenced block. One that opens like <c>```text ball.ivp</c> is a file that examples may read.</summary>
    internal sealed record Block(string Language, string FileName, string Text, int Line);
}
