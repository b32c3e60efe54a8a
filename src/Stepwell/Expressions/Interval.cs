using System.Runtime.CompilerServices;

namespace Stepwell.Expressions;

/// <summary>
/// All the values that a quantity can take (Moore, Interval Analysis, 1966). The ends are rounded as the values are,
/// so it holds what doubles give. Where a formula has a value on part of a range only, it holds the values of that
/// part.
/// </summary>
internal readonly record struct Interval(double Low, double High)
{
    public static Interval Entire => new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval NonNegative => new(0, double.PositiveInfinity);

    public static Interval NonPositive => new(double.NegativeInfinity, 0);

    /// <summary>The range of a formula that has no value anywhere.</summary>
    public static Interval Empty => new(double.NaN, double.NaN);

    /// <summary>The range of a condition that may or may not hold.</summary>
    public static Interval Undecided => new(0, 1);

    public bool IsEmpty => !(Low <= High);

    public bool IsZero => Low == 0 && High == 0;

    public bool IsPoint => Low == High;

    public bool IsUnbounded => double.IsInfinity(Low) || double.IsInfinity(High);

    public bool HoldsZero => Low <= 0 && High >= 0;

    /// <summary>0 if it is empty.</summary>
    public double Width => Low < High ? High - Low : 0;

    /// <summary>The largest absolute value.</summary>
    public double Magnitude => double.MaxNative(Math.Abs(Low), Math.Abs(High));

    /// <summary>The least absolute value.</summary>
    public double Mignitude => HoldsZero ? 0 : double.MinNative(Math.Abs(Low), Math.Abs(High));

    public static implicit operator Interval(double value) => new(value, value);

    public static Interval operator -(Interval a) => new(-a.High, -a.Low);

    public static Interval operator +(Interval a, Interval b) => new(a.Low + b.Low, a.High + b.High);

    public static Interval operator -(Interval a, Interval b) => new(a.Low - b.High, a.High - b.Low);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval operator *(Interval a, Interval b)
    {
        (double p, double q, double r, double s) = (a.Low * b.Low, a.Low * b.High, a.High * b.Low, a.High * b.High);
        return double.IsNaN(p + q + r + s) ? ProductWithInfinity(a, b) : Spanning(p, q, r, s);
    }

    public static Interval operator /(Interval a, Interval b)
    {
        if (a.IsEmpty || b.IsEmpty || b.IsZero)
        {
            return Empty;
        }

        if (b.Low < 0 && b.High > 0)
        {
            return a.IsZero ? a : Entire;
        }

        // A divisor that ends at zero reaches it from its own side.
        (a, b) = b.High <= 0 ? (-a, -b) : (a, b);
        double least = Math.Abs(b.Low);
        return Spanning(Over(a.Low, least), Over(a.Low, b.High), Over(a.High, least), Over(a.High, b.High));
    }

    /// <summary>The product of two ends. An infinite end stands for finite values, so zero times it is zero.</summary>
    public static double Times(double a, double b) => a == 0 || b == 0 ? 0 : a * b;

    /// <summary>The interval between two values, in either order.</summary>
    public static Interval Between(double a, double b) => a <= b ? new(a, b) : b < a ? new(b, a) : Empty;

    public bool Holds(double value) => Low <= value && value <= High;

    /// <summary>The least interval that holds both.</summary>
    public Interval Hull(Interval other) => IsEmpty ? other
        : other.IsEmpty ? this
        : new(double.MinNative(Low, other.Low), double.MaxNative(High, other.High));

    public Interval Intersect(Interval other) => Low <= other.High && other.Low <= High
        ? new(double.MaxNative(Low, other.Low), double.MinNative(High, other.High))
        : Empty;

    public Interval Widened(double margin) => new(Low - margin, High + margin);

    public Interval Abs() => new(Mignitude, Magnitude);

    /// <summary>Tighter than a product, which takes its two factors to be independent.</summary>
    public Interval Square() => new(Mignitude * Mignitude, Magnitude * Magnitude);

    private static Interval ProductWithInfinity(Interval a, Interval b) => a.IsEmpty || b.IsEmpty
        ? Empty
        : Spanning(Times(a.Low, b.Low), Times(a.Low, b.High), Times(a.High, b.Low), Times(a.High, b.High));

    private static double Over(double a, double b) => a == 0 || double.IsInfinity(b) ? 0 : a / b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Interval Spanning(double a, double b, double c, double d) => new(
        double.MinNative(double.MinNative(a, b), double.MinNative(c, d)),
        double.MaxNative(double.MaxNative(a, b), double.MaxNative(c, d)));
}
