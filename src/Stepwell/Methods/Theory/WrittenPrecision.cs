using System.Globalization;
using System.Numerics;

namespace Stepwell.Methods;

/// <summary>
/// Evaluates an entry without rounding, and judges from the way it is written how well it is known. Short numbers are
/// exact. Long decimals, and the long fractions in which some authors publish irrational numbers, are roundings.
/// </summary>
internal static class WrittenPrecision
{
    private const int FewestRoundedDigits = 8;
    private const int FewestDigitsOfADouble = 14;
    private const int MostDigitsOfADouble = 24;

    // A table computed in doubles is off by more than its last digit.
    private const double RelativeErrorOfDoubles = 2e-14;
    private const double AbsoluteErrorOfDoubles = 2e-16;

    public static Ball Evaluate(Coefficient entry)
    {
        if (entry.Digits is { } digits)
        {
            return Number(digits, entry);
        }

        Ball left = Evaluate(entry.Left!), right = Evaluate(entry.Right!);
        return entry.Operation switch
        {
            '+' => left + right,
            '-' => left - right,
            '*' => left * right,
            '/' when entry is { Left.Digits: not null, Right.Digits: not null } => Fraction(left, right),
            '/' => left / right,
            _ => Power(left, right.Value),
        };
    }

    private static Ball Number(string text, Coefficient entry)
    {
        if (entry.Value == 0)
        {
            return Ball.Zero;
        }

        string[] parts = text.Split('e', 'E');
        int point = parts[0].IndexOf('.', StringComparison.Ordinal);
        int places = point < 0 ? 0 : parts[0].Length - point - 1;
        int exponent = (parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0) - places;
        string digits = parts[0].Replace(".", "", StringComparison.Ordinal).TrimStart('+', '-', '0');
        BigInteger mantissa = Math.Sign(entry.Value) * BigInteger.Parse(digits, CultureInfo.InvariantCulture);
        BigInteger scale = BigInteger.Pow(10, Math.Abs(exponent));
        return exponent >= 0
            ? new Ball(mantissa * scale, 1)
            : new Ball(mantissa, scale, entry.IsExact ? 0 : Rounding(digits, -exponent, Math.Abs(entry.Value)));
    }

    private static double Rounding(string digits, int places, double size)
    {
        double lastPlace = Math.Pow(10, -places);
        if (digits.Length >= FewestDigitsOfADouble)
        {
            return digits.Length > MostDigitsOfADouble
                ? 1e4 * lastPlace
                : Math.Max(Math.Max(lastPlace, AbsoluteErrorOfDoubles), RelativeErrorOfDoubles * size);
        }

        // 0.500000001 is a deliberate departure from 1/2, not a rounding of it.
        bool isNudged = digits.Contains("00000", StringComparison.Ordinal)
            || digits.Contains("99999", StringComparison.Ordinal);
        return isNudged || digits.Length < 5 || Math.Max(digits.Length, places) < FewestRoundedDigits ? 0 : lastPlace;
    }

    /// <summary>
    /// The best fraction p/q for a number misses it by about 1/q²; published ones are a little worse.
    /// </summary>
    private static Ball Fraction(Ball top, Ball bottom)
    {
        Ball quotient = top / bottom;
        double p = Math.Abs(top.Value), q = Math.Abs(bottom.Value);
        return Math.Min(p, q) < 1e5 || p * q < 1e13 ? quotient : quotient.Widened(Math.Min(1e-14, 1e3 / (q * q)));
    }

    private static Ball Power(Ball radix, double exponent)
    {
        int root = Enumerable.Range(1, 60).First(n => Math.Abs(Math.IEEERemainder(exponent * n, 1)) < 1e-8);
        return radix.Root(root).Pow((int)Math.Round(exponent * root));
    }
}
