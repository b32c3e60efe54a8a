namespace Stepwell;

public sealed partial class Integrator
{
    /// <summary>
    /// The token that ends the run between two steps, at first that of the options. Setting it lets a cancelled run go
    /// on exactly as if it had never stopped.
    /// </summary>
    public CancellationToken CancellationToken
    {
        get => context.Cancellation;
        set
        {
            context.Cancellation = value;
            if (Status == SolveStatus.Cancelled)
            {
                (Status, Failure) = (SolveStatus.Running, null);
            }
        }
    }

    /// <summary>
    /// As <see cref="AdvanceTo(double)"/>, with a token that takes the place of <see cref="CancellationToken"/> for
    /// this call. After a cancellation the run stands at the end of a step, and any later call goes on from there.
    /// </summary>
    /// <param name="time">A time between <see cref="Time"/> and the end of the run.</param>
    /// <param name="cancellationToken">Ends the call after the step under way.</param>
    /// <exception cref="OperationCanceledException">The token was cancelled, which ends a task as Canceled.</exception>
    /// <exception cref="SolveException">The run failed. <see cref="State"/> is the last good one.</exception>
    public void AdvanceTo(double time, CancellationToken cancellationToken)
    {
        (CancellationToken own, CancellationToken) = (CancellationToken, cancellationToken);
        try
        {
            AdvanceTo(time);
        }
        catch (SolveException exception) when (exception.Failure.IsCausedBy(cancellationToken))
        {
            (Status, Failure) = (SolveStatus.Running, null);
            throw new OperationCanceledException(exception.Message, exception, cancellationToken);
        }
        finally
        {
            context.Cancellation = own;
        }
    }
}
