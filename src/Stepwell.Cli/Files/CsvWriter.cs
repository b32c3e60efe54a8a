using System.Buffers;
using System.Globalization;
using System.Text;

namespace Stepwell.Cli.Files;

/// <summary>Streams CSV whose numbers read back to the same bits. One that is not finite is left out.</summary>
internal sealed class CsvWriter
{
    private const int LongestNumber = 32;

    private readonly OutputFile file;
    private bool rowHasCells;

    /// <summary>Writes the header, unless the file goes on from a checkpoint.</summary>
    public CsvWriter(OutputFile file, IEnumerable<string> header)
    {
        this.file = file;
        if (!file.IsContinued)
        {
            foreach (string name in header)
            {
                Write(name);
            }

            EndRow();
        }
    }

    public CsvWriter Write(double value)
    {
        StartCell();
        if (double.IsFinite(value))
        {
            value.TryFormat(file.Buffer.GetSpan(LongestNumber), out int length, default, CultureInfo.InvariantCulture);
            file.Buffer.Advance(length);
        }

        return this;
    }

    public CsvWriter Write(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            Write(value);
        }

        return this;
    }

    /// <summary>Writes text. A leading apostrophe keeps a spreadsheet from running it as a formula.</summary>
    public CsvWriter Write(string text)
    {
        StartCell();
        string cell = text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? "'" + text : text;
        if (cell.AsSpan().ContainsAny(",\"\r\n"))
        {
            cell = $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        }

        Encoding.UTF8.GetBytes(cell, file.Buffer);
        return this;
    }

    public void EndRow()
    {
        file.Buffer.Write("\n"u8);
        rowHasCells = false;
        file.EndRow();
    }

    private void StartCell()
    {
        if (rowHasCells)
        {
            file.Buffer.Write(","u8);
        }

        rowHasCells = true;
    }
}
