using Spectre.Console;

namespace Stepwell.Cli.Shell;

/// <summary>
/// A table for people to read. Without headers it is a list of names and values. Columns of numbers align right.
/// </summary>
internal sealed class Table(params string[] headers)
{
    private const string Gap = "  ";

    private readonly List<string[]> addedRows = headers.Length > 0 ? [headers] : [];

    /// <summary>Adds a row. Numbers are rounded, truth reads yes or no, and null is a dash.</summary>
    public Table Add(params object?[] cells)
    {
        addedRows.Add(Array.ConvertAll(cells, cell => cell switch
        {
            null => "-",
            double number => Wording.Number(number),
            bool truth => truth ? "yes" : "no",
            _ => cell.ToString() ?? "",
        }));
        return this;
    }

    /// <summary>One line a row, unless that is too wide for the screen: then long cells are wrapped.</summary>
    public string Render(int? screenWidth = null)
    {
        int columns = addedRows.Aggregate(0, (most, row) => Math.Max(most, row.Length));
        string[][] rows =
            [.. addedRows.Select(row => row.Concat(Enumerable.Repeat("", columns - row.Length)).ToArray())];
        int[] widths = [.. Enumerable.Range(0, columns).Select(column => rows.Max(row => row[column].Length))];
        bool[] numeric = [.. Enumerable.Range(0, columns).Select(column => IsNumeric(rows, column))];
        if (widths.Sum() + (Gap.Length * (columns - 1)) > screenWidth)
        {
            return Wrap(rows, numeric, screenWidth.Value);
        }

        string Pad(string cell, int column) =>
            numeric[column] ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column]);

        List<string> lines = [.. rows.Select(row => string.Join(Gap, row.Select(Pad)).TrimEnd())];
        if (headers.Length > 0)
        {
            lines.Insert(1, string.Join(Gap, widths.Select(width => new string('─', width))));
        }

        return string.Join('\n', lines);
    }

    private static string Wrap(string[][] rows, bool[] numeric, int width)
    {
        var grid = new Grid();
        foreach (bool isNumeric in numeric)
        {
            grid.AddColumn(new GridColumn { Alignment = isNumeric ? Justify.Right : Justify.Left });
        }

        foreach (string[] row in rows)
        {
            grid.AddRow(Array.ConvertAll(row, Markup.Escape));
        }

        using var text = new StringWriter();
        IAnsiConsole page = AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(text), Ansi = AnsiSupport.No });
        page.Profile.Width = width;
        page.Write(grid);
        return string.Join('\n', text.ToString().TrimEnd().Split('\n').Select(line => line.TrimEnd()));
    }

    private bool IsNumeric(string[][] rows, int column) =>
        headers.Length > 0
        && rows.Skip(1).All(row => row[column] is "" or "-" or "∞" or "-∞" || double.TryParse(row[column], out _));
}
