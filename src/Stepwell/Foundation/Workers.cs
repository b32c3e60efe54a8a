using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Stepwell.Foundation;

/// <summary>Work that is cut into as many parts as there are threads. No part may wait for another.</summary>
internal interface IParallelWork
{
    void Run(int part, int parts);
}

/// <summary>
/// The threads of one integrator. The same count always cuts the work alike, so results repeat exactly.
/// Threads start when needed and end when left idle, so there is nothing to dispose.
/// </summary>
internal sealed class Workers(int count)
{
    private readonly Helper?[] helpers = new Helper?[count - 1];
    private bool isRunning;

    public static Workers Single { get; } = new(1);

    public int Count => count;

    /// <summary>One part's even share of the numbers from 0 up to a length.</summary>
    public static (int Start, int End) RangeOf(int part, int parts, int length) =>
        ((int)((long)length * part / parts), (int)((long)length * (part + 1) / parts));

    /// <summary>Calls back with each part's number, start and end. This allocates, so it is for set-up.</summary>
    public void RunRanges(int length, Action<int, int, int> run) => Run(new Ranges(length, run));

    /// <summary>Runs every part, and returns when all are done. Throws what the first failed part threw.</summary>
    public void Run(IParallelWork work)
    {
        if (count == 1 || Interlocked.Exchange(ref isRunning, true))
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
                (helpers[part - 1] ??= new Helper(part, count)).Post(work);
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

            Volatile.Write(ref isRunning, false);
        }

        failure?.Throw();
    }

    private sealed class Ranges(int length, Action<int, int, int> run) : IParallelWork
    {
        public void Run(int part, int parts)
        {
            (int start, int end) = RangeOf(part, parts, length);
            run(part, start, end);
        }
    }

    private sealed class Helper(int part, int parts)
    {
        // A thread that sleeps is often woken on the core of the one that wakes it, and is then of no use. So it stays
        // awake, yielding, through the serial stretches of a step.
        private static readonly TimeSpan SpinTime = TimeSpan.FromMilliseconds(50);
        private static readonly TimeSpan IdleLifetime = TimeSpan.FromSeconds(2);

        private readonly object gate = new();
        private IParallelWork? unclaimed;
        private ExceptionDispatchInfo? failure;
        private volatile bool isDone = true;
        private bool isAwake;
        private bool hasThread;

        public void Post(IParallelWork work)
        {
            isDone = false;
            Interlocked.Exchange(ref unclaimed, work);
            if (Volatile.Read(ref isAwake))
            {
                return;
            }

            lock (gate)
            {
                Monitor.Pulse(gate);
                if (!hasThread)
                {
                    new Thread(Serve) { IsBackground = true, Name = "Stepwell worker" }.Start();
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
                work.Run(part, parts);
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

            (ExceptionDispatchInfo? thrown, failure) = (failure, null);
            return thrown;
        }

        private bool HasWork => Volatile.Read(ref unclaimed) is not null;

        private void Serve()
        {
            Volatile.Write(ref isAwake, true);
            while (SpinForWork() || SleepForWork())
            {
                RunIfUnclaimed();
            }
        }

        private bool SpinForWork()
        {
            long start = Stopwatch.GetTimestamp();
            var spinner = default(SpinWait);
            while (!HasWork && Stopwatch.GetElapsedTime(start) < SpinTime)
            {
                spinner.SpinOnce(sleep1Threshold: -1);
            }

            return HasWork;
        }

        private bool SleepForWork()
        {
            lock (gate)
            {
                Interlocked.Exchange(ref isAwake, false);
                hasThread = HasWork || Monitor.Wait(gate, IdleLifetime) || HasWork;
                Volatile.Write(ref isAwake, hasThread);
                return hasThread;
            }
        }
    }
}
