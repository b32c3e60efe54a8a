using System.Globalization;
using System.Text;
using CsCheck;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Foundation;

namespace Stepwell.Cli.Tests;

public sealed class OutputTests : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly Terminal terminal = new(Stream.Null, Stream.Null);

    public void Dispose()
    {
        scratch.Dispose();
        terminal.Dispose();
    }

    [Fact]
    public void NumbersReadBackToTheSameBits() =>
        Gen.Long.Select(BitConverter.Int64BitsToDouble).Where(double.IsFinite).Array[1, 20].Sample(
            row => Assert.Equal(row, Csv([], row).Trim().Split(',').Select(
                cell => double.Parse(cell, CultureInfo.InvariantCulture))),
            seed: "0N0XIzNsQ0O2");

    [Fact]
    public void NamesStayText() => Assert.Equal(
        "θ,\"w[1,2]\",\"a\"\"b\",'=1+1\n1,,,0.1\n",
        Csv(["θ", "w[1,2]", "a\"b", "=1+1"], [1, double.NaN, double.PositiveInfinity, 0.1]));

    [Fact]
    public void JsonHasNullForWhatIsNotFinite() => Assert.Equal(
        """{"limit":null,"values":[0.5,null]}""",
        string.Concat(Encoding.UTF8.GetString(Json.Object(json =>
        {
            json.Field("limit", double.PositiveInfinity);
            json.Field("values", [0.5, double.NaN]);
        })).Split()));

    [Fact]
    public void TheChecksumIsCrc32CHoweverTheBytesAreCut()
    {
        // The check value of CRC-32C.
        Assert.Equal(0xE3069283, Checksum.Of("123456789"u8));
        Assert.Equal(0xE3069283, Checksum.Of("456789"u8, Checksum.Of("123"u8)));
    }

    [Fact]
    public void CheckingAPathHarmsNothing()
    {
        OutputPath.Check("--out", scratch.Write("old.csv", "precious"), [".csv"]);
        OutputPath.Check("--out", scratch["new.csv"], [".csv"]);

        Assert.Equal([scratch["old.csv"]], Directory.GetFiles(scratch.Folder));
        Assert.Equal("precious", File.ReadAllText(scratch["old.csv"]));
    }

    [Fact]
    public void NetCdfGoesOnFromAMarkAndNcdumpReadsIt()
    {
        string path = scratch["field.nc"];
        OutputMark mark;
        using (OutputFile file = OutputFile.Create(path))
        {
            var writer = new NetCdfWriter(file, Layout());
            writer.Write(0).Write(1, 2, 3, 4, 5, 6).Write(-1).EndRecord();
            mark = file.Commit();
            writer.Write(99).Write(9, 9, 9, 9, 9, 9).Write(9).EndRecord();
            writer.Write(99).Write(9, 9, 9, 9, 9, 9).Write(9).EndRecord();
        }

        using (OutputFile file = OutputFile.Continue(path, terminal, mark))
        {
            new NetCdfWriter(file, Layout()).Write(0.5).Write(7, 8, 9, 10, 11, 12).Write(-2).EndRecord();
        }

        string dump = string.Concat(Tool.NcDump(path).Split());
        string[] expected =
        [
            "time=UNLIMITED;//(2currently)", "doubleθ(time,z,x);", "θ:units=\"K\";", "θ:valid_min=-3.;",
            ":Conventions=\"CF-1.8\";", "time=0,0.5;", "x=10,20,30;", "depth=4,5,6;",
            "θ=1,2,3,4,5,6,7,8,9,10,11,12;", "x_2=-1,-2;",
        ];
        Assert.All(expected, part => Assert.Contains(part, dump));
    }

    [Theory]
    [InlineData("u[1,2]", "u_1_2")]
    [InlineData("a/b c", "a_b_c")]
    [InlineData("_hidden", "v_hidden")]
    [InlineData("2x", "v2x")]
    public void NetCdfNamesAreLegal(string name, string legal) =>
        Assert.Equal(legal, new NetCdfLayout("").AddCoordinate(name, [1]).Name);

    [Theory]
    [InlineData(0.00123456, "0.001235")]
    [InlineData(123456, "123500")]
    [InlineData(-1.5e-7, "-1.5e-7")]
    [InlineData(3e7, "3e7")]
    public void PeopleGetFourDigits(double value, string text) => Assert.Equal(text, Wording.Number(value));

    [Fact]
    public void TablesAlignNumbersRightAndWrapOnlyOnANarrowScreen()
    {
        Table table = new Table("name", "order").Add("u[i] with a long name", 5).Add("b", null);

        Assert.Equal(
            """
            name                   order
            ─────────────────────  ─────
            u[i] with a long name      5
            b                          -
            """.ReplaceLineEndings("\n"),
            table.Render(screenWidth: 80));
        Assert.Contains("u[i]", table.Render(screenWidth: 20));
        Assert.All(table.Render(screenWidth: 20).Split('\n'), line => Assert.InRange(line.TrimEnd().Length, 1, 20));
    }

    private static NetCdfLayout Layout()
    {
        var layout = new NetCdfLayout("A field");
        NetCdfDimension time = layout.AddTime("time", ("units", "s"));
        NetCdfDimension z = layout.AddCoordinate("z", [1, 2], ("units", "m"));
        NetCdfDimension x = layout.AddCoordinate("x", [10, 20, 30], ("units", "m"));
        layout.AddRecorded("θ", [time, z, x], ("units", "K"), ("valid_min", -3));
        layout.AddFixed("depth", [x], [4, 5, 6]);
        layout.AddRecorded("x", [time]);
        return layout;
    }

    private static string Csv(string[] header, double[] row)
    {
        var bytes = new MemoryStream();
        using var terminal = new Terminal(bytes, Stream.Null);
        using (OutputFile file = OutputFile.Create(null, terminal))
        {
            new CsvWriter(file, header).Write(row).EndRow();
        }

        return Encoding.UTF8.GetString(bytes.ToArray());
    }
}
