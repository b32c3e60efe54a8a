using System.Runtime.ExceptionServices;
using Stepwell.Foundation;

namespace Stepwell.Systems;

/// <summary>
/// What the user's functions have thrown in a run. Most points at which they are asked are not on the solution, so an
/// exception counts as a value of NaN, which shortens the step. It is kept for the case that this does not help.
/// </summary>
internal sealed class TrialExceptions(SolveContext context)
{
    // An exception persists once steps have shrunk to this share of the first that met it, and are not past that one.
    private const double PersistentShare = 1e-10;

    // A failure within this many steps of an exception is put down to it.
    private const int RecentSteps = 3;

    private Exception? latest;
    private Memory memory;

    /// <summary>False where no shorter step could follow, so that exceptions leave at once.</summary>
    public bool AreCaught { get; set; }

    /// <summary>Rises with each exception.</summary>
    public long Count => memory.Count;

    /// <summary>The exception to blame if the run fails now, or null.</summary>
    public Exception? Recent => context.Counters.Steps - memory.Step <= RecentSteps ? latest : null;

    public void Begin() => (latest, memory) = (null, default);

    /// <summary>Whether an exception may be one that says only that the point is out of range.</summary>
    public bool Catches(Exception exception) =>
        AreCaught && exception is not (OperationCanceledException or OutOfMemoryException or AssertionException);

    /// <summary>Takes an exception in place of a result.</summary>
    public void Note(Exception exception, AlignedArray result)
    {
        (latest, memory.Step) = (exception, context.Counters.Steps);
        memory.Count++;
        result.Span.Fill(double.NaN);
    }

    /// <summary>Whether a point comes from such a result. The user's function is spared it.</summary>
    public bool HaveSpoilt(AlignedArray y) => memory.Count > 0 && AreCaught && y.Span.Contains(double.NaN);

    /// <summary>Throws the latest exception, if there has been one since <see cref="Count"/> was as given.</summary>
    public void ThrowIfAnySince(long count)
    {
        if (memory.Count > count && latest is not null)
        {
            ExceptionDispatchInfo.Throw(latest);
        }
    }

    /// <summary>After a failed attempt: whether an exception had a part in that. Throws one that persists.</summary>
    /// <param name="t">The start of the attempt.</param>
    /// <param name="length">Its length.</param>
    /// <param name="rounding">The least length that moves the time.</param>
    public bool Explain(double t, double length, double rounding)
    {
        (long before, memory.Explained) = (memory.Explained, memory.Count);
        if (before == memory.Count)
        {
            return false;
        }

        if (Math.Abs(t - memory.FirstStart) >= memory.FirstLength)
        {
            (memory.FirstStart, memory.FirstLength) = (t, length);
        }
        else if (length < Math.Max(PersistentShare * memory.FirstLength, rounding))
        {
            ThrowIfAnySince(before);
        }

        return true;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        latest = archive.IsLoading ? null : latest;
    }

    private struct Memory
    {
        public long Count, Explained, Step;
        public double FirstStart, FirstLength;
    }
}
