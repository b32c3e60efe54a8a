namespace Stepwell;

/// <summary>
/// The rows of some members of an <see cref="Ensemble"/>, and how each of them ended. Both count from 0.
/// </summary>
public sealed class EnsembleSolution
{
    private Result[] results = [];
    private int size, width;

    internal EnsembleSolution()
    {
    }

    /// <summary>The number of members.</summary>
    public int Count { get; private set; }

    /// <summary>How many of them were solved by the ordinary integrator, and not in a lane.</summary>
    public int SolvedAlone { get; internal set; }

    /// <summary>The work of all members together.</summary>
    public SolveStatistics Statistics { get; internal set; }

    /// <summary>Something to know about some member, or null. <see cref="WarningOf"/> has each one's.</summary>
    public string? Warning { get; internal set; }

    /// <summary>Why a member ended early, or null if it succeeded.</summary>
    /// <param name="member">The member.</param>
    public SolveFailure? Failure(int member) => Of(member).Failure;

    /// <inheritdoc cref="Solution.EstimatedError"/>
    /// <param name="member">The member.</param>
    public double? EstimatedError(int member) => Of(member).EstimatedError;

    /// <summary>
    /// Something to know about this member, such as that its rows may have lost their digits; or null.
    /// </summary>
    /// <param name="member">The member.</param>
    public string? WarningOf(int member) => Of(member).Warning;

    /// <summary>The rows that a member has. One that failed has those before its failure.</summary>
    /// <param name="member">The member.</param>
    public int RowCount(int member) => Of(member).Rows;

    /// <summary>The time of a row.</summary>
    /// <param name="member">The member.</param>
    /// <param name="row">The row.</param>
    /// <exception cref="SolveException">The member failed before this row.</exception>
    public double Time(int member, int row = 0) => Row(member, row)[0];

    /// <summary>The state in a row.</summary>
    /// <inheritdoc cref="Time"/>
    public ReadOnlySpan<double> State(int member, int row = 0) => Row(member, row).Slice(1, size);

    /// <summary>The model's further outputs in a row.</summary>
    /// <inheritdoc cref="Time"/>
    public ReadOnlySpan<double> Outputs(int member, int row = 0) => Row(member, row)[(1 + size)..];

    /// <summary>
    /// The last good state of a member that failed, at the time of its failure; empty if it succeeded.
    /// </summary>
    /// <param name="member">The member.</param>
    public ReadOnlySpan<double> StateAtFailure(int member) => Of(member).LastState;

    internal void Open(OdeProblem problem, int count)
    {
        (Count, size, width) = (count, problem.Size, 1 + problem.Size + problem.OutputNames.Count);
        Array.Resize(ref results, Math.Max(count, results.Length));
    }

    internal void Forget(int member)
    {
        Result result = results[member] ??= new Result();
        (result.Rows, result.Failure, result.LastState) = (0, null, null);
        Assess(member, null, null);
    }

    internal void Assess(int member, double? estimatedError, string? warning) =>
        (results[member].EstimatedError, results[member].Warning) = (estimatedError, warning);

    internal void AddRow(int member, double time, ReadOnlySpan<double> state, ReadOnlySpan<double> outputs)
    {
        Result result = results[member];
        int start = result.Rows++ * width;
        if (start + width > result.Values.Length)
        {
            double[] wider = new double[Math.Max(2 * start, width)];
            result.Values.AsSpan(0, start).CopyTo(wider);
            result.Values = wider;
        }

        result.Values[start] = time;
        state.CopyTo(result.Values.AsSpan(start + 1));
        outputs.CopyTo(result.Values.AsSpan(start + 1 + size));
    }

    internal void Fail(int member, SolveFailure failure, ReadOnlySpan<double> state) =>
        (results[member].Failure, results[member].LastState) = (failure, state.ToArray());

    private Result Of(int member)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)member, (uint)Count, nameof(member));
        return results[member];
    }

    private ReadOnlySpan<double> Row(int member, int row)
    {
        Result result = Of(member);
        return (uint)row < result.Rows ? result.Values.AsSpan(row * width, width)
            : row >= 0 && result.Failure is { } failure ? throw new SolveException(failure)
            : throw new ArgumentOutOfRangeException(nameof(row), $"Member {member} has {result.Rows} rows.");
    }

    /// <summary>An object of its own, so that threads do not write to the same cache lines.</summary>
    private sealed class Result
    {
        public double[] Values { get; set; } = [];

        public int Rows { get; set; }

        public SolveFailure? Failure { get; set; }

        public double? EstimatedError { get; set; }

        public string? Warning { get; set; }

        public double[]? LastState { get; set; }
    }
}
