using System.Globalization;
using System.Text;

namespace Stepwell.Cli.Shell;

/// <summary>Numbers and names as people read them. Data is never rounded like this.</summary>
internal static class Wording
{
    /// <summary>A number to a few significant digits: 0.00123, 4500, 1.5e-7.</summary>
    public static string Number(double value, int digits = 4)
    {
        if (!double.IsFinite(value))
        {
            return double.IsNaN(value) ? "-" : value > 0 ? "∞" : "-∞";
        }

        string decimals = new('#', digits - 1);
        string scientific = value.ToString($"0.{decimals}e0", CultureInfo.InvariantCulture);
        return Math.Abs(value) is 0 or (>= 1e-3 and < 1e6)
            ? (double.Parse(scientific, CultureInfo.InvariantCulture) + 0.0).ToString(CultureInfo.InvariantCulture)
            : scientific;
    }

    /// <summary>A time on the clock: 40 µs, 1.25 s, 3.5 min.</summary>
    public static string Duration(double seconds) => seconds switch
    {
        < 1e-3 => $"{Number(seconds * 1e6, 3)} µs",
        < 1 => $"{Number(seconds * 1e3, 3)} ms",
        < 120 => $"{Number(seconds, 3)} s",
        < 7200 => $"{Number(seconds / 60, 3)} min",
        _ => $"{Number(seconds / 3600, 3)} h",
    };

    /// <summary>"1 step", "1,200 steps".</summary>
    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>GravityWave becomes gravity-wave.</summary>
    public static string Hyphenate(string name)
    {
        var text = new StringBuilder();
        foreach (char letter in name)
        {
            text.Append(char.IsUpper(letter) && text.Length > 0 ? "-" : "").Append(char.ToLowerInvariant(letter));
        }

        return text.ToString();
    }
}
