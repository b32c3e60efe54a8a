namespace Stepwell.Text;

/// <summary>A named text, which turns offsets into lines and columns for messages.</summary>
internal sealed class SourceText
{
    private readonly List<int> lineStarts = [0];

    public SourceText(string file, string text)
    {
        if (text.Length > Limits.FileCharacters)
        {
            throw new InputException(Limits.Exceeded("The text", Limits.FileCharacters, "characters"), file);
        }

        // A form feed is white space in Fortran and C, and editors do not count it as a line.
        (File, Text) = (file, text.Replace('\f', ' ').ReplaceLineEndings("\n"));
        for (int end = Text.IndexOf('\n'); end >= 0; end = Text.IndexOf('\n', end + 1))
        {
            lineStarts.Add(end + 1);
        }
    }

    public string File { get; }

    /// <summary>The text, with a line feed for every kind of line end.</summary>
    public string Text { get; }

    public int LineOf(int offset)
    {
        int found = lineStarts.BinarySearch(offset);
        return found < 0 ? ~found : found + 1;
    }

    public InputException Error(int offset, string message)
    {
        int line = LineOf(offset);
        int start = lineStarts[line - 1];
        int end = line < lineStarts.Count ? lineStarts[line] - 1 : Text.Length;
        return new InputException(message, File, line, offset - start + 1, Text[start..end]);
    }
}

/// <summary>A position in a text. The default is nowhere, for models that are built in code.</summary>
internal readonly record struct Place(SourceText? Source, int Offset)
{
    public int Line => Source?.LineOf(Offset) ?? 0;

    /// <summary>Such as " on line 4", to point from one mistake to a second place.</summary>
    public string OnLine => Source is null ? "" : $" on line {Line}";

    public InputException Error(string message) => Source?.Error(Offset, message) ?? new InputException(message);

    public override string ToString() => Source is null ? "the model" : $"{Path.GetFileName(Source.File)}, line {Line}";
}
