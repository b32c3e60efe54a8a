using Stepwell.Integration;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell;

/// <summary>
/// The rows of a run, and the solution between them. After a failure, whatever could be mistaken for a whole result
/// throws a <see cref="SolveException"/>, and <see cref="Partial"/> has the part that was solved.
/// </summary>
public sealed partial class Solution
{
    // A time that misses a row by this share of the spacing of the rows was meant to be it. That covers the rounding
    // of a sum of some thousand equal steps.
    private const double ShareOfSpacing = 1e-9;

    private readonly List<double> times = [];
    private readonly List<double[]> states = [], outputs = [];
    private readonly StepRecord? dense;
    private readonly IReadOnlyList<int> nonNegative;
    private readonly Columns columns;
    private readonly List<EventOccurrence> events = [];
    private readonly Snapshot end;
    private readonly double direction;
    private bool isPartial;

    internal Solution(OdeProblem problem, Integrator integrator, bool keepsInterpolants, GlobalTolerance? bound = null)
    {
        (nonNegative, direction) = (problem.NonNegative, integrator.Loop.Direction);
        dense = keepsInterpolants ? integrator.Loop.Trajectory.KeepWhole(direction) : null;
        columns = new Columns(problem);
        integrator.Loop.Discontinuities.Log = problem.HasEvents ? new EventLog(problem, columns, events) : null;
        while (bound?.Failure is null && integrator.NextRow())
        {
            times.Add(integrator.Time);
            states.Add(integrator.State.ToArray());
            outputs.Add(integrator.Outputs.ToArray());
        }

        end = new Snapshot(columns, integrator.Time, integrator.State.ToArray());
        Failure = bound?.Failure ?? integrator.Failure;
        (Status, Warning, StoppedBy) = (Failure?.Status ?? integrator.Status, integrator.Warning, integrator.StoppedBy);
        EstimatedError = bound?.Failure is null ? bound?.Error ?? integrator.EstimatedError : null;
        Counters work = integrator.Work;
        work.Add(bound?.Work ?? default);
        Statistics = work.Report(integrator.Statistics.Method, integrator.Statistics.Threads);
    }

    /// <summary>How the run ended.</summary>
    public SolveStatus Status { get; }

    /// <summary>Why the run ended early, or null.</summary>
    public SolveFailure? Failure { get; }

    /// <inheritdoc cref="Integrator.Warning"/>
    public string? Warning { get; }

    /// <summary>
    /// An estimate of the true error: the largest |y − exact| / (atol/rtol + |exact|) over the rows and the states. It
    /// gives the order of magnitude, and may be null for fixed steps on a delegate or on over 1,000 unknowns.
    /// </summary>
    public double? EstimatedError { get; }

    /// <inheritdoc cref="Integrator.StoppedBy"/>
    public string? StoppedBy { get; }

    /// <summary>The work done.</summary>
    public SolveStatistics Statistics { get; }

    /// <summary>The time of each row.</summary>
    public IReadOnlyList<double> Times => Checked(times);

    /// <summary>The state in each row.</summary>
    public IReadOnlyList<double[]> States => Checked(states);

    /// <summary>The model's further outputs in each row.</summary>
    public IReadOnlyList<double[]> Outputs => Checked(outputs);

    /// <summary>The state in the last row. <see cref="End"/> has the end of the run, which need not be a row.</summary>
    public double[] Final => States[^1];

    /// <summary>The time, state and outputs with which the run ended, whether or not that is a row.</summary>
    public Snapshot End => Checked(end);

    /// <summary>The events that fired, in their order.</summary>
    public IReadOnlyList<EventOccurrence> Events => Checked(events);

    /// <summary>The same solution, with the rows up to a failure open to reading.</summary>
    public Solution Partial
    {
        get
        {
            var view = (Solution)MemberwiseClone();
            view.isPartial = true;
            return view;
        }
    }

    /// <summary>A state or an output in each row, as a new array.</summary>
    /// <param name="name">One of the problem's state names or output names.</param>
    /// <exception cref="ArgumentException">The problem has no such name.</exception>
    public double[] this[string name]
    {
        get
        {
            (bool isOutput, int index) = columns.Find(name);
            return [.. (isOutput ? Outputs : States).Select(row => row[index])];
        }
    }

    /// <summary>A state or an output at a time that was solved; at an event, its value after it.</summary>
    /// <param name="time">Any time of the run. If output times were asked for, one of those or the end.</param>
    /// <param name="name">One of the problem's state names or output names.</param>
    public double At(double time, string name) => SnapshotAt(time)[name];

    /// <summary>The state at a time that was solved; at an event, the one after it.</summary>
    /// <param name="time">
    /// Any time of the run. If output times were asked for, one of those or the end, which it may miss by rounding.
    /// </param>
    public double[] At(double time) => SnapshotAt(time).State.ToArray();

    /// <summary>The state and the outputs at a time that was solved; at an event, those after it.</summary>
    /// <param name="time">Any time of the run. If output times were asked for, one of those or the end.</param>
    public Snapshot SnapshotAt(double time)
    {
        int row = LastRowUpTo(time);
        bool isExact = row >= 0 && times[row] == time;
        if (!isExact && dense is not null && row >= 0 && row < times.Count - 1)
        {
            return new Snapshot(columns, time, Interpolate(dense, time));
        }

        if ((isExact ? row : RowMeant(time, row)) is int found)
        {
            return Row(found);
        }

        if (row == times.Count - 1 && Failure is not null)
        {
            throw new SolveException(Failure);
        }

        return Failure is null && IsMeant(time, end.Time, row < 0 ? 0 : end.Time - times[row]) ? end
            : throw new ArgumentOutOfRangeException(nameof(time), dense is null
                ? Invariant($"{time} is not an output time. ")
                    + "Solve without output times to keep the solution between them."
                : Invariant($"{time} is outside the run, from {times[0]} to {times[^1]}."));
    }

    /// <summary>Whether a time differs from that of a row only by rounding.</summary>
    private static bool IsMeant(double time, double rowTime, double spacing) =>
        Math.Abs(time - rowTime) <= Math.Max(Clock.Rounding(rowTime), ShareOfSpacing * Math.Abs(spacing));

    /// <summary>The nearer of the rows around a time, if it is off only by rounding.</summary>
    private int? RowMeant(double time, int before)
    {
        if (times.Count == 0)
        {
            return null;
        }

        int first = Math.Clamp(before, 0, Math.Max(times.Count - 2, 0)), second = Math.Min(first + 1, times.Count - 1);
        double nearer = Math.Abs(time - times[first]) < Math.Abs(time - times[second]) ? times[first] : times[second];
        return IsMeant(time, nearer, times[second] - times[first]) ? LastRowUpTo(nearer) : null;
    }

    private double[] Interpolate(StepRecord record, double time)
    {
        var state = new double[states[0].Length];
        record.Evaluate(time, state);
        foreach (int index in nonNegative)
        {
            state[index] = Math.Max(state[index], 0);
        }

        return state;
    }

    private Snapshot Row(int row) => new(columns, times[row], states[row], outputs[row]);

    private T Checked<T>(T rows) => Failure is null || isPartial ? rows : throw new SolveException(Failure);

    private int LastRowUpTo(double time)
    {
        (int low, int high) = (-1, times.Count);
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            (low, high) = (times[middle] - time) * direction <= 0 ? (middle, high) : (low, middle);
        }

        return low;
    }
}
