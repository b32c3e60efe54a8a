namespace Stepwell.Text;

/// <summary>A line of a table, cut into cells.</summary>
/// <param name="Line">Its number in the file.</param>
/// <param name="Text">The line as written.</param>
/// <param name="Cells">Its cells without quotes and padding, up to the last that is not empty.</param>
internal sealed record TableRow(int Line, string Text, List<(string Text, int Start)> Cells)
{
    /// <summary>The delimiter that stands for any run of white space.</summary>
    public const char Blanks = ' ';

    /// <summary>The delimiter of a table with one column.</summary>
    public const char None = '\n';

    public int Width => Cells.Count;

    public string this[int column] => column < Width ? Cells[column].Text : "";

    public static TableRow Split(int line, string text, char delimiter)
    {
        var cells = new List<(string Text, int Start)>();
        for (int i = 0; i < text.Length; i++)
        {
            while (i < text.Length && char.IsWhiteSpace(text[i]) && (delimiter == Blanks || text[i] != delimiter))
            {
                i++;
            }

            int start = i;
            i = EndOfCell(text, start, delimiter);
            cells.Add((Unquote(text[start..i].Trim()), start));
            if (IsRemark(text, i))
            {
                break;
            }
        }

        int width = cells.FindLastIndex(cell => cell.Text.Length > 0) + 1;
        cells.RemoveRange(width, cells.Count - width);
        return new TableRow(line, text, cells);
    }

    public bool IsNumber(int column) => Numbers.TryParse(this[column], out _);

    // Brackets protect a delimiter as quotes do, for names such as w[1,2].
    private static int EndOfCell(string text, int start, char delimiter)
    {
        bool startsQuoted = start < text.Length && Typography.Plain(text[start]) == '"';
        bool quoted = false, bracketed = false;
        int lastBracket = text.AsSpan(start, Math.Min(80, text.Length - start)).IndexOf(']') + start;
        for (int i = start; i < text.Length; i++)
        {
            char c = text[i];
            quoted ^= startsQuoted && Typography.Plain(c) == '"';
            bracketed = i < lastBracket && (bracketed || c == '[');
            bool delimits = delimiter == Blanks ? char.IsWhiteSpace(c) : c == delimiter;
            if (!quoted && !bracketed && (delimits || IsRemark(text, i)))
            {
                return i;
            }
        }

        return text.Length;
    }

    // A spreadsheet's #N/A is a cell, and must not pass for a remark.
    private static bool IsRemark(string text, int i) =>
        i > 0 && i < text.Length && text[i] == '#' && char.IsWhiteSpace(text[i - 1])
        && (i + 1 == text.Length || !char.IsAsciiLetterUpper(text[i + 1]));

    private static string Unquote(string cell) =>
        cell.Length >= 2 && (Typography.Plain(cell[0]), Typography.Plain(cell[^1])) is ('"', '"') or ('\'', '\'')
            ? cell[1..^1].Replace("\"\"", "\"", StringComparison.Ordinal).Trim()
            : cell;
}
