using System.Globalization;

namespace Stepwell.Climate.EnergyBalance;

/// <summary>
/// Reads both forms of geography file: codes with separators between them, and codes packed digit by digit.
/// </summary>
internal sealed class GeographyFile(string path)
{
    private const string Codes = "The codes are 1 (land), 2 (sea ice), 3 (snow), 4 (lake) and 5 to 8 (ocean).";

    private readonly List<Surface> surfaces = [];
    private Line last = new(0, "", []);
    private int rows, columns;

    public static Geography ReadEmbedded(string name)
    {
        using var reader = new StreamReader(typeof(GeographyFile).Assembly.GetManifestResourceStream(name)!);
        return Read(reader.ReadToEnd().Split('\n'), name);
    }

    public static Geography Read(IEnumerable<string> lines, string path)
    {
        var file = new GeographyFile(path);
        List<Line> first = [];
        int number = 0;
        foreach (string text in lines)
        {
            var line = new Line(++number, text, Cut(text));
            if (line.Cells.Count == 0 || (first.Count == 0 && IsTitle(text)))
            {
                continue;
            }

            // The length of a row is taken from three lines, so that a damaged first one gets the blame.
            if (first.Count == Geography.FewestRows)
            {
                file.AddRow(line);
            }
            else if ((first = [.. first, line]).Count == Geography.FewestRows)
            {
                file.columns = first.Select(row => row.Cells.Count).Order().ElementAt(1);
                first.ForEach(file.AddRow);
            }
        }

        return file.Finish();
    }

    private static bool IsSeparator(char c) => char.IsWhiteSpace(c) || c is ',' or ';' or '|' or '"' or '\u200B';

    private static bool IsTitle(string text) =>
        text.Count(c => char.IsLetter(c) && c is not ('e' or 'E')) > text.Count(char.IsAsciiDigit) / 4 + 1;

    /// <summary>Where the codes of a line stand, up to a comment.</summary>
    private static List<Range> Cut(string text)
    {
        int end = text.AsSpan().IndexOfAny("#%!`") is >= 0 and int comment ? comment : text.Length;
        bool hasDecimalCommas = text.AsSpan(0, end).TrimEnd().ContainsAny(';', '\t');
        List<Range> words = [];
        for (int i = 0, start = 0; i <= end; i++)
        {
            if (i == end || (IsSeparator(text[i]) && !(hasDecimalCommas && text[i] == ',')))
            {
                words.AddRange(i > start ? [start..i] : []);
                start = i + 1;
            }
        }

        return words is [Range packed]
            ? [.. Enumerable.Range(packed.Start.Value, packed.End.Value - packed.Start.Value).Select(i => i..(i + 1))]
            : words;
    }

    private void AddRow(Line line)
    {
        if (columns % 2 != 0 || columns < 2 * (Geography.FewestRows - 1) || columns > 2 * (Geography.MostRows - 1))
        {
            line.Cells.ForEach(cell => Parse(line, cell));
            throw Error(line, 0, $"The lines have {columns} codes. A geography needs an even number, from 4 to "
                + $"{2 * (Geography.MostRows - 1)}, with no row labels and with 180° written once.");
        }

        foreach (Range cell in line.Cells)
        {
            surfaces.Add(Parse(line, cell));
        }

        if (line.Cells.Count != columns)
        {
            int count = line.Cells.Count;
            throw Error(line, Math.Min(columns, count), $"This line has {count} codes, but others have {columns}. "
                + "Look for a code that is missing or doubled.");
        }

        if (++rows > (columns / 2) + 1)
        {
            throw Error(line, 0, $"This is one line too many. {Shape()}");
        }

        last = line;
        if (rows == 1)
        {
            RequireOnePoint("North");
        }
    }

    private Geography Finish()
    {
        if (rows == 0)
        {
            throw new InputException($"A geography needs at least 3 lines of 4 codes each. {Codes}", path);
        }

        if (rows != (columns / 2) + 1)
        {
            throw new InputException($"The file ends after {rows} lines of codes. {Shape()}", path, last.Number);
        }

        RequireOnePoint("South");
        return new Geography(rows, [.. surfaces]);
    }

    private string Shape() => $"With {columns} codes in a line there must be {(columns / 2) + 1} lines, from pole to "
        + "pole, since the spacing is the same in both directions.";

    private Surface Parse(Line line, Range cell)
    {
        ReadOnlySpan<char> word = line.Text.AsSpan(cell);
        double code = word is [char digit] ? digit - '0'
            : double.TryParse(word.ToString().Replace(',', '.'), CultureInfo.InvariantCulture, out code) ? code
            : 0;

        // Zhuang, North and Stevens number the oceans from 5 to 8.
        return code is >= 1 and <= 8 && double.IsInteger(code) ? (Surface)Math.Min((int)code, 5) : throw Error(
            line, line.Cells.IndexOf(cell), $"'{word[..Math.Min(word.Length, 20)]}' is no surface code. {Codes}");
    }

    private void RequireOnePoint(string pole)
    {
        Surface first = surfaces[^columns];
        if (surfaces[^columns..].FindIndex(surface => surface != first) is >= 0 and int odd)
        {
            throw Error(last, odd, $"This line is the {pole} Pole, which is one point, but it starts with "
                + $"{(int)first} and has {(int)surfaces[^(columns - odd)]} here. Give the whole line one code.");
        }
    }

    private InputException Error(Line line, int cell, string message)
    {
        Index place = cell < line.Cells.Count ? line.Cells[cell].Start : line.Cells[^1].End;
        return new(message, path, line.Number, place.Value + 1, line.Text);
    }

    private sealed record Line(int Number, string Text, List<Range> Cells);
}
