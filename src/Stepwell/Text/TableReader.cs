using Stepwell.Text;

namespace Stepwell;

/// <summary>
/// Reads a table of numbers row by row, as people save it: with commas, semicolons, tabs or blanks, with decimal points
/// or commas, and with or without comments, empty rows, a title and a header.
/// </summary>
/// <remarks>Every mistake in the file, and every ambiguity, is an <see cref="InputException"/>.</remarks>
public sealed class TableReader : IDisposable
{
    private const int SampleLines = 200;
    private const int SampleCharacters = 200_000;

    private readonly string path;
    private readonly LineReader reader;
    private readonly Queue<(int Line, string Text)> ahead;
    private readonly TableLayout layout;
    private (int Line, string Text) comment = (0, "");
    private int linesRead;
    private TableRow row;

    /// <summary>Opens a file, and finds its layout from its first lines.</summary>
    /// <param name="path">The file.</param>
    public TableReader(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        (this.path, reader) = (path, new LineReader(path, Limits.LineCharacters));
        try
        {
            List<(int Line, string Text)> sample = ReadSample(out (int, string) commentAbove);
            layout = new TableLayout(sample, commentAbove);
            ahead = new(sample.Where(line => line.Line >= layout.FirstDataLine));
            row = layout.Header ?? new TableRow(0, "", []);
            Header = row.Cells.ConvertAll(cell => cell.Text);
        }
        catch
        {
            reader.Dispose();
            throw;
        }
    }

    /// <summary>The names of the columns; empty if the table has no header.</summary>
    public IReadOnlyList<string> Header { get; }

    /// <summary>The number of columns.</summary>
    public int ColumnCount => layout.Width;

    /// <summary>The line of the current row, counted from 1. Before the first row, that of the header.</summary>
    public int Line => row.Line;

    /// <summary>The column with a name, in another letter case if only one column has it so; or -1.</summary>
    /// <param name="name">The name in the header.</param>
    public int IndexOf(string name)
    {
        int[] found = Matches(StringComparison.Ordinal) is { Length: > 0 } exact
            ? exact
            : Matches(StringComparison.OrdinalIgnoreCase);
        return found.Length > 1
            ? throw Error(found[1], $"More than one column is called '{name}'. Give them different names.")
            : found.Length == 1 ? found[0] : -1;

        int[] Matches(StringComparison comparison) =>
            [.. Enumerable.Range(0, Header.Count).Where(column => Header[column].Equals(name, comparison))];
    }

    /// <summary>Moves to the next row, and returns false after the last.</summary>
    public bool Read()
    {
        do
        {
            if ((ahead.Count > 0 ? ahead.Dequeue() : NextLine()) is not var (line, text))
            {
                return false;
            }

            row = TableRow.Split(line, text, layout.Delimiter);
        }
        while (row.Width == 0 || RepeatsHeader());

        // Between blanks, an empty cell would shift its neighbours into the wrong columns.
        if (row.Width > ColumnCount || (row.Width < ColumnCount && layout.Delimiter == TableRow.Blanks))
        {
            string hint = layout.Delimiter == ',' ? " With decimal commas, put semicolons between the cells." : "";
            throw Error(ColumnCount, $"This row has {row.Width} cells, but the table has {ColumnCount} columns.{hint}");
        }

        return true;
    }

    /// <summary>A cell of the current row as text, without quotes and padding.</summary>
    /// <param name="column">The column, counted from 0.</param>
    public string Text(int column) => row[column];

    /// <summary>A cell of the current row as a finite number. An empty cell is a mistake.</summary>
    /// <param name="column">The column, counted from 0.</param>
    public double Number(int column)
    {
        string cell = row[column];
        bool isNumber = Numbers.TryParse(cell, out double value);
        if (isNumber && !layout.IsAmbiguous(cell))
        {
            return value;
        }

        string name = column < Header.Count ? $"column '{Header[column]}'" : $"column {column + 1}";
        throw Error(column, cell.Length == 0 ? $"The cell in {name} is empty. Fill it in, or remove the row."
            : isNumber ? $"'{cell}' in {name} may have a decimal mark or a thousands separator. "
                + "Save the table with decimal points and without thousands separators."
            : $"'{cell[..Math.Min(cell.Length, 40)]}' in {name} is not a finite number. "
                + "Write it like 1234.5 or 1.2e-3: no unit, date or thousands separator.");
    }

    /// <summary>An exception that points to a cell of the current row, or of the header before the first row.</summary>
    /// <param name="column">The column, counted from 0.</param>
    /// <param name="message">What is wrong, and what to do.</param>
    public InputException Error(int column, string message) => new(
        message, path, Line, 1 + ((uint)column < row.Width ? row.Cells[column].Start : row.Text.Length), row.Text);

    /// <summary>Closes the file.</summary>
    public void Dispose() => reader.Dispose();

    private static bool IsComment(ReadOnlySpan<char> line) =>
        line is ['#' or '%' or '!', ..] or ['/', '/', ..] or ['"', '#', ..] or ['s', 'e', 'p', '=', _]
        && !line.StartsWith("#N/A") && !line.StartsWith("#DIV/0!") && !line.StartsWith("#VALUE!");

    private bool RepeatsHeader() =>
        row.Width == Header.Count && row[0] == Header[0] && row.Cells.Select(cell => cell.Text).SequenceEqual(Header);

    private List<(int Line, string Text)> ReadSample(out (int, string) commentAbove)
    {
        var sample = new List<(int Line, string Text)>();
        commentAbove = comment;
        int characters = 0;
        while (sample.Count < SampleLines && (characters < SampleCharacters || sample.Count < 3)
            && NextLine() is { } line)
        {
            commentAbove = sample.Count == 0 ? comment : commentAbove;
            sample.Add(line);
            characters += line.Text.Length;
        }

        return sample;
    }

    private (int Line, string Text)? NextLine()
    {
        while (reader.ReadLine() is { } text)
        {
            linesRead++;
            if (IsComment(text.AsSpan().Trim()))
            {
                comment = (linesRead, text);
            }
            else if (!string.IsNullOrWhiteSpace(text))
            {
                return (linesRead, text);
            }
        }

        return null;
    }
}
