namespace Stepwell.Integration;

/// <summary>
/// The time as a sum of two doubles. Steps then add up without drift, and may be finer than the spacing of doubles
/// at t, as in a fast transient on a clock that counts from 1970.
/// </summary>
internal readonly record struct Clock(double Time, double Remainder = 0)
{
    /// <summary>Two times closer than this, relative to their size, are the same instant.</summary>
    public const double Resolution = 1e-15;

    public Clock Plus(double h)
    {
        double step = h + Remainder, sum = Time + step, part = sum - Time;
        return new Clock(sum, Time - (sum - part) + (step - part));
    }

    /// <summary>The same instant, rounded to another of the doubles next to it.</summary>
    public Clock Showing(double t) => new(t, -DistanceTo(t));

    /// <summary>Shortens a step of only a few million doubles to end on one, if it reaches any.</summary>
    public double ToLastTick(double h)
    {
        if (Math.Abs(h) > 1e-9 * Math.Abs(Time))
        {
            return h;
        }

        double tick = Plus(h).Time;
        tick = DistanceTo(tick) / h <= 1 ? tick : h > 0 ? Math.BitDecrement(tick) : Math.BitIncrement(tick);
        return DistanceTo(tick) / h > 1e-6 ? DistanceTo(tick) : h;
    }

    public double DistanceTo(double t) => t - Time - Remainder;
}
