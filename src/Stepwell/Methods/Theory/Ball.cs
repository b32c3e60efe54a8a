using System.Numerics;

namespace Stepwell.Methods;

/// <summary>
/// A fraction, and a bound on how far from it the number meant may lie. Arithmetic on exact fractions is exact; where
/// a table was printed with limited digits, the radius tells rounding noise from a true residual.
/// </summary>
internal sealed class Ball
{
    private const int Bits = 256;
    private static readonly double Truncation = Math.ScaleB(1, 2 - Bits);

    public Ball(BigInteger numerator, BigInteger denominator, double radius = 0)
    {
        if (denominator.Sign <= 0)
        {
            (numerator, denominator) = denominator.IsZero
                ? throw new DivideByZeroException()
                : (-numerator, -denominator);
        }

        Value = Quotient(numerator, denominator);
        int surplus = (int)Math.Min(numerator.GetBitLength(), denominator.GetBitLength()) - Bits;
        if (radius == 0 || numerator.IsZero)
        {
            var common = BigInteger.GreatestCommonDivisor(numerator, denominator);
            (numerator, denominator) = (numerator / common, denominator / common);
        }
        else if (surplus > 0)
        {
            (numerator, denominator) = (numerator >> surplus, denominator >> surplus);
            radius += Math.Abs(Value) * Truncation;
        }

        (Numerator, Denominator, Radius) = (numerator, denominator, radius);
    }

    public static Ball Zero { get; } = 0;

    public static Ball One { get; } = 1;

    public BigInteger Numerator { get; }

    public BigInteger Denominator { get; }

    public double Radius { get; }

    public double Value { get; }

    /// <summary>0 if the number cannot be told from zero.</summary>
    public int Sign => Radius > 0 && Math.Abs(Value) <= Radius ? 0 : Numerator.Sign;

    public bool IsZero => Sign == 0;

    public bool IsExactlyZero => Numerator.IsZero && Radius == 0;

    public static implicit operator Ball(long value) => new(value, 1);

    public static Ball operator -(Ball x) => new(-x.Numerator, x.Denominator, x.Radius);

    public static Ball operator +(Ball x, Ball y) =>
        x.IsExactlyZero ? y
        : y.IsExactlyZero ? x
        : new(
            (x.Numerator * y.Denominator) + (y.Numerator * x.Denominator),
            x.Denominator * y.Denominator,
            x.Radius + y.Radius);

    public static Ball operator -(Ball x, Ball y) => x + -y;

    public static Ball operator *(Ball x, Ball y) => x.IsExactlyZero || y.IsExactlyZero
        ? Zero
        : new(
            x.Numerator * y.Numerator,
            x.Denominator * y.Denominator,
            (Math.Abs(x.Value) * y.Radius) + (Math.Abs(y.Value) * x.Radius) + (x.Radius * y.Radius));

    public static Ball operator /(Ball x, Ball y) =>
        x * new Ball(y.Denominator, y.Numerator, y.Radius / Math.Abs(y.Value) / Math.Abs(y.Value));

    public static Ball Of(Coefficient entry) => WrittenPrecision.Evaluate(entry);

    public static Ball[] Of(Coefficient[] row) => Array.ConvertAll(row, Of);

    public static Ball[][] Of(Coefficient[][] rows) => Array.ConvertAll(rows, Of);

    /// <summary>The very number that the double holds.</summary>
    public static Ball Exactly(double value)
    {
        int exponent = value == 0 ? 0 : Math.ILogB(value) - 52;
        var mantissa = new BigInteger(Math.ScaleB(value, -exponent));
        return exponent >= 0 ? new Ball(mantissa << exponent, 1) : new Ball(mantissa, BigInteger.One << -exponent);
    }

    /// <summary>The fraction alone, taken as exact.</summary>
    public Ball Centre() => new(Numerator, Denominator);

    public Ball Abs() => Numerator.Sign < 0 ? -this : this;

    public Ball Widened(double radius) => new(Numerator, Denominator, Radius + radius);

    public Ball Pow(int exponent) =>
        exponent < 0 ? One / Pow(-exponent) : exponent == 0 ? One : this * Pow(exponent - 1);

    /// <summary>The positive n-th root, by Newton's iteration from the root in doubles.</summary>
    public Ball Root(int n)
    {
        if (n == 1 || Value <= 0)
        {
            return n == 1 ? this : Zero;
        }

        Ball root = Exactly(Math.Pow(Value, 1.0 / n));
        for (int iteration = 0; iteration < 4; iteration++)
        {
            Ball next = (((n - 1) * root) + (this / root.Pow(n - 1))) / n;
            root = new Ball(next.Numerator, next.Denominator, Math.Abs(next.Value) * Truncation);
        }

        return root.Widened(root.Value * Radius / Value);
    }

    private static double Quotient(BigInteger numerator, BigInteger denominator)
    {
        int top = (int)Math.Max(0, numerator.GetBitLength() - 62);
        int bottom = (int)Math.Max(0, denominator.GetBitLength() - 62);
        return Math.ScaleB((double)(long)(numerator >> top) / (long)(denominator >> bottom), top - bottom);
    }
}
