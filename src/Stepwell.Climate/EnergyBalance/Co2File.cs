using System.Text.RegularExpressions;
using static System.FormattableString;

namespace Stepwell.Climate.EnergyBalance;

/// <summary>Reads a record of CO2, and makes calendar years of it.</summary>
internal static partial class Co2File
{
    private const int MostYears = 1_000_000;

    // The air has held from 170 to a few thousand ppm since there were plants. These bounds leave room for experiments,
    // and lie between that and the same record as a yearly growth, of up to 4 ppm, or in ppb.
    private const double LeastPpm = 10, MostPpm = 100_000;

    // Published scenarios end by the first year, and their longest extensions by the second. Ice cores go far beyond.
    private const int LastUsualYear = 3000, LastYear = 10_000;

    private const string CountForwards = "Ages run backwards. Give calendar years: for an age in years before "
        + "present, that is 1950 less the age.";

    public static Co2Series Read(string path)
    {
        SortedDictionary<double, double> points = ReadPoints(path);
        List<IGrouping<int, double>> years =
            [.. points.GroupBy(point => (int)Math.Floor(point.Key), point => point.Value)];
        List<string> remarks = [];
        int fullCount = ValuesInAFullYear([.. points.Keys]);
        foreach (Index end in (Index[])[0, ^1])
        {
            if (years.Count > 0 && years[end].Count() < fullCount)
            {
                remarks.Add(Invariant($"{years[end].Key} is incomplete, and is left out."));
                years.RemoveAt(end.GetOffset(years.Count));
            }
        }

        if (years.Count == 0)
        {
            throw new InputException("There is no whole calendar year in this record of CO2.", path);
        }

        if (years.FindAll(year => year.Count() < fullCount) is [var first, ..] gappy)
        {
            remarks.Add(Invariant($"Years with gaps, averaged as they are: {gappy.Count}, first {first.Key}."));
        }

        if (years[^1].Key > LastUsualYear)
        {
            remarks.Add(
                Invariant($"It runs forwards to the year {years[^1].Key}. Are its times ages? {CountForwards}"));
        }

        List<double> means = FillGaps(years);
        if (means.Count > years.Count)
        {
            remarks.Add(Invariant($"Years with no value, interpolated linearly: {means.Count - years.Count}."));
        }

        return new Co2Series(years[0].Key, means) { Remarks = remarks };
    }

    private static SortedDictionary<double, double> ReadPoints(string path)
    {
        using var table = new TableReader(path);
        SortedDictionary<double, double> points = [];
        Layout? layout = null;
        while (table.Read())
        {
            layout ??= Layout.Of(table);
            (double time, double ppm) = (layout.Time(table), table.Number(layout.Value));
            if (ppm is -99.99 or -999.99)
            {
                // NOAA's marks for a missing value.
                continue;
            }

            if (ppm <= 0)
            {
                throw table.Error(layout.Value, Invariant($"CO2 cannot be {ppm} ppm. Remove a row that has no value."));
            }

            if (ppm is < LeastPpm or > MostPpm)
            {
                throw table.Error(layout.Value, OtherUnit(ppm));
            }

            if (!points.TryAdd(time, ppm) && points[time] != ppm)
            {
                throw table.Error(0, Invariant($"This time comes twice, with {points[time]} and {ppm} ppm. Keep one."));
            }
        }

        return points;
    }

    private static string OtherUnit(double value) =>
        Invariant($"{value} cannot be the air's CO2 in ppm: a record may have from {LeastPpm} to {MostPpm}. ")
        + value switch
        {
            > MostPpm => "If it is in ppb, divide by 1000; if not, look for a lost decimal point.",
            < 0.005 => "If it is a mole fraction, multiply by a million.",
            < 0.1 => "If it is in per cent, multiply by 10000.",
            _ => "It may be a yearly growth, an uncertainty or a multiple. Give the concentration itself.",
        };

    [GeneratedRegex(
        @"(?<![a-z])((gas|ice)?ages?|(cal|k?yrs?|ka)?bp|b2k|[km](a|yrs?)|ago|before)(?![a-z])",
        RegexOptions.IgnoreCase)]
    private static partial Regex AgeWord();

    /// <summary>A year may lack a few of its weeks or days, but none of its months.</summary>
    private static int ValuesInAFullYear(double[] times)
    {
        double[] gaps = [.. times.Skip(1).Zip(times, (later, earlier) => later - earlier).Order()];
        double perYear = gaps.Length == 0 ? 1 : Math.Round(1 / gaps[gaps.Length / 2]);
        return (int)Math.Min(perYear <= 12 ? perYear : Math.Max(12, 0.75 * perYear), int.MaxValue);
    }

    private static List<double> FillGaps(List<IGrouping<int, double>> years)
    {
        List<double> means = [years[0].Average()];
        for (int k = 1; k < years.Count; k++)
        {
            (double from, double to, int span) = (means[^1], years[k].Average(), years[k].Key - years[k - 1].Key);
            means.AddRange(Enumerable.Range(1, span).Select(year => double.Lerp(from, to, (double)year / span)));
        }

        return means;
    }

    /// <summary>The columns that hold the time in years, the month if that is apart from it, and the value.</summary>
    private sealed record Layout(int Year, int? Month, int Value)
    {
        public static Layout Of(TableReader table)
        {
            int columns = table.ColumnCount;
            if (columns < 2 || table.Header is ["", ..])
            {
                throw table.Error(
                    0, "A record of CO2 needs the time in years in its first column, and ppm in the second.");
            }

            // Ages in a later column are not read, and do no harm.
            int ages = table.Header.Take(2).ToList().FindIndex(AgeWord().IsMatch);
            if (ages >= 0)
            {
                throw table.Error(ages, $"The column '{table.Header[ages]}' holds ages, not years. {CountForwards}");
            }

            bool IsTime(int column) => column < table.Header.Count
                && table.Header[column].ToUpperInvariant() is "YEAR" or "TIME" or "T" or "DATE";
            bool IsDecimalDate(int column) =>
                column + 1 < columns && Math.Floor(table.Number(column)) == table.Number(0);

            bool hasMonth = columns > 2 && table.Number(1) is >= 1 and <= 12 and var month && double.IsInteger(month);
            return columns == 2 && IsTime(1) && !IsTime(0) ? new(Year: 1, null, Value: 0)
                : !hasMonth && (columns <= 3 || table.Header.Count > 0) ? new(Year: 0, null, Value: 1)
                : hasMonth && IsDecimalDate(2) ? new(Year: 0, Month: 1, Value: 3)
                : hasMonth && IsDecimalDate(3) ? new(Year: 3, null, Value: 4)
                : hasMonth && table.Number(2) > 31 ? new(Year: 0, Month: 1, Value: 2)
                : throw table.Error(
                    1, "These columns are in none of NOAA's layouts. Keep two: the time in years, and ppm.");
        }

        public double Time(TableReader table)
        {
            double year = table.Number(Year), month = Month is int column ? table.Number(column) : 1;
            return year is > LastYear and <= MostYears
                ? throw table.Error(Year, Invariant($"{year} is beyond the year {LastYear}, and looks like an age. ")
                    + $"{CountForwards} A date is written as in 1990.5.")
                : Math.Abs(year) > MostYears
                ? throw table.Error(Year, $"A year must lie within ±{MostYears}. Write a date as in 1990.5.")
                : Month is not null && !(double.IsInteger(year) && double.IsInteger(month) && month is >= 1 and <= 12)
                ? throw table.Error(Month.Value, "Expected a whole year, and a month from 1 to 12.")
                : year + ((month - 1) / 12);
        }
    }
}
