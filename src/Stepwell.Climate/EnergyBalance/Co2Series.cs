using Stepwell.Climate.EnergyBalance;

namespace Stepwell.Climate;

/// <summary>The mean CO2 of successive calendar years.</summary>
public sealed class Co2Series
{
    /// <summary>Makes a series from its values.</summary>
    /// <param name="firstYear">The year of the first value.</param>
    /// <param name="values">One for each year, in ppm.</param>
    public Co2Series(int firstYear, IEnumerable<double> values)
    {
        (FirstYear, Values) = (firstYear, [.. values]);
        if (Values.Count == 0 || !Values.All(IsPossible))
        {
            throw new ArgumentException("A series needs values above 0 and of at most a million ppm.", nameof(values));
        }
    }

    /// <summary>The year of the first value.</summary>
    public int FirstYear { get; }

    /// <summary>In ppm.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>What was done about gaps in the file that it was read from.</summary>
    public IReadOnlyList<string> Remarks { get; internal init; } = [];

    /// <summary>
    /// Reads NOAA's yearly, monthly, weekly or daily means, or a table of times in years and values in ppm. The values
    /// of each calendar year are averaged. An incomplete year at either end is left out, and a year with no value is
    /// interpolated.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <exception cref="InputException">The file cannot be read, or has a mistake.</exception>
    public static Co2Series Load(string path) => Co2File.Read(path);

    internal static bool IsPossible(double ppm) => ppm is > 0 and <= 1e6;
}
