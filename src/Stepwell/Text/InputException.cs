namespace Stepwell;

/// <summary>A mistake in a model, a table or another input. The message says where it is and how to mend it.</summary>
public sealed class InputException : Exception
{
    private const int ExcerptWidth = 100;

    /// <summary>A mistake that has no place in a file.</summary>
    /// <param name="message">What is wrong, and what to do.</param>
    public InputException(string message)
        : base(message)
    {
    }

    /// <summary>A mistake in a file.</summary>
    /// <param name="message">What is wrong, and what to do. The place is put before it.</param>
    /// <param name="file">The file.</param>
    /// <param name="line">The line, counted from 1; 0 for the file as a whole.</param>
    /// <param name="column">The column, counted from 1; 0 for the line as a whole.</param>
    /// <param name="lineText">The line, to be shown with a caret under the column.</param>
    public InputException(string message, string file, int line = 0, int column = 0, string? lineText = null)
        : base($"{Place(file, line, column)}: {message}{Excerpt(lineText, column)}") =>
        (File, Line, Column) = (file, line, column);

    /// <summary>The file with the mistake, if there is one.</summary>
    public string? File { get; }

    /// <summary>The line, counted from 1, or 0.</summary>
    public int Line { get; }

    /// <summary>The column, counted from 1, or 0.</summary>
    public int Column { get; }

    private static string Place(string file, int line, int column) =>
        line <= 0 ? file : column <= 0 ? $"{file}:{line}" : $"{file}:{line}:{column}";

    private static string Excerpt(string? line, int column)
    {
        if (string.IsNullOrWhiteSpace(line))
        {
            return "";
        }

        int caret = Math.Clamp(column - 1, 0, line.Length);
        int start = line.Length <= ExcerptWidth ? 0 : Math.Max(0, caret - (ExcerptWidth / 2));
        int end = Math.Min(line.Length, start + ExcerptWidth);
        string lead = start > 0 ? "\n    ..." : "\n    ";
        string shown = string.Concat(line[start..end].Select(c => char.IsControl(c) ? ' ' : c));
        string pointer = column > 0 ? "\n" + new string(' ', lead.Length - 1 + caret - start) + "^" : "";
        return lead + shown + (end < line.Length ? "..." : "") + pointer;
    }
}
