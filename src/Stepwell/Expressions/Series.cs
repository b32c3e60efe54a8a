using Stepwell.Expressions;
using Stepwell.Text;

namespace Stepwell;

/// <summary>Measured values as a function of time: linear or stepwise in between, and repeating if wanted.</summary>
public sealed class Series
{
    // One entry per segment; knots has one more.
    private readonly LookupTable knots;
    private readonly LookupTable starts;
    private readonly LookupTable levels;
    private readonly LookupTable? slopes;
    private readonly double[] times;
    private readonly double? period;

    /// <summary>Makes a series from points in any order.</summary>
    /// <param name="times">When the values were measured.</param>
    /// <param name="values">The values.</param>
    /// <param name="hold">Whether each value holds until the next, in place of a straight line.</param>
    /// <param name="period">The time after which the series repeats, if it does.</param>
    /// <exception cref="ArgumentException">The points do not make a function.</exception>
    public Series(ReadOnlySpan<double> times, ReadOnlySpan<double> values, bool hold = false, double? period = null)
        : this([.. times], [.. values], hold, period, "the series", problem => new ArgumentException(problem))
    {
    }

    private Series(double[] x, double[] y, bool hold, double? period, string name, Func<string, Exception> error)
    {
        if (x.Length != y.Length || !Array.TrueForAll(x, double.IsFinite) || !Array.TrueForAll(y, double.IsFinite))
        {
            throw error("A series needs as many times as values, all finite.");
        }

        Array.Sort(x, y);
        (times, this.period) = (x, period);
        if (Problem(x, hold, period) is { } problem)
        {
            throw error(problem);
        }

        string description = $"{name}, which covers {Numbers.Show(x[0])} to {Numbers.Show(x[^1])}";
        (x, y) = period is { } length ? Wrap(x, y, length)
            : hold ? ([.. x, Math.BitIncrement(x[^1])], [.. y, y[^1]])
            : (x, y);
        knots = new LookupTable(x, description);
        starts = new LookupTable(x[..^1], description);
        levels = new LookupTable(y[..^1], description);
        slopes = hold ? null : new LookupTable(Slopes(x, y), description);
    }

    internal string Description => knots.Description;

    /// <summary>Reads a series from a table whose first column is the time.</summary>
    /// <param name="path">The file, in any layout that <see cref="TableReader"/> takes.</param>
    /// <param name="column">The name of the column with the values; by default the second column.</param>
    /// <param name="hold">Whether each value holds until the next, in place of a straight line.</param>
    /// <param name="period">The time after which the series repeats, if it does.</param>
    /// <exception cref="InputException">The file cannot be read as a series.</exception>
    public static Series Load(string path, string? column = null, bool hold = false, double? period = null) =>
        Load("the series", path, column, hold, period);

    /// <summary>The value at a time.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The series does not cover that time.</exception>
    public double At(double time) => At((Expr)time).Number is var value && !double.IsNaN(value)
        ? value
        : throw new ArgumentOutOfRangeException(nameof(time), time, $"This is outside {Description}.");

    /// <summary>The value at a time, in a recorded model. The solver steps to every knot.</summary>
    public Expr At(Expr time)
    {
        if (period is { } length)
        {
            time -= length * Expr.Floor((time - times[0]) / length);
        }

        Expr segment = time.Read(Op.Segment, knots);
        Expr level = segment.Read(Op.Lookup, levels);
        return slopes is null
            ? level
            : level + (segment.Read(Op.Lookup, slopes) * (time - segment.Read(Op.Lookup, starts)));
    }

    /// <summary>The times of the measurements inside an interval, ascending: the jump times for a delegate.</summary>
    /// <param name="from">One end of the interval.</param>
    /// <param name="to">The other end.</param>
    public double[] KnotsBetween(double from, double to)
    {
        (double low, double high) = (Math.Min(from, to), Math.Max(from, to));
        if (period is not { } length)
        {
            return Array.FindAll(times, time => time >= low && time <= high);
        }

        double first = Math.Floor((low - times[0]) / length);
        double cycles = Math.Floor((high - times[0]) / length) - first + 1;
        if (!(cycles * times.Length <= Limits.SeriesRows))
        {
            throw new ArgumentOutOfRangeException(
                nameof(to), Limits.Exceeded("The interval", Limits.SeriesRows, "knots"));
        }

        double[] cycle = knots.Values[1..^2];
        return [.. Enumerable.Range(0, (int)cycles)
            .SelectMany(_ => cycle, (k, time) => time + ((first + k) * length))
            .Where(time => time >= low && time <= high)];
    }

    internal static Series Load(string name, string path, string? column, bool hold, double? period)
    {
        (double[] x, double[] y) = SeriesFile.Read(path, column);
        name = $"{name} in {Path.GetFileName(path)}";
        return new Series(x, y, hold, period, name, problem => new InputException(problem, path));
    }

    private static string? Problem(double[] x, bool hold, double? period)
    {
        if (x.Length < (hold || period is not null ? 1 : 2))
        {
            return $"A series needs at least two points, and this has {x.Length}.";
        }

        for (int i = 1; i < x.Length; i++)
        {
            if (x[i] == x[i - 1])
            {
                return $"The time {Numbers.Show(x[i])} comes twice.";
            }
        }

        double span = x[^1] - x[0];
        return period is { } length
            && !(x[0] + length > x[0] && double.IsFinite(length) && span <= length * (1 + 1e-12))
            ? $"The period, {Numbers.Show(length)}, must be positive and span the series: {Numbers.Show(span)}."
            : null;
    }

    /// <summary>Closes a cycle, and adds a segment at each end for a time that rounding puts just outside it.</summary>
    private static (double[] X, double[] Y) Wrap(double[] x, double[] y, double period)
    {
        bool closed = x[^1] - x[0] >= period * (1 - 1e-12);
        (x, y) = closed ? (x, y) : ([.. x, x[0] + period], [.. y, y[0]]);
        return ([x[^2] - period, .. x, x[1] + period], [y[^2], .. y, y[1]]);
    }

    private static double[] Slopes(double[] x, double[] y) =>
        [.. Enumerable.Range(0, x.Length - 1).Select(k => (y[k + 1] - y[k]) / (x[k + 1] - x[k]))];
}
