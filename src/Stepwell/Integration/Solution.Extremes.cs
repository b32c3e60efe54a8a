namespace Stepwell;

// A peak seldom falls on a row, so the interpolant of each step is searched for it.
public sealed partial class Solution
{
    // Interpolants have a low degree, so this many pieces part the peaks within a step.
    private const int PiecesOfStep = 8;

    // Golden sections narrow the bracket to 1e-6 of its width. A smooth peak is then exact to the square of that.
    private const int GoldenSections = 29;

    /// <summary>Where a state or an output is largest, between the rows too, and on both sides of events.</summary>
    /// <param name="name">One of the problem's state names or output names.</param>
    /// <param name="from">The time at which to start, after any event there. By default it is the start.</param>
    /// <param name="to">The time at which it ends, before any event there. By default it is the end.</param>
    /// <exception cref="InvalidOperationException">The run had output times, and kept nothing between them.</exception>
    public Snapshot Maximum(string name, double? from = null, double? to = null) => Extreme(name, 1, from, to);

    /// <summary>Where a state or an output is smallest, between the rows too, and on both sides of events.</summary>
    /// <inheritdoc cref="Maximum"/>
    public Snapshot Minimum(string name, double? from = null, double? to = null) => Extreme(name, -1, from, to);

    /// <summary>The highest point of a curve between two times, by sampling and then golden-section search.</summary>
    private static double PeakBetween(double start, double end, Func<double, double> height)
    {
        double piece = (end - start) / PiecesOfStep, share = (Math.Sqrt(5) - 1) / 2;
        int best = Enumerable.Range(1, PiecesOfStep - 1).MaxBy(k => height(start + (k * piece)));
        (double near, double far) = (start + ((best - 1) * piece), start + ((best + 1) * piece));
        double peak = near + (share * (far - near)), top = height(peak);
        for (int section = 0; section < GoldenSections; section++)
        {
            double trial = near + (share * (peak - near)), value = height(trial);
            (near, far, peak, top) = value > top ? (near, peak, trial, value) : (far, trial, peak, top);
        }

        return peak;
    }

    private Snapshot Extreme(string name, int sign, double? from, double? to)
    {
        if (Checked(dense) is null)
        {
            throw new InvalidOperationException(
                "A run with output times keeps nothing between its rows. Solve without them to find an extreme.");
        }

        (double start, double stop) = (SnapshotAt(from ?? times[0]).Time, SnapshotAt(to ?? times[^1]).Time);
        if ((stop - start) * direction < 0)
        {
            throw new ArgumentException("'from' must come before 'to' in the run.");
        }

        Snapshot best = from is null ? Row(0) : SnapshotAt(start);
        for (int row = from is null ? 0 : LastRowUpTo(start); row + 1 < times.Count; row++)
        {
            if (to is not null && (times[row] - stop) * direction >= 0)
            {
                break;
            }

            bool isCut = (times[row + 1] - stop) * direction > 0;
            Snapshot last = isCut ? SnapshotAt(stop) : Row(row + 1);
            double first = (times[row] - start) * direction < 0 ? start : times[row];
            best = Higher(best, last);
            if (first != last.Time)
            {
                double peak = PeakBetween(first, last.Time, time => sign * SnapshotAt(time)[name]);
                best = (last.Time - peak) * direction > 0 ? Higher(best, SnapshotAt(peak)) : best;
            }
        }

        return best;

        Snapshot Higher(Snapshot a, Snapshot b) => sign * b[name] > sign * a[name] ? b : a;
    }
}
