using System.Runtime.InteropServices;
using Stepwell.Foundation;

namespace Stepwell;

public sealed partial class PeriodicSearch
{
    private const int FormatVersion = 1;

    /// <summary>Saves the search as it was after its last whole period. A cancelled search can be saved too.</summary>
    /// <param name="stream">Receives the bytes, and is left open.</param>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        if (Failure is { Status: not SolveStatus.Cancelled })
        {
            throw new SolveException(Failure);
        }

        CheckedBlock.Write(stream, Persist);
    }

    /// <summary>
    /// Goes on from a saved search of the same problem, period and options, as if it had never stopped.
    /// </summary>
    /// <param name="stream">What <see cref="Save"/> wrote. It is read to the end of that, and left open.</param>
    /// <exception cref="InvalidDataException">The bytes are damaged, or are of another search.</exception>
    public void Restore(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        try
        {
            Persist(CheckedBlock.Read(stream));
        }
        catch (EndOfStreamException exception)
        {
            throw new InvalidDataException("The saved search is cut short.", exception);
        }

        (Failure, Warning) = (null, null);
        if (memory.Phase == Phase.Found)
        {
            Conclude();
        }
    }

    private void Persist(Archive archive)
    {
        var identity = new Checksum();
        identity.Add(map.Identity());
        identity.Add(FormatVersion, (int)options.Strategy, (int)options.Norm, options.Samples, options.Tolerance ?? 0);
        if (archive.Sync(identity.Value) != identity.Value)
        {
            throw new InvalidDataException(
                "The search was saved with another problem, period or setting. Resume it as it was started.");
        }

        archive.Sync(ref memory);
        archive.Sync([start, end, unstableCycle]);
        CollectionsMarshal.SetCount(changes, archive.Sync(changes.Count));
        archive.Sync(CollectionsMarshal.AsSpan(changes));
        map.Persist(archive);
        accelerator.Persist(archive);
        course.Persist(archive);
    }
}
