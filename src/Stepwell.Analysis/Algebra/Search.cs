namespace Stepwell.Analysis;

/// <summary>Searches along one real variable.</summary>
internal static class Search
{
    /// <summary>
    /// Bisects, down to neighbouring doubles, for the end of a property that holds at low but not at high.
    /// </summary>
    /// <remarks>
    /// Doubles that are not negative are ordered like their bits, so any range takes at most 63 tests.
    /// </remarks>
    public static double LastWhere(Func<double, bool> holds, double low, double high)
    {
        long good = BitConverter.DoubleToInt64Bits(low), bad = BitConverter.DoubleToInt64Bits(high);
        while (bad - good > 1)
        {
            long middle = good + ((bad - good) / 2);
            (good, bad) = holds(BitConverter.Int64BitsToDouble(middle)) ? (middle, bad) : (good, middle);
        }

        return BitConverter.Int64BitsToDouble(good);
    }

    /// <summary>
    /// The first failure of a property on the way from low to high, in steps of a fixed ratio; else infinity.
    /// </summary>
    public static double FirstFailure(Func<double, bool> holds, double low, double high, double ratio)
    {
        if (!holds(low))
        {
            return 0;
        }

        for (double x = low; x < high; x *= ratio)
        {
            if (!holds(x * ratio))
            {
                return LastWhere(holds, x, x * ratio);
            }
        }

        return double.PositiveInfinity;
    }

    /// <summary>The least value on an interval: sampled evenly, then again and again around the least sample.</summary>
    public static double Minimum(Func<double, double> f, double low, double high, int samples)
    {
        double least = double.PositiveInfinity;
        for (; high - low > 1e-7; samples = 8)
        {
            double spacing = (high - low) / samples, start = low;
            (double value, double x) = Enumerable.Range(0, samples + 1)
                .Select(i => start + (i * spacing)).Min(x => (f(x), x));
            least = Math.Min(least, value);
            (low, high) = (Math.Max(low, x - spacing), Math.Min(high, x + spacing));
        }

        return least;
    }

    /// <summary>
    /// Drops the last digits of a search's result, so that a limit of 2 is not shown as 1.9999999999999998.
    /// </summary>
    public static double Tidy(double value) =>
        double.IsFinite(value) && Math.Abs(value) is >= 1e-3 and < 1e12
            ? (double)Math.Round((decimal)value, 12 - (int)Math.Floor(Math.Log10(Math.Abs(value))))
            : value;
}
