using Stepwell.Methods;

namespace Stepwell.Analysis;

/// <summary>Rows of coefficients with a label before each, in the layout of Butcher's tableau.</summary>
/// <param name="heading">A line above the grid, or null.</param>
/// <param name="above">The rows above the rule.</param>
/// <param name="below">The rows below it. With none there is no rule.</param>
internal sealed class CoefficientGrid(
    string? heading,
    (string Label, Coefficient[] Entries)[] above,
    params (string Label, Coefficient[] Entries)[] below)
{
    private const string Gap = "  ";

    public bool IsExact => above.Concat(below).SelectMany(row => row.Entries).All(EntryText.IsExact);

    /// <summary>A matrix with its rows' labels. Zeros above the diagonal that end a row are left out.</summary>
    public static (string, Coefficient[])[] Rows(Coefficient[][] matrix, Func<int, string> label) =>
    [
        .. matrix.Select((row, i) =>
            (label(i), row[..Math.Max(i, 1 + Array.FindLastIndex(row, entry => entry.Value != 0))])),
    ];

    /// <summary>Columns that do not fit into the width go on in another grid below.</summary>
    public IEnumerable<string> Lines(int width)
    {
        (string Label, string[] Cells)[] rows =
            [.. above.Concat(below).Select(row => (row.Label, Array.ConvertAll(row.Entries, Cell)))];
        int labels = rows.Max(row => row.Label.Length);
        int[] widths = [.. Enumerable.Range(0, rows.Max(row => row.Cells.Length))
            .Select(j => rows.Max(row => row.Cells.ElementAtOrDefault(j)?.Length ?? 0))];
        List<string> lines = heading is null ? [] : [heading];
        for (int first = 0, count; first < widths.Length; first += count)
        {
            int Length(int columns) => widths.Skip(first).Take(columns).Sum(cell => cell + Gap.Length);

            count = Enumerable.Range(1, widths.Length - first).LastOrDefault(n => labels + 2 + Length(n) <= width, 1);
            lines.AddRange(first == 0 ? [] : [$"from column {first + 1} on"]);
            string rule = $"{new string('─', labels + 1)}┼{new string('─', Length(count))}";
            foreach ((int i, (string label, string[] cells)) in rows.Index())
            {
                lines.AddRange(i == above.Length ? [rule] : []);
                IEnumerable<string> shown =
                    cells.Zip(widths, (cell, room) => cell.PadRight(room)).Skip(first).Take(count);
                lines.Add($"{label.PadLeft(labels)} │ {string.Join(Gap, shown)}".TrimEnd());
            }
        }

        return lines;
    }

    /// <summary>With room for a sign, so that the digits line up.</summary>
    private static string Cell(Coefficient entry) =>
        EntryText.Short(entry) is var text && text[0] == '-' ? text : " " + text;
}
