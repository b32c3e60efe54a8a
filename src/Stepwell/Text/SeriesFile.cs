namespace Stepwell.Text;

/// <summary>Reads the times and one column of values from a table.</summary>
internal static class SeriesFile
{
    /// <summary>The points in the order of the file. A row that repeats another counts once.</summary>
    public static (double[] Times, double[] Values) Read(string path, string? columnName)
    {
        using var table = new TableReader(path);
        int column = FindColumn(table, columnName);
        var points = new Dictionary<double, double>();
        while (table.Read())
        {
            (double time, double value) = (table.Number(0), table.Number(column));
            if (!points.TryAdd(time, value) && points[time] != value)
            {
                throw table.Error(0, $"The time {table.Text(0)} comes twice, with the values "
                    + $"{Numbers.Show(points[time])} and {Numbers.Show(value)}. Keep one; for steps, use 'hold'.");
            }

            if (points.Count > Limits.SeriesRows)
            {
                throw table.Error(0, Limits.Exceeded("The series", Limits.SeriesRows, "rows"));
            }
        }

        return ([.. points.Keys], [.. points.Values]);
    }

    private static bool NamesTime(string header) => header is "t" or "T" or "s" or "h" || Array.Exists(
        ["time", "sec", "min", "hour", "day", "week", "month", "year", "date"],
        word => header.Contains(word, StringComparison.OrdinalIgnoreCase));

    private static int FindColumn(TableReader table, string? name)
    {
        if (table.ColumnCount < 2)
        {
            throw table.Error(0, "A series needs two columns of numbers, the time and the value, with commas, "
                + "semicolons, tabs or blanks between them.");
        }

        if (table.Header is ["", ..])
        {
            throw table.Error(0, "The first column is read as the time, but it has no name, as if it held row numbers. "
                + "Name it or remove it.");
        }

        string? time = table.Header.FirstOrDefault(other => other != name && other is "t" or "time" or "Time");
        if (time is not null && table.Header[0] is var first && !NamesTime(first))
        {
            throw table.Error(0, $"The first column is read as the time, but it is '{first}'. Put '{time}' first, or "
                + "call the first column 'time'.");
        }

        int column = name is null ? 1 : table.IndexOf(name.Trim());
        string known = table.Header.Count == 0
            ? " The table has no header."
            : $" The columns are {string.Join(", ", table.Header.Take(20))}.";
        return column >= 0
            ? column
            : throw table.Error(0, $"There is no column '{name}'.{Spelling.Suggest(name!, table.Header, known)}");
    }
}
