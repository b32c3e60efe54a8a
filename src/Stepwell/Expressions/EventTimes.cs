using static System.FormattableString;

namespace Stepwell.Expressions;

/// <summary>The set times of an event.</summary>
/// <param name="Values">An ascending list; or the first time, the spacing and the last time of a series.</param>
/// <param name="Repeats">Whether it is such a series.</param>
internal sealed record EventTimes(double[] Values, bool Repeats)
{
    /// <summary>What is wrong with the values, as the rest of a sentence about the event; or null.</summary>
    public static string? Mistake(ReadOnlySpan<double> values, bool repeats)
    {
        foreach (double time in repeats ? values[..1] : values)
        {
            if (!double.IsFinite(time))
            {
                return Invariant($"is set for the time {time}, which must be a finite number");
            }
        }

        return !repeats ? null
            : !(values[1] > 0 && double.IsFinite(values[1]))
                ? Invariant($"repeats every {values[1]}, which must be a finite number above 0")
            : double.IsNaN(values[2]) ? "repeats until a time that is not a number"
            : null;
    }

    /// <summary>The first of the times that lies beyond t in a direction; infinite if there is none.</summary>
    /// <param name="t">The time.</param>
    /// <param name="direction">1 or −1.</param>
    /// <param name="resolution">The last time of a series counts even if it is this much too late, relatively.</param>
    public double After(double t, double direction, double resolution)
    {
        if (!Repeats)
        {
            // The place of the first that is not below the bound, whichever of several equal times a search would hit.
            (double bound, int low, int high) = (direction > 0 ? Math.BitIncrement(t) : t, 0, Values.Length);
            while (low < high)
            {
                int middle = (low + high) / 2;
                (low, high) = Values[middle] < bound ? (middle + 1, high) : (low, middle);
            }

            int next = direction > 0 ? low : low - 1;
            return next >= 0 && next < Values.Length ? Values[next] : direction * double.PositiveInfinity;
        }

        (double first, double spacing, double until) = (Values[0], Values[1], Values[2]);
        double slack = double.IsFinite(until) ? resolution * (Math.Abs(until) + Math.Abs(first)) : 0;
        double last = Math.Floor((until + slack - first) / spacing);

        // The quotient is rounded, so its neighbours are tried too.
        double n = Math.Round((t - first) / spacing) - direction;
        n = direction > 0 ? Math.Max(n, 0) : Math.Min(n, last);
        for (int tries = 0; tries < 3 && (Time(n) - t) * direction <= 0; tries++)
        {
            n += direction;
        }

        return n >= 0 && n <= last ? Time(n) : direction * double.PositiveInfinity;

        // A series from a negative time misses 0 by the rounding of that time.
        double Time(double k) => first + (k * spacing) is var sum && Math.Abs(sum) > resolution * -first ? sum : 0;
    }
}
