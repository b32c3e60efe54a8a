using System.Text;

namespace Stepwell.Tests.Text;

public sealed class TableReaderTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("t,CO2|0,1.5|2,-3")]
    [InlineData("t;co2|0;1,5|2;-3")]
    [InlineData("sep=;|t;co2;|0;1.5;|;;|2;-3;")]
    [InlineData("t\tco2|0\t1,5|2\t−3")]
    [InlineData("  t   co2|  0   1.5 # first|  2  -3D0")]
    [InlineData("t co2|0 1,5|2 -3")]
    [InlineData("\"t\", \"co2\"|\"0\", \"1,5\"|2, -3")]
    [InlineData("# about|Mauna Loa, 2020||t,co2||0,1.5|% gap|,|2,-3|")]
    [InlineData("Measured in 2020|t co2|0 1.5|2 -3")]
    [InlineData("Station 5;;|t;co2|(s);(ppm)|0;1,5|t;co2|2;-3")]
    [InlineData("# t co2|0 1.5|2 -3")]
    public void LayoutsGiveTheSameNumbers(string lines)
    {
        using var table = new TableReader(folder.Write("t.csv", lines.Replace('|', '\n')));
        Assert.Equal(1, table.IndexOf("co2"));
        Assert.Equal([[0, 1.5], [2, -3]], Rows(table));
    }

    [Theory]
    [InlineData("0,1.5|2,-3")]
    [InlineData("A title|0,1.5|2,-3")]
    [InlineData("Data|0,1.5|2,-3")]
    public void AHeaderIsNotNeeded(string lines)
    {
        using var table = new TableReader(folder.Write("t.csv", lines.Replace('|', '\n')));
        Assert.Empty(table.Header);
        Assert.Equal([[0, 1.5], [2, -3]], Rows(table));
    }

    [Theory]
    [InlineData("k|1.5|2")]
    [InlineData("k|1,5|2")]
    [InlineData("w[1,2]|1.5|2")]
    public void OneColumnIsATable(string lines)
    {
        using var table = new TableReader(folder.Write("t.csv", lines.Replace('|', '\n')));
        Assert.Equal([lines.Split('|')[0]], table.Header);
        Assert.Equal([[1.5], [2]], Rows(table));
    }

    [Theory]
    [InlineData("t,x|0,1|1,|2,3", 3, "empty")]
    [InlineData("t,x|0,|1,2|2,3", 2, "empty")]
    [InlineData("t,x|,1|1,2|2,3", 2, "empty")]
    [InlineData("t,x|NA,NA|1,2|2,3", 2, "'NA'")]
    [InlineData("0,oops|1,2|2,3", 1, "'oops'")]
    [InlineData("t,x|0,1|1,NaN", 3, "not a finite number")]
    [InlineData("t x y|0 1 2|1 3|2 3 4", 3, "2 cells")]
    [InlineData("t,x|0,1,5|1,2,5", 2, "decimal commas")]
    [InlineData("t\tx|0\t1,234|1\t2", 2, "thousands")]
    [InlineData("t;x|0,5;1.234|1;2", 2, "thousands")]
    [InlineData("t,x|2020-01-01,1|2020-01-02,2", 2, "date")]
    public void WhatIsMissingOrAmbiguousIsRefused(string lines, int line, string cause)
    {
        using var table = new TableReader(folder.Write("t.csv", lines.Replace('|', '\n')));
        var error = Assert.Throws<InputException>(() => Rows(table));
        Assert.Contains(cause, error.Message);
        Assert.Equal(line, error.Line);
    }

    [Fact]
    public void EncodingsAndLineEndsGiveTheSameText()
    {
        // Long enough for characters and line ends to straddle the blocks that are read.
        string text = string.Concat(Enumerable.Repeat("é – µ\n\n", 5000));
        Encoding[] encodings = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32];
        foreach (string saved in new[] { "\n", "\r\n", "\r" }.Select(text.ReplaceLineEndings))
        {
            List<byte[]> files = [Encoding.Latin1.GetBytes(saved.Replace('–', '\x96'))];
            files.AddRange(encodings.SelectMany(e => new[] { e.GetBytes(saved), e.GetBytes('\uFEFF' + saved) }));
            Assert.All(files, bytes => Assert.Equal(text, TextFile.Read(folder.Write("t.txt", bytes))));
        }
    }

    [Fact]
    public void WhatIsNotTextIsNamed()
    {
        string path = folder.Write("book.xlsx", [0x50, 0x4B, 3, 4, 20, 0, 6, 9, 8, 7, 1, 2]);
        Assert.Contains("not a text file", Assert.Throws<InputException>(() => TextFile.Read(path)).Message);
        Assert.Contains("no such file", Assert.Throws<InputException>(() => TextFile.Read(path + "x")).Message);
        Assert.Contains(
            "folder", Assert.Throws<InputException>(() => TextFile.Read(Path.GetDirectoryName(path))).Message);
    }

    private static List<double[]> Rows(TableReader table)
    {
        var rows = new List<double[]>();
        while (table.Read())
        {
            rows.Add([.. Enumerable.Range(0, table.ColumnCount).Select(table.Number)]);
        }

        return rows;
    }
}
