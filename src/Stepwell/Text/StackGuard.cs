using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Stepwell.Text;

/// <summary>Lets a recursion over input go as deep as the limits allow, however small the caller's stack is.</summary>
internal static class StackGuard
{
    private const int FreshStackBytes = 16 << 20;

    public static bool IsLow => !RuntimeHelpers.TryEnsureSufficientExecutionStack();

    public static void OnFreshStack<TArgument>(Action<TArgument> rest, TArgument argument) => OnFreshStack(
        given =>
        {
            rest(given);
            return given;
        },
        argument);

    /// <summary>Runs the rest of a recursion on a new thread, and waits for it.</summary>
    public static TResult OnFreshStack<TArgument, TResult>(Func<TArgument, TResult> rest, TArgument argument)
    {
        TResult result = default!;
        ExceptionDispatchInfo? failure = null;
        var thread = new Thread(Run, FreshStackBytes);
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result;

        void Run()
        {
            try
            {
                result = rest(argument);
            }
            catch (Exception e)
            {
                failure = ExceptionDispatchInfo.Capture(e);
            }
        }
    }
}
