using System.Globalization;
using System.Numerics;
using Stepwell.Methods;

namespace Stepwell.Analysis;

/// <summary>Writes polynomials for people: simple fractions as such, other numbers to six digits.</summary>
internal static class Formula
{
    public static string Power(string symbol, int power) => power switch
    {
        0 => "",
        1 => symbol,
        _ => $"{symbol}^{power}",
    };

    /// <summary>Each term with its sign, as in <c>- z^2/2</c>.</summary>
    public static string[] Terms(Polynomial p, string symbol, string factor = "") =>
    [
        .. p.Coefficients.Index().Where(term => !term.Item.IsZero).Select(term =>
            (term.Item.Sign < 0 ? "- " : "+ ") + Term(term.Item.Abs(), $"{factor} {Power(symbol, term.Index)}".Trim())),
    ];

    public static string Quotient(string[] above, string[] below) =>
        below.Length == 1 ? Sum(above) : $"{(above.Length == 1 ? Sum(above) : $"({Sum(above)})")} / ({Sum(below)})";

    /// <summary>A number that is not negative, times some symbols.</summary>
    public static string Term(Ball size, string symbols = "")
    {
        if (AsFraction(size) is not var (top, bottom))
        {
            return $"{size.Value.ToString("g6", CultureInfo.InvariantCulture)} {symbols}".Trim();
        }

        string product = top == 1 && symbols != "" ? symbols : $"{top} {symbols}".Trim();
        return bottom == 1 ? product : $"{product}/{bottom}";
    }

    private static string Sum(string[] terms) => string.Join(' ', terms).TrimStart('+', ' ');

    /// <summary>
    /// The first convergent of the continued fraction that cannot be told from the number, if it is short.
    /// </summary>
    public static (BigInteger Top, BigInteger Bottom)? AsFraction(Ball x)
    {
        (BigInteger top, BigInteger bottom, BigInteger oldTop, BigInteger oldBottom) = (1, 0, 0, 1);
        for ((BigInteger p, BigInteger q) = (x.Numerator, x.Denominator); !q.IsZero; (p, q) = (q, p % q))
        {
            (top, bottom, oldTop, oldBottom) = ((p / q * top) + oldTop, (p / q * bottom) + oldBottom, top, bottom);
            if ((x - new Ball(top, bottom)).IsZero)
            {
                bool isChance = x.Radius * Math.Pow((double)bottom, 2) > 1e-4;
                return top < 1000 && bottom < 1_000_000_000 && !isChance ? (top, bottom) : null;
            }
        }

        return null;
    }
}
