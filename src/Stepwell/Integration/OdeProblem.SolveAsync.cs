namespace Stepwell;

public sealed partial record OdeProblem
{
    /// <summary>
    /// Solves the problem on the thread pool. A cancellation ends the task as Canceled. Any other failure is in the
    /// solution, as with <see cref="Solve(double, double, SolveOptions?)"/>.
    /// </summary>
    /// <param name="from">The time of the initial state.</param>
    /// <param name="to">The end time.</param>
    /// <param name="options">The method, tolerances and output times. A token in them cancels the task too.</param>
    /// <param name="cancellationToken">Ends the run after the step under way.</param>
    public Task<Solution> SolveAsync(
        double from, double to, SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        RunAsync(settings => Solve(from, to, settings), options ?? new(), cancellationToken);

    /// <summary>The same over the interval that the problem states.</summary>
    /// <param name="options">The method, tolerances and output times; null for the defaults.</param>
    /// <param name="cancellationToken">Ends the run after the step under way.</param>
    public Task<Solution> SolveAsync(SolveOptions? options, CancellationToken cancellationToken) =>
        RunAsync(Solve, options ?? new(), cancellationToken);

    private static async Task<Solution> RunAsync(
        Func<SolveOptions, Solution> solve, SolveOptions options, CancellationToken token)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(token, options.CancellationToken);
        Solution solution = await Task
            .Run(() => solve(options with { CancellationToken = either.Token }), CancellationToken.None)
            .ConfigureAwait(false);
        return solution.Failure is { } failure && failure.IsCausedBy(either.Token)
            ? throw new OperationCanceledException(
                failure.Message, token.IsCancellationRequested ? token : options.CancellationToken)
            : solution;
    }
}
