namespace Stepwell;

/// <summary>Why a run ended early.</summary>
public sealed class SolveFailure
{
    internal SolveFailure(SolveStatus status, double time, int? state, string message, Exception? exception = null) =>
        (Status, Time, State, Message, Exception) = (status, time, state, message, exception);

    /// <summary>The kind of failure.</summary>
    public SolveStatus Status { get; }

    /// <summary>The time up to which the solution is known.</summary>
    public double Time { get; }

    /// <summary>The index of the state most to blame, if one is.</summary>
    public int? State { get; }

    /// <summary>When, which state, why, and what to try.</summary>
    public string Message { get; }

    /// <summary>What the user's function threw, if it did.</summary>
    public Exception? Exception { get; }

    /// <inheritdoc/>
    public override string ToString() => Message;

    /// <summary>Whether this token has ended the run, between steps or from within a function of the user.</summary>
    internal bool IsCausedBy(CancellationToken token) =>
        token.IsCancellationRequested && (Status == SolveStatus.Cancelled || Exception is OperationCanceledException);
}

/// <summary>Thrown when a caller asks for a result that a failed run does not have.</summary>
public sealed class SolveException : Exception
{
    /// <summary>Reports a failure.</summary>
    /// <param name="failure">Why the run ended early.</param>
    public SolveException(SolveFailure failure)
        : base(failure.Message, failure.Exception) => Failure = failure;

    /// <summary>Why the run ended early.</summary>
    public SolveFailure Failure { get; }
}
