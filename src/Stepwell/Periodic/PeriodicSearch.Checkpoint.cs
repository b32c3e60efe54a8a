using System.Runtime.InteropServices;
using Stepwell.Foundation;
using Stepwell.Integration;

namespace Stepwell;

// A saved search has two parts, which docs/checkpoints.md lays out.
// Every later release reads the portable part: where the search stands, and a start that owes nothing to a leap.
// The private part is what Anderson's method has learnt. Without it, the search learns that again.
public sealed partial class PeriodicSearch
{
    private const long Signature = 0x4C43_5943_5045_5453; // "STEPCYCL"

    private bool hasUncheckedEquations;

    /// <summary>Saves the search as it was after its last whole period. A cancelled search can be saved too.</summary>
    /// <param name="stream">Receives the bytes, and is left open.</param>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        if (Failure is { Status: not SolveStatus.Cancelled })
        {
            throw new SolveException(Failure);
        }

        SavedFormat.WriteHeader(stream, Signature);
        CheckedBlock.Write(stream, block => PersistPosition(new Archive(block, isLoading: false)));
        PrivatePart.Write(stream, PersistMemory);
    }

    /// <summary>
    /// Goes on from a saved search of the same problem, period and options. The same build goes on as if it had never
    /// stopped, and another takes a few more periods. A problem's delegates are called once to compare them.
    /// </summary>
    /// <param name="stream">What <see cref="Save"/> wrote. It is read to the end of that, and left open.</param>
    /// <exception cref="InvalidDataException">The bytes are damaged, or are of another search.</exception>
    public void Restore(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        try
        {
            // Format 1 has no header, and starts with the length of its only block.
            long first = SavedFormat.ReadSignature(stream);
            if (first == Signature)
            {
                RestoreParts(stream, SavedFormat.ReadVersion(stream));
            }
            else
            {
                RestoreFormatOne(new Archive(CheckedBlock.Read(stream, format: 1, first), isLoading: true));
            }

            // A host that gives delegates has always had to tell its own equations apart.
            hasUncheckedEquations = first != Signature && map.Problem.Compiled is not null;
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

    private void RestoreParts(Stream stream, int format)
    {
        using MemoryStream portable = CheckedBlock.Read(stream, format), learnt = CheckedBlock.Read(stream, format);
        AlignedArray provenStart = PersistPosition(new Archive(portable, isLoading: true));
        if (!PrivatePart.IsOfThisBuild(learnt) || !PrivatePart.TryRead(learnt, PersistMemory))
        {
            RestartFrom(provenStart);
        }
    }

    /// <summary>The portable part. Returns the start from which a search without its memory goes on.</summary>
    private AlignedArray PersistPosition(Archive archive)
    {
        RequireIdentity(archive, SavedFormat.Current);
        AlignedArray provenStart = map.NewVector();
        map.Space.Copy(accelerator.HasLeapt ? accelerator.LastEnd : start, provenStart);
        archive.Sync(provenStart);
        double[] parameters = map.Problem.ParameterValues.ToArray();
        if (!new Fingerprint(map.Problem, map.From, map.StateIn(provenStart), parameters).Persist(archive))
        {
            throw Integrator.OtherEquations(map.Problem);
        }

        PersistStanding(archive);
        archive.Sync([end, unstableCycle]);
        PersistChanges(archive);
        map.Persist(archive);
        return provenStart;
    }

    private void PersistMemory(Archive archive)
    {
        archive.Sync(start);
        accelerator.Persist(archive);
        course.Persist(archive);
    }

    private void RestartFrom(AlignedArray provenStart)
    {
        map.Space.Copy(provenStart, start);
        accelerator.Forget();
        course.Restart();
    }

    /// <summary>Format 1 is one block. Of the accelerator's memory at its end, only the last leap is read.</summary>
    private void RestoreFormatOne(Archive archive)
    {
        RequireIdentity(archive, format: 1);
        PersistStanding(archive);
        archive.Sync([start, end, unstableCycle]);
        PersistChanges(archive);
        map.Persist(archive);

        // Four doubles and eight bytes, of which the second is a flag; then the last start and the last end.
        const int LeapFlag = 33;
        byte[] record = new byte[40];
        AlignedArray lastEnd = map.NewVector();
        archive.Sync(record.AsSpan());
        archive.Sync([map.NewVector(), lastEnd]);
        RestartFrom(record[LeapFlag] != 0 ? lastEnd : start);
    }

    private void RequireIdentity(Archive archive, int format)
    {
        var identity = new Digest(format);
        identity.Add(map.Identity(format));
        identity.Add(format, (int)options.Strategy, (int)options.Norm, options.Samples, options.Tolerance ?? 0);
        if (archive.Sync(identity.Value) != identity.Value)
        {
            throw new InvalidDataException(
                "The search was saved with another problem, period or setting. Resume it as it was started.");
        }
    }

    /// <summary>Field by field, so that the struct may change. The gaps align the doubles.</summary>
    private void PersistStanding(Archive archive)
    {
        archive.Sync(ref memory.Phase);
        archive.Sync(ref memory.OtherPeriods);
        archive.Sync(ref memory.FollowUntil);
        Gap(4);
        archive.Sync(ref memory.Distance);
        archive.Sync(ref memory.FirstSize);
        bool isChecked = archive.Sync(memory.Multiplier.HasValue);
        Gap(7);
        double multiplier = archive.Sync(memory.Multiplier ?? 0);
        memory.Multiplier = isChecked ? multiplier : null;
        archive.Sync(ref memory.IsNeutral);
        Gap(7);

        void Gap(int bytes) => archive.Sync(new byte[bytes].AsSpan());
    }

    private void PersistChanges(Archive archive)
    {
        CollectionsMarshal.SetCount(changes, archive.Sync(changes.Count));
        archive.Sync(CollectionsMarshal.AsSpan(changes));
    }
}
