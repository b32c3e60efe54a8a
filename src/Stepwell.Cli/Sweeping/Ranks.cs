using System.Runtime.ExceptionServices;
using Stepwell.Cli.Shell;
using Stepwell.Mpi;

namespace Stepwell.Cli.Sweeping;

/// <summary>The processes that share a sweep: those of <c>mpirun</c>, or this one alone. The first writes.</summary>
internal sealed class Ranks(MpiWorld? world)
{
    public bool IsFirst => world is null or { Rank: 0 };

    public int Count => world?.Size ?? 1;

    /// <summary>Runs a program on every rank. An error ends all of them, and is reported by one.</summary>
    public static ExitCode Run(Func<Ranks, ExitCode> program)
    {
        if (!MpiWorld.IsLaunched)
        {
            return program(new Ranks(null));
        }

        (ExitCode code, ExceptionDispatchInfo? error) = (ExitCode.Success, null);
        try
        {
            MpiWorld.Run(world =>
            {
                try
                {
                    code = program(new Ranks(world));
                }
                catch (AgreedStopException stop)
                {
                    error = stop.InnerException is { } own ? ExceptionDispatchInfo.Capture(own) : null;
                }
            });
        }
        catch (DllNotFoundException missing)
        {
            throw new UsageException(missing.Message);
        }

        error?.Throw();
        return code;
    }

    /// <summary>Does something that may throw on some ranks only, and stops all if it does.</summary>
    public T Together<T>(Func<T> work)
    {
        if (world is null)
        {
            return work();
        }

        (T? result, Exception? error) = (default, null);
        try
        {
            result = work();
        }
        catch (Exception exception)
        {
            error = exception;
        }

        Span<double> claim = [error is null ? 0 : world.Size - world.Rank];
        world.Max(claim);
        return claim[0] == 0 ? result!
            : throw new AgreedStopException(claim[0] == world.Size - world.Rank ? error : null);
    }

    public T[] Share<T>(T[] all) =>
        world?.Share(all.Length) is (int first, int count) ? all[first..(first + count)] : all;

    /// <summary>The results of all ranks in order, on the first.</summary>
    public IEnumerable<MemberResult> Gather(MemberResult[] own) =>
        world is null ? own : MemberResult.Unpack(world.Gather(MemberResult.Pack(own)));

    public void Sum(Span<double> values) => world?.Sum(values);

    public void Max(Span<double> values) => world?.Max(values);

    private sealed class AgreedStopException(Exception? own) : Exception(null, own);
}
