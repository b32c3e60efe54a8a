namespace Stepwell.Integration;

/// <summary>
/// The time as a sum of two doubles. Steps then add up without drift, and may be finer than the spacing of doubles
/// at t, as in a fast transient on a clock that counts from 1970. A tick is a time that one double can show.
/// </summary>
internal readonly record struct Clock(double Time, double Remainder = 0)
{
    /// <summary>Two times closer than this, relative to their size, are the same instant.</summary>
    public const double Resolution = 1e-15;

    // A step below this share of the time spans only a few million ticks.
    private const double FewTicks = 1e-9;

    // This share of a step does not count.
    private const double Sliver = 1e-6;

    public static bool IsSameInstant(double a, double b) =>
        Math.Abs(a - b) <= Resolution * Math.Min(Math.Abs(a), Math.Abs(b));

    /// <summary>How far a time may be off after the few operations that form it.</summary>
    public static double Rounding(double t) => 4 * Resolution * Math.Abs(t);

    /// <summary>The one that a run reaches first; the limit if they are the same instant.</summary>
    public static double Earlier(double due, double limit, double direction) =>
        (due - limit) * direction < 0 && !IsSameInstant(due, limit) ? due : limit;

    public Clock Plus(double h)
    {
        double step = h + Remainder, sum = Time + step, part = sum - Time;
        return new Clock(sum, Time - (sum - part) + (step - part));
    }

    /// <summary>The same instant, rounded to another of the doubles next to it.</summary>
    public Clock Showing(double t) => new(t, -DistanceTo(t));

    /// <summary>Whether it is off the tick that it shows by more than a sliver of a step.</summary>
    public bool IsBetweenTicks(double h) => Math.Abs(Remainder) > Sliver * Math.Abs(h);

    /// <summary>Shortens a step of only a few million ticks to end on one, if it reaches any.</summary>
    public double ToLastTick(double h)
    {
        if (Math.Abs(h) > FewTicks * Math.Abs(Time))
        {
            return h;
        }

        double tick = Plus(h).Time;
        if (DistanceTo(tick) / h > 1)
        {
            tick = h > 0 ? Math.BitDecrement(tick) : Math.BitIncrement(tick);
        }

        return DistanceTo(tick) / h > Sliver ? DistanceTo(tick) : h;
    }

    /// <summary>Shortens a step by roundings until t + h, in plain doubles, is not beyond the stop.</summary>
    public double NotPast(double h, double stop)
    {
        const double LastBit = 2e-16;
        double direction = Math.Sign(h);
        while ((Time + h - stop) * direction > 0)
        {
            h -= Math.Max(Math.Abs(Time + h - stop) / 2, LastBit * Math.Abs(h)) * direction;
        }

        return h;
    }

    public double DistanceTo(double t) => t - Time - Remainder;
}
