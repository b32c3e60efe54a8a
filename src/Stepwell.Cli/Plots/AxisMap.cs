using ScottPlot;

namespace Stepwell.Cli.Plots;

internal enum AxisScale
{
    /// <summary>Logarithmic where a linear axis would hide much of the data.</summary>
    Auto,
    Linear,
    Log,
}

/// <summary>Places values on a linear axis, or on a logarithmic one that starts at <paramref name="Floor"/>.</summary>
internal readonly record struct AxisMap(bool IsLog, double Floor = 0)
{
    /// <summary>A ratio of sizes beyond which the smaller one vanishes on a linear axis.</summary>
    private const double Invisible = 1e-3;

    /// <summary>A run that blows up gets near the largest double, where the length of an axis would overflow.</summary>
    private const double Farthest = 1e300;

    /// <summary>The horizontal axis is logarithmic if much of the change is squeezed against its left end.</summary>
    public static AxisMap ForX(AxisScale scale, IReadOnlyList<Curve> lines)
    {
        if (scale != AxisScale.Auto)
        {
            return new(scale == AxisScale.Log);
        }

        Curve[] moving = [.. lines.Where(line => line.Y.Length > 2 && line.Y.Max() > line.Y.Min())];
        if (moving.Length == 0 || moving.Any(line => line.X.Min() < 0 || line.X[0] > line.X[^1]))
        {
            return new(IsLog: false);
        }

        double end = moving.Max(line => line.X[^1]);
        double onset = moving.Min(Onset);
        bool isLog = onset < Invisible * end && moving.Average(line => ShareOfChange(line, end / 100)) > 0.3;
        return new(isLog, isLog ? onset : 0);
    }

    /// <summary>The vertical axis is logarithmic if nothing is negative and the sizes differ widely.</summary>
    public static AxisMap ForY(AxisScale scale, IReadOnlyList<Curve> lines)
    {
        if (scale != AxisScale.Auto)
        {
            return new(scale == AxisScale.Log);
        }

        Curve[] positive = [.. lines.Where(line => line.Y.Any(y => y > 0))];
        if (positive.Length == 0)
        {
            return new(IsLog: false);
        }

        double largest = positive.Max(line => line.Y.Max());
        double smallest = positive.Min(line => line.Y.Max());

        // A value a little below zero is the solver's error around zero, not a sign.
        bool isSigned = lines.Any(line => line.Y.Any(y => y < -Math.Max(1e-4 * line.Y.Max(), 1e-12 * largest)));
        bool isLog = !isSigned && (smallest < Invisible * largest || positive.Any(SpansDecades));
        bool nearsZero = positive.Min(line => line.Y.Min()) < 1e-10 * smallest;
        return new(isLog, isLog ? Math.Max(nearsZero ? 1e-5 * smallest : 0, 1e-30 * largest) : 0);
    }

    /// <summary>The coordinate of a value; NaN where it has none.</summary>
    public double Place(double value) =>
        !double.IsFinite(value) || (IsLog && value <= 0) ? double.NaN
        : IsLog ? Math.Log10(value)
        : Math.Clamp(value, -Farthest, Farthest);

    /// <summary>Sets the limits and ticks of an axis that shows the given coordinates.</summary>
    public void Fit(IAxis axis, IEnumerable<double> coordinates, double margin, (double Low, double High)? limits)
    {
        double[] shown = [.. coordinates.Where(double.IsFinite).DefaultIfEmpty(0)];
        (double low, double high) = (Math.Max(shown.Min(), Floor > 0 ? Place(Floor) : double.MinValue), shown.Max());
        double size = Math.Max(Math.Abs(low), Math.Abs(high));
        double room = high - low > 1e-9 * size ? margin * (high - low) : IsLog || size == 0 ? 1 : size / 20;
        (low, high) = limits is var (from, to) ? (Place(from), Place(to)) : (low - room, high + room);
        axis.Range.Set(low, high);
        if (IsLog)
        {
            axis.TickGenerator = Ticks.Logarithmic(low, high);
        }
    }

    /// <summary>The first positive x at which a line has visibly left its starting value.</summary>
    private static double Onset(Curve line)
    {
        double visible = 3 * Invisible * (line.Y.Max() - line.Y.Min());
        int first = Array.FindIndex(line.Y, y => Math.Abs(y - line.Y[0]) > visible);
        return first >= 0 && line.X[first] > 0 ? line.X[first] : double.MaxValue;
    }

    private static double ShareOfChange(Curve line, double before)
    {
        double early = 0, all = 0;
        for (int i = 1; i < line.Y.Length; i++)
        {
            double change = Math.Abs(line.Y[i] - line.Y[i - 1]);
            all += change;
            early += line.X[i] <= before ? change : 0;
        }

        return early / all;
    }

    /// <summary>Whether a line stays positive, and lies far below its peak for most of the way.</summary>
    private static bool SpansDecades(Curve line)
    {
        double low = Invisible * line.Y.Max(), width = 0;
        for (int i = 1; i < line.Y.Length; i++)
        {
            width += line.Y[i] < low ? Math.Abs(line.X[i] - line.X[i - 1]) : 0;
        }

        return line.Y.Min() > 0 && width > 0.6 * (line.X.Max() - line.X.Min());
    }
}
