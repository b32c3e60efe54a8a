namespace Stepwell.Text;

/// <summary>How a table is written, as far as its first lines show.</summary>
internal sealed class TableLayout
{
    private readonly bool hasDecimalComma;
    private readonly bool hasDecimalPoint;

    /// <param name="lines">The first lines, without blank ones and comments.</param>
    /// <param name="comment">The last comment above them, which may be the header.</param>
    public TableLayout(List<(int Line, string Text)> lines, (int Line, string Text) comment)
    {
        Delimiter = "\t;,| \n".MaxBy(delimiter => Fitness(Split(lines, delimiter), delimiter));
        if (Delimiter == ',' && IsOneColumnWithDecimalCommas(lines))
        {
            Delimiter = TableRow.None;
        }

        List<TableRow> rows = Split(lines, Delimiter);
        int first = FirstDataRow(rows);
        List<TableRow> data = rows[first..];
        FirstDataLine = data.Count > 0 ? data[0].Line : lines.Count > 0 ? lines[^1].Line + 1 : 0;
        int width = UsualWidth(data);
        Header = first > 0 ? FindHeader(rows[..first], data) : CommentAsHeader(comment, width);
        Width = Header?.Width ?? width;

        string[] numbers = [.. data.SelectMany(row => row.Cells, (_, cell) => cell.Text).Where(IsNumber)];
        hasDecimalComma = Array.Exists(numbers, cell => cell.Contains(',') && !LooksGrouped(cell, ','));
        hasDecimalPoint = Array.Exists(numbers, cell => cell.Contains('.') && !LooksGrouped(cell, '.'));
    }

    public char Delimiter { get; }

    public TableRow? Header { get; }

    public int Width { get; }

    public int FirstDataLine { get; }

    /// <summary>Whether the mark in a number such as 1,234 may as well set off thousands, in this table.</summary>
    public bool IsAmbiguous(string cell) =>
        (LooksGrouped(cell, '.') && hasDecimalComma)
        || (LooksGrouped(cell, ',') && (hasDecimalPoint || !(hasDecimalComma || Delimiter == ';')));

    private static bool IsNumber(string cell) => Numbers.TryParse(cell, out _);

    private static bool LooksGrouped(string cell, char mark) =>
        cell.AsSpan().TrimStart("+-−") is { Length: >= 5 and <= 7 } digits && digits[^4] == mark && digits[0] != '0'
        && !digits[^3..].ContainsAnyExceptInRange('0', '9');

    private static List<TableRow> Split(List<(int Line, string Text)> lines, char delimiter) =>
        [.. lines.Select(line => TableRow.Split(line.Line, line.Text, delimiter)).Where(row => row.Width > 0)];

    /// <summary>
    /// The right delimiter leaves the largest share of numbers; with none to go by, one that cuts at all.
    /// </summary>
    private static double Fitness(List<TableRow> rows, char delimiter) => rows.Sum(row =>
    {
        int filled = row.Cells.Count(cell => cell.Text.Length > 0);
        double share = row.Cells.Count(cell => IsNumber(cell.Text)) / (double)filled;
        bool cuts = row.Width > 1 || (delimiter != TableRow.Blanks && row.Text.Contains(delimiter));
        return cuts ? share + (delimiter == TableRow.Blanks ? 0 : 1e-3) : delimiter == TableRow.None ? share + 1e-6 : 0;
    });

    private static bool IsOneColumnWithDecimalCommas(List<(int Line, string Text)> lines) =>
        TableRow.Split(0, lines[0].Text, TableRow.Blanks).Width == 1
        && TableRow.Split(0, lines[0].Text, ',').Width == 1 && !IsNumber(lines[0].Text)
        && lines.Skip(1).All(line => IsNumber(line.Text));

    private static int UsualWidth(List<TableRow> rows) =>
        rows.Count == 0 ? 0 : rows.CountBy(row => row.Width).MaxBy(group => (group.Value, group.Key)).Key;

    /// <summary>A damaged row at the top counts as data, so that it is reported and not taken for a title.</summary>
    private static int FirstDataRow(List<TableRow> rows)
    {
        List<TableRow> numeric = rows.FindAll(row => row.Cells.Exists(cell => IsNumber(cell.Text)));
        int width = UsualWidth(numeric);
        int[] columns =
            [.. Enumerable.Range(0, width).Where(c => 2 * numeric.Count(r => r.IsNumber(c)) > numeric.Count)];
        int first = columns.Length == 0 ? -1 : rows.FindIndex(row => Array.TrueForAll(columns, row.IsNumber));
        if (first < 0)
        {
            first = numeric.Count > 0 ? rows.IndexOf(numeric[0]) : Math.Min(1, rows.Count);
        }

        while (first > 0 && LooksLikeData(rows[first - 1]))
        {
            first--;
        }

        return first;

        bool LooksLikeData(TableRow row) =>
            row.IsNumber(0) || (row.Width == width && Array.Exists(columns, row.IsNumber))
            || (first > 1 && rows[first - 2].Width == width && row.Width == width && row.Cells.TrueForAll(IsMissing));

        static bool IsMissing((string Text, int Start) cell) =>
            cell.Text.ToUpperInvariant() is "" or "NA" or "N/A" or "#N/A" or "NAN" or "NULL";
    }

    private TableRow? FindHeader(List<TableRow> above, List<TableRow> data)
    {
        bool lastHoldsUnits = above.Count > 1
            && above[^1].Cells.TrueForAll(c => c.Text is "" or "-" or ['(' or '[', ..]);
        TableRow row = above[lastHoldsUnits ? ^2 : ^1];
        int width = UsualWidth(data);
        bool fits = data.Count == 0 || row.Width == width || (Delimiter != TableRow.Blanks && row.Width > 1);
        return fits ? row : null;
    }

    private TableRow? CommentAsHeader((int Line, string Text) comment, int width)
    {
        TableRow row = TableRow.Split(comment.Line, comment.Text.TrimStart('#', '%', '/', '!', ' ', '\t'), Delimiter);
        return width > 0 && row.Width == width && !row.Cells.Exists(cell => IsNumber(cell.Text)) ? row : null;
    }
}
