using System.Globalization;

namespace Stepwell.Text;

/// <summary>Reads and writes numbers in the same way in every locale.</summary>
internal static class Numbers
{
    public const int LongestNumber = 2000;

    /// <summary>
    /// Reads a finite number, also with a decimal comma, a typographic minus or Fortran's exponent D.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        value = double.NaN;
        if (text.Length > LongestNumber)
        {
            return false;
        }

        Span<char> plain = stackalloc char[text.Length];
        for (int i = 0; i < text.Length; i++)
        {
            plain[i] = text[i] switch
            {
                ',' when i + 1 < text.Length => '.',
                'd' or 'D' => 'e',
                var other => Typography.Plain(other),
            };
        }

        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
    }

    public static string Show(double value) => value.ToString(CultureInfo.InvariantCulture);
}
