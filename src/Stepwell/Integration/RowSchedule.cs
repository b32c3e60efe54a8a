using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>The times at which the user has asked for rows, in the order of the run.</summary>
internal sealed class RowSchedule
{
    private readonly double[]? listed;
    private readonly double from, to, spacing;

    private RowSchedule(double[] listed) => (this.listed, Count) = (listed, listed.Length);

    private RowSchedule(double from, double to, double spacing)
    {
        (this.from, this.to, this.spacing) = (from, to, to < from ? -spacing : spacing);

        // A multiple of the spacing that misses the end only by rounding is the end.
        double rounding = 1e-9 + (4 * Clock.Resolution * Math.Max(Math.Abs(from), Math.Abs(to)) / spacing);
        double intervals = Math.Ceiling((Math.Abs(to - from) / spacing) - Math.Min(rounding, 0.1));
        if (double.IsFinite(to) && intervals > 1e15)
        {
            throw new ArgumentException(
                Invariant($"An output interval of {spacing} gives {intervals:G3} rows. Widen it."));
        }

        Count = double.IsFinite(to) ? (long)Math.Max(intervals, from == to ? 0 : 1) + 1 : long.MaxValue;
    }

    public long Count { get; }

    public double this[long row] => listed is not null ? listed[row] : row == Count - 1 ? to : Multiple(row);

    /// <summary>Null where every step is a row.</summary>
    public static RowSchedule? For(SolveOptions options, double from, double to)
    {
        if (options.OutputTimes is not { } times)
        {
            return options.OutputInterval is double spacing ? new RowSchedule(from, to, spacing) : null;
        }

        double[] sorted = [.. times];
        foreach (double time in sorted)
        {
            if (!(time >= Math.Min(from, to) && time <= Math.Max(from, to)))
            {
                throw new ArgumentException(
                    Invariant($"The output time {time} is outside the interval from {from} to {to}. ")
                    + "Drop it, or extend the interval.");
            }
        }

        Array.Sort(sorted);
        if (to < from)
        {
            Array.Reverse(sorted);
        }

        return new RowSchedule(sorted);
    }

    /// <summary>Counts in decimal where it can, so that three times 0.1 is 0.3.</summary>
    private double Multiple(long row)
    {
        double plain = from + (row * spacing);
        for (double scale = 1; scale < 1e13 && Math.Abs(plain) * scale < 1e14; scale *= 10)
        {
            if (Math.Round(spacing * scale) / scale == spacing && Math.Round(from * scale) / scale == from)
            {
                return Math.Round(plain * scale) / scale;
            }
        }

        return plain;
    }
}
