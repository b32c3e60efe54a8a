namespace Stepwell.Expressions;

/// <summary>The ranges of functions, for the table of operations.</summary>
internal static class Enclosures
{
    public static Interval AtEnds(Func<double, double> monotone, Interval a) =>
        Interval.Between(monotone(a.Low), monotone(a.High));

    /// <summary>A sine or a cosine, given with the phase of its crest.</summary>
    public static Interval Wave(Interval a, Func<double, double> wave, double crest)
    {
        if (!(a.Width < 2 * Math.PI))
        {
            return new(-1, 1);
        }

        Interval ends = AtEnds(wave, a);
        return new(
            HoldsPhase(a, crest + Math.PI, 2 * Math.PI) ? -1 : ends.Low,
            HoldsPhase(a, crest, 2 * Math.PI) ? 1 : ends.High);
    }

    public static Interval Tan(Interval a)
    {
        // Within less than a period the tangent rises, unless it passes its pole.
        var ends = new Interval(Math.Tan(a.Low), Math.Tan(a.High));
        return a.IsEmpty || (a.Width < Math.PI && !ends.IsEmpty && !(a.Width > 1 && ends.Width < 1))
            ? ends
            : Interval.Entire;
    }

    public static Interval Power(Interval a, Interval b)
    {
        if (b.IsZero || a.IsEmpty || b.IsEmpty)
        {
            return b.IsZero ? 1 : Interval.Empty;
        }

        // A negative base has a power only where the exponent is whole. Its sign is known if there is just one.
        Interval ofPositive = PowerOfNonNegative(a.Intersect(Interval.NonNegative), b);
        if (a.Low >= 0 || Math.Floor(b.High) < b.Low)
        {
            return ofPositive;
        }

        Interval sizes = PowerOfNonNegative(-a.Intersect(Interval.NonPositive), b);
        bool isEven = b.IsPoint && double.IsEvenInteger(b.Low), isOdd = b.IsPoint && !isEven;
        return ofPositive.Hull(isOdd ? Interval.Empty : sizes).Hull(isEven ? Interval.Empty : -sizes);
    }

    public static Interval Atan2(Interval y, Interval x)
    {
        if (y.HoldsZero && x.Low <= 0)
        {
            // The box meets the cut along the negative axis.
            return new(-Math.PI, Math.PI);
        }

        return Interval.Between(Math.Atan2(y.Low, x.Low), Math.Atan2(y.Low, x.High))
            .Hull(Interval.Between(Math.Atan2(y.High, x.Low), Math.Atan2(y.High, x.High)));
    }

    /// <summary>The range of a condition that holds everywhere, nowhere, or in part.</summary>
    public static Interval Truth(bool always, bool never) => always ? 1 : never ? 0 : Interval.Undecided;

    public static Interval Select(Interval condition, Interval then, Interval otherwise) =>
        IsTrue(condition) ? then : condition.IsZero ? otherwise : then.Hull(otherwise);

    public static bool IsTrue(Interval condition) => condition.Low > 0 || condition.High < 0;

    private static Interval PowerOfNonNegative(Interval a, Interval b)
    {
        (double least, double most) = (Math.Abs(a.Low), Math.Abs(a.High));
        Interval powers = Interval.Between(Math.Pow(least, b.Low), Math.Pow(most, b.Low));
        return b.IsPoint ? powers : powers.Hull(Interval.Between(Math.Pow(least, b.High), Math.Pow(most, b.High)));
    }

    private static bool HoldsPhase(Interval a, double phase, double period) =>
        Math.Ceiling((a.Low - phase) / period) <= Math.Floor((a.High - phase) / period);
}
