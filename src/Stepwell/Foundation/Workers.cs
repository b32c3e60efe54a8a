using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Stepwell.Foundation;

/// <summary>Work that is cut into as many parts as there are threads. No part may wait for another.</summary>
internal interface IParallelWork
{
    void Run(int part, int parts);
}

/// <summary>
/// A team of threads. The same count always cuts the work alike, so results repeat exactly. A caller that finds the
/// team busy does all the parts itself, so none waits for another. Threads start when needed, spin while a call is
/// under way, sleep between calls and end when left idle, so there is nothing to dispose.
/// </summary>
internal sealed class Workers(int count)
{
    // A thread that sleeps is often woken on the core of the one that wakes it, and is then of no use. So it stays
    // awake, yielding, through the serial stretches of a call.
    private static readonly TimeSpan SpinWithinCall = TimeSpan.FromMilliseconds(50);

    // Enough to bridge calls that follow each other directly. At 30 calls a second it is 0.6 % of a core.
    private static readonly TimeSpan SpinAfterCall = TimeSpan.FromMicroseconds(200);

    private readonly Helper?[] helpers = new Helper?[count - 1];
    private int running;
    private int calls;

    public static Workers Single { get; } = new(1);

    /// <summary>The team with a thread for each core, which integrators and ensembles use by default.</summary>
    public static Workers Shared { get; } = new(Environment.ProcessorCount);

    public int Count => count;

    /// <summary>Whether more work may come at any moment.</summary>
    public bool IsInCall => Volatile.Read(ref calls) > 0 || Volatile.Read(ref running) != 0;

    /// <summary>The shared team if it has so many threads, and otherwise a new one.</summary>
    public static Workers Of(int count)
    {
        if (count == 1)
        {
            return Single;
        }

        return count == Shared.Count ? Shared : new Workers(count);
    }

    /// <summary>Keeps the threads awake between loops until the result is disposed of. It wakes none.</summary>
    public Call BeginCall()
    {
        if (count == 1)
        {
            return default;
        }

        Interlocked.Increment(ref calls);
        return new Call(this);
    }

    /// <summary>One part's even share of the numbers from 0 up to a length.</summary>
    public static (int Start, int End) RangeOf(int part, int parts, int length) =>
        ((int)((long)length * part / parts), (int)((long)length * (part + 1) / parts));

    /// <summary>Calls back with each part's number, start and end. This allocates, so it is for set-up.</summary>
    public void RunRanges(int length, Action<int, int, int> run) => Run(new Ranges(length, run));

    /// <summary>Runs every part, and returns when all are done. Throws what the first failed part threw.</summary>
    public void Run(IParallelWork work)
    {
        if (count == 1 || Interlocked.Exchange(ref running, 1) != 0)
        {
            for (int part = 0; part < count; part++)
            {
                work.Run(part, count);
            }

            return;
        }

        ExceptionDispatchInfo? failure = null;
        try
        {
            for (int part = 1; part < count; part++)
            {
                (helpers[part - 1] ??= new Helper(this, part)).Post(work);
            }

            work.Run(0, count);
        }
        finally
        {
            // A thread that has no core to run on must not hold up the rest: its part is done here instead.
            foreach (Helper? helper in helpers)
            {
                helper?.RunIfUnclaimed();
            }

            foreach (Helper? helper in helpers)
            {
                ExceptionDispatchInfo? thrown = helper?.Join();
                failure ??= thrown;
            }

            Volatile.Write(ref running, 0);
        }

        failure?.Throw();
    }

    internal readonly ref struct Call(Workers? team)
    {
        public void Dispose()
        {
            if (team is not null)
            {
                Interlocked.Decrement(ref team.calls);
            }
        }
    }

    private sealed class Ranges(int length, Action<int, int, int> run) : IParallelWork
    {
        public void Run(int part, int parts)
        {
            (int start, int end) = RangeOf(part, parts, length);
            run(part, start, end);
        }
    }

    private sealed class Helper(Workers team, int part)
    {
        private static readonly TimeSpan IdleLifetime = TimeSpan.FromSeconds(2);

        private readonly object gate = new();
        private IParallelWork? unclaimed;
        private ExecutionContext? callersContext;
        private ExceptionDispatchInfo? failure;
        private volatile bool isDone = true;
        private int awake;
        private bool hasThread;

        public void Post(IParallelWork work)
        {
            isDone = false;
            callersContext = ExecutionContext.Capture();
            Interlocked.Exchange(ref unclaimed, work);
            if (Volatile.Read(ref awake) != 0)
            {
                return;
            }

            lock (gate)
            {
                Monitor.Pulse(gate);
                if (!hasThread)
                {
                    new Thread(Serve) { IsBackground = true, Name = "Stepwell worker" }.UnsafeStart();
                    hasThread = true;
                }
            }
        }

        public void RunIfUnclaimed()
        {
            if (Interlocked.Exchange(ref unclaimed, null) is not { } work)
            {
                return;
            }

            try
            {
                // The thread serves one caller after another, and each one's delegates see its own culture.
                if (callersContext is not null)
                {
                    ExecutionContext.Restore(callersContext);
                }

                work.Run(part, team.Count);
            }
            catch (Exception exception)
            {
                failure = ExceptionDispatchInfo.Capture(exception);
            }

            isDone = true;
        }

        public ExceptionDispatchInfo? Join()
        {
            var spinner = default(SpinWait);
            while (!isDone)
            {
                spinner.SpinOnce(sleep1Threshold: -1);
            }

            callersContext = null;
            (ExceptionDispatchInfo? thrown, failure) = (failure, null);
            return thrown;
        }

        private bool HasWork => Volatile.Read(ref unclaimed) is not null;

        private void Serve()
        {
            ExecutionContext own = ExecutionContext.Capture()!;
            Volatile.Write(ref awake, 1);
            while (SpinForWork() || SleepForWork())
            {
                RunIfUnclaimed();
                ExecutionContext.Restore(own);
            }
        }

        private bool SpinForWork()
        {
            long start = Stopwatch.GetTimestamp(), lastInCall = start;
            var spinner = default(SpinWait);
            while (!HasWork)
            {
                long now = Stopwatch.GetTimestamp();
                lastInCall = team.IsInCall ? now : lastInCall;
                if (Stopwatch.GetElapsedTime(start, now) > SpinWithinCall
                    || Stopwatch.GetElapsedTime(lastInCall, now) > SpinAfterCall)
                {
                    return false;
                }

                spinner.SpinOnce(sleep1Threshold: -1);
            }

            return true;
        }

        private bool SleepForWork()
        {
            lock (gate)
            {
                Interlocked.Exchange(ref awake, 0);
                hasThread = HasWork || Monitor.Wait(gate, IdleLifetime) || HasWork;
                Volatile.Write(ref awake, hasThread ? 1 : 0);
                return hasThread;
            }
        }
    }
}
