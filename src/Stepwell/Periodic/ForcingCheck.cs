using Stepwell.Foundation;

namespace Stepwell.Periodic;

/// <summary>
/// Compares f(t + P, y) with f(t, y). Every period of a search starts at the same time, so with a wrong P it would
/// find a cycle that is no solution.
/// </summary>
internal static class ForcingCheck
{
    private const int Times = 6;
    private const double GoldenRatio = 0.6180339887498949;

    // The limits below were tuned on the problems in the tests of periodic searches.
    // An equation counts as varying by at least this share of its value, so that rounding is no mismatch.
    private const double LeastVariation = 1e-6;

    // The next period may end elsewhere by this share of a state's size, and so many tolerances and times the noise.
    private const double StrayShare = 1e-3, StrayTolerances = 10, StrayNoise = 1e3;

    /// <summary>The equation that repeats worst, and its mismatch as a share of how much it varies with time.</summary>
    public static (int State, double Mismatch) WorstEquation(PeriodMap map, ReadOnlySpan<double> y)
    {
        int size = y.Length;
        double[] mismatch = new double[size], variation = new double[size], first = [];
        for (int k = 0; k < Times; k++)
        {
            // Irrational shares of the period keep clear of jumps, whose side at the very instant is up to rounding.
            double t = map.From + (map.Period * ((k + 1) * GoldenRatio % 1));
            if (Evaluate(map, t, y) is not { } now || Evaluate(map, t + map.Period, y) is not { } later)
            {
                continue;
            }

            first = first.Length == 0 ? now : first;
            for (int i = 0; i < size; i++)
            {
                mismatch[i] = Math.Max(mismatch[i], Math.Abs(later[i] - now[i]));
                double swing = Math.Abs(now[i] - first[i]) + (LeastVariation * Math.Abs(now[i]));
                variation[i] = Math.Max(variation[i], swing);
            }
        }

        (int State, double Mismatch) worst = (0, 0);
        for (int i = 0; i < size; i++)
        {
            double share = mismatch[i] / (variation[i] + mismatch[i] + (map.Tolerance[i] / map.Period));
            worst = share > worst.Mismatch ? (i, share) : worst;
        }

        return (worst.State, map.Space.Max(worst.Mismatch));
    }

    /// <summary>
    /// Whether the problem has doses or pulses, which samples of f would miss. Fixed steps do not locate pulses, and
    /// rounding may make them see each period differently.
    /// </summary>
    public static bool NeedsAPeriod(PeriodMap map) => map.HasEvents
        || map.Problem.Compiled?.Frozen(map.System.Context.IsFixedStep).Jumps.Any(jump => jump.IsTimed) == true;

    /// <summary>Integrates the next period from the same start, and returns a state that it leaves elsewhere.</summary>
    public static int? StrayState(PeriodMap map, AlignedArray start, AlignedArray end)
    {
        AlignedArray miss = map.NewVector(), allowed = map.NewVector();
        map.Space.Copy(end, miss);
        if (!map.TryIntegrateLater(start, miss))
        {
            return null;
        }

        map.Space.AddScaled(-1, end, miss);
        map.Space.Combine(allowed, [StrayShare, StrayTolerances, StrayNoise], [map.Size, map.Tolerance, map.Noise]);
        return map.Largest(miss, allowed) > 1 ? PeriodMap.IndexOfLargest(miss, allowed) : null;
    }

    /// <summary>Null where the problem is not defined, as when its data cover one period only.</summary>
    private static double[]? Evaluate(PeriodMap map, double t, ReadOnlySpan<double> y)
    {
        try
        {
            if (map.Problem.RightSide is not { } rightSide)
            {
                return map.Problem.Evaluate(t, y);
            }

            double[] slope = new double[y.Length];
            rightSide(t, y, slope);
            return slope;
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            return null;
        }
    }
}
