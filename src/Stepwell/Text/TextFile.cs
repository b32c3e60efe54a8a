using System.Text;
using Stepwell.Text;

namespace Stepwell;

/// <summary>
/// Reads text as people save it: UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or Windows-1252, with any
/// line ends.
/// </summary>
public static class TextFile
{
    /// <summary>The whole text, with a line feed after each line.</summary>
    /// <param name="path">The file.</param>
    /// <exception cref="InputException">The file cannot be read, is not text, or is too large.</exception>
    public static string Read(string path)
    {
        var text = new StringBuilder();
        foreach (string line in ReadLines(path, Limits.FileCharacters))
        {
            if (text.Append(line).Append('\n').Length > Limits.FileCharacters)
            {
                throw new InputException(Limits.Exceeded("The file", Limits.FileCharacters, "characters"), path);
            }
        }

        return text.ToString();
    }

    /// <summary>The lines, read as they are asked for, so that a file of any length needs little memory.</summary>
    /// <param name="path">The file.</param>
    /// <exception cref="InputException">The file cannot be read, is not text, or has too long a line.</exception>
    public static IEnumerable<string> ReadLines(string path) => ReadLines(path, Limits.LineCharacters);

    private static IEnumerable<string> ReadLines(string path, int longestLine)
    {
        ArgumentNullException.ThrowIfNull(path);
        using var reader = new LineReader(path, longestLine);
        while (reader.ReadLine() is { } line)
        {
            yield return line;
        }
    }
}
