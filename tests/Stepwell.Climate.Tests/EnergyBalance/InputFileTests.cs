using System.Text;
using CsCheck;

namespace Stepwell.Climate.Tests.EnergyBalance;

public sealed class InputFileTests : IDisposable
{
    private const string Map = "2 2 2 2\n1 5 5 1\n3 3 3 3\n";

    private readonly string path = Path.GetTempFileName();

    public void Dispose() => File.Delete(path);

    private string Saved(string text, Encoding encoding = null)
    {
        File.WriteAllText(path, text, encoding ?? new UTF8Encoding());
        return path;
    }

    [Theory]
    [InlineData(Map)]
    [InlineData("2222\n1681\n3333")]
    [InlineData("2222\r\n1551\r\n\r\n3333")]
    [InlineData("My world, 4 x 3\n# north\n2,2,2,2,\n1,5,5,1 # equator\n3,3,3,3\n")]
    [InlineData("2,0;2,0;2,0;2,0\n1,0;5,0;5,0;1,0\n3;3;3;3\n")]
    [InlineData("2.0e+00\t2.0e+00\t2.0e+00\t2.0e+00\n  1   5   5   1  \n3 3 3 3\n")]
    public void AGeographyIsReadAsPeopleSaveIt(string text)
    {
        Geography geography = Geography.Load(Saved(text, Encoding.Unicode));
        Assert.Equal("222215513333", string.Concat(Enumerable.Range(0, 12).Select(k => (int)geography[k / 4, k % 4])));
    }

    [Theory]
    [InlineData("2 2 2 2\n1 9 5 1\n3 3 3 3", 2, 3, "'9' is no surface code")]
    [InlineData("22x2\n1551\n3333", 1, 3, "'x' is no surface code")]
    [InlineData("2 2 2\n1 5 5 1\n3 3 3 3", 1, 6, "has 3 codes, but others have 4")]
    [InlineData("2,2,2,2\n1,,5,1\n3,3,3,3", 2, 7, "missing")]
    [InlineData("2222\n1551\n3133", 3, 2, "South Pole")]
    [InlineData("2222\n1551\n1551\n3333", 4, 1, "there must be 3 lines")]
    [InlineData("222222\n155111\n333333", 3, 0, "there must be 4 lines")]
    [InlineData("22222\n15511\n33333", 1, 1, "even number")]
    [InlineData("", 0, 0, "at least 3 lines")]
    public void ABadGeographyGetsItsLineColumnAndCause(string text, int line, int column, string cause)
    {
        InputException error = Assert.Throws<InputException>(() => Geography.Load(Saved(text)));
        Assert.Equal((line, column), (error.Line, error.Column));
        Assert.Contains(cause, error.Message);
    }

    [Theory]
    [InlineData("year,co2\n2002,330\n2000,310\n2001,320")]
    [InlineData("year,average\n2000,310\n2002,330")]
    [InlineData("ppm;Year\n310,0;2000\n330,0;2002")]
    [InlineData("# year mean unc\n2000 310 0.12\n2001 320 0.12\n2002 330 0.12")]
    [InlineData("2000.25 309\n2000.75 311\n2001.25 318\n2001.75 322\n2002.25 330\n2002.75 330\n2003.25 340")]
    public void ATableOfCo2GivesItsYears(string text)
    {
        Co2Series series = Co2Series.Load(Saved(text));
        Assert.Equal(2000, series.FirstYear);
        Assert.Equal([310, 320, 330], series.Values);
    }

    [Theory]
    [InlineData("# NOAA\n", "{0} {1} {2:F4} {3} 999 -1 -9.99 -0.99")]
    [InlineData("year,month,decimal date,average,deseasonalized\n", "{0},{1},{2:F4},{3},999")]
    [InlineData("", "{0} {1} 15 {2:F4} {3} 7")]
    [InlineData("year;month;ppm\n", "{0};{1};{3}")]
    public void MonthsAreAveragedOverWholeYears(string header, string format)
    {
        IEnumerable<string> rows = Enumerable.Range(10, 30).Select(k => string.Format(
            System.Globalization.CultureInfo.InvariantCulture, format, 1999 + (k / 12), 1 + (k % 12),
            1999 + ((k + 0.5) / 12), 300 + k));
        Co2Series series = Co2Series.Load(Saved(header + string.Join('\n', rows.Reverse())));
        Assert.Equal(2000, series.FirstYear);
        Assert.Equal([317.5, 329.5], series.Values);
        Assert.Equal(2, series.Remarks.Count);
    }

    [Theory]
    [InlineData("2000,310\n2001,0", "cannot be 0 ppm")]
    [InlineData("2000,310\n2001,\n2002,330", "empty")]
    [InlineData("2000,310\n2000,311", "comes twice")]
    [InlineData("2000,310\n2001,417000", "ppb")]
    [InlineData("2000,2\n2001,2.4", "yearly growth")]
    [InlineData("2000,0.0417", "per cent")]
    [InlineData("2000,4.17e-4", "mole fraction")]
    [InlineData("age_gas_calBP,co2_ppm\n137,280\n268,275", "holds ages")]
    [InlineData("Depth (m),Gas age (kyr),CO2\n100,1.2,280\n200,2.6,275", "holds ages")]
    [InlineData("137 280\n20000 190", "looks like an age")]
    [InlineData("310\n320", "first column")]
    [InlineData("year,co2", "no whole calendar year")]
    public void ABadRecordGetsItsCause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Co2Series.Load(Saved(text))).Message);

    [Fact]
    public void DamagedFilesAreReadOrRefusedWithTheirName() =>
        Gen.Select(Gen.Int[0, 22], Gen.Int[0, 3], Gen.String[Gen.Char["12359 ,;\n\t#.e-x\""], 0, 6]).Sample(
            (at, removed, inserted) =>
            {
                string Damaged(string text) =>
                    Saved(text.Remove(at, Math.Min(removed, text.Length - at)).Insert(at, inserted));
                Exception[] outcomes =
                [
                    Record.Exception(() => Geography.Load(Damaged(Map))),
                    Record.Exception(() => Co2Series.Load(Damaged("2000 1 310\n2000 7 320\n2001 1 330\n2001 7 331"))),
                ];
                Assert.All(outcomes, error =>
                    Assert.True(error is null || (error as InputException)?.File == path, $"{error}"));
            },
            seed: "0N0XIzNsQ0O2", iter: 1000, threads: 1);
}
