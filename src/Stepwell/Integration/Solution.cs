using Stepwell.Integration;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell;

/// <summary>
/// The rows of a run, and the solution between them. After a failure, whatever could be mistaken for a whole result
/// throws a <see cref="SolveException"/>, and <see cref="Partial"/> has the part that was solved.
/// </summary>
public sealed class Solution
{
    private readonly List<double> times = [];
    private readonly List<double[]> states = [], outputs = [];
    private readonly StepRecord? dense;
    private readonly IReadOnlyList<int> nonNegative;
    private readonly double direction;
    private bool isPartial;

    internal Solution(OdeProblem problem, Integrator integrator, bool keepsInterpolants, GlobalTolerance? bound = null)
    {
        (nonNegative, direction) = (problem.NonNegative, integrator.Loop.Direction);
        dense = keepsInterpolants ? integrator.Loop.Trajectory.KeepWhole(direction) : null;
        while (bound?.Failure is null && integrator.NextRow())
        {
            times.Add(integrator.Time);
            states.Add(integrator.State.ToArray());
            outputs.Add(integrator.Outputs.ToArray());
        }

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
    /// gives the order of magnitude, and is null with the fixed steps of most methods.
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

    /// <summary>The state in the last row.</summary>
    public double[] Final => States[^1];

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

    /// <summary>The state at a time that was solved; at an event, the one after it.</summary>
    /// <param name="time">Any time of the run. If output times were asked for, one of those.</param>
    public double[] At(double time)
    {
        int row = LastRowUpTo(time);
        if (row >= 0 && times[row] == time)
        {
            return [.. states[row]];
        }

        if (row == times.Count - 1 && Failure is not null)
        {
            throw new SolveException(Failure);
        }

        if (row < 0 || row == times.Count - 1 || dense is null)
        {
            throw new ArgumentOutOfRangeException(nameof(time), dense is null
                ? Invariant($"{time} is not an output time. ")
                    + "Solve without output times to keep the solution between them."
                : Invariant($"{time} is outside the run, from {times[0]} to {times[^1]}."));
        }

        var state = new double[states[row].Length];
        dense.Evaluate(time, state);
        foreach (int index in nonNegative)
        {
            state[index] = Math.Max(state[index], 0);
        }

        return state;
    }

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
