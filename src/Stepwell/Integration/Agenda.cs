using System.Runtime.InteropServices;
using Stepwell.Foundation;

namespace Stepwell.Integration;

/// <summary>What an entry of the agenda is for. At one time, they come in this order.</summary>
internal enum Occasion
{
    /// <summary>An event fires.</summary>
    Event,

    /// <summary>A time that the user has listed as a jump.</summary>
    ListedJump,

    /// <summary>A condition that is linear in t changes.</summary>
    TimedJump,

    /// <summary>One of the set times of an event.</summary>
    Schedule,
}

/// <summary>What is due along a run, in one queue by time and priority. A step never passes the first entry.</summary>
internal sealed class Agenda(int events, double direction)
{
    // The time of what is due at once, before anything else happens.
    private const double AtOnce = double.NegativeInfinity;

    // The first is last. Times are reckoned along the run, so that later is always larger.
    private readonly List<Entry> entries = new(events + 3);
    private readonly bool[] isDue = new bool[events];

    /// <summary>The time of the first entry that is not due at once, or infinity.</summary>
    public double NextTime { get; private set; } = direction * double.PositiveInfinity;

    /// <summary>What that entry is for; null if there is none.</summary>
    public Occasion? NextOccasion { get; private set; }

    public bool HasEventDue => entries.Count > 0 && entries[^1].Time == AtOnce;

    /// <summary>For each event, whether it is due.</summary>
    public ReadOnlySpan<bool> DueEvents => isDue;

    /// <summary>
    /// Makes an event due, unless it is. Events that are due together fire in the order of their numbers.
    /// </summary>
    public void AddEvent(int number)
    {
        if (!isDue[number])
        {
            isDue[number] = true;
            Insert(new Entry(AtOnce, Occasion.Event, number));
        }
    }

    /// <summary>Takes the first event that is due off the agenda.</summary>
    public bool TryTakeEvent(out int number)
    {
        number = HasEventDue ? entries[^1].Priority : -1;
        if (number >= 0)
        {
            entries.RemoveAt(entries.Count - 1);
            isDue[number] = false;
        }

        return number >= 0;
    }

    public void DropEvents()
    {
        while (TryTakeEvent(out _))
        {
        }
    }

    /// <summary>Gives the one entry for a kind of jump a new time. An infinite time takes it off.</summary>
    public void Reschedule(Occasion jump, double time)
    {
        for (int k = 0; k < entries.Count && entries[k].Time != AtOnce; k++)
        {
            if (entries[k].Occasion == jump)
            {
                entries.RemoveAt(k);
                break;
            }
        }

        if (double.IsFinite(time))
        {
            Insert(new Entry(direction * time, jump, 0));
        }

        FindNext();
    }

    public void Persist(Archive archive)
    {
        CollectionsMarshal.SetCount(entries, archive.Sync(entries.Count));
        archive.Sync(CollectionsMarshal.AsSpan(entries));
        archive.Sync(isDue.AsSpan());
        FindNext();
    }

    private void Insert(Entry entry)
    {
        int place = CollectionsMarshal.AsSpan(entries).BinarySearch(entry);
        entries.Insert(place < 0 ? ~place : place, entry);
    }

    private void FindNext()
    {
        (NextTime, NextOccasion) = (direction * double.PositiveInfinity, null);
        for (int k = 0; k < entries.Count && entries[k].Time != AtOnce; k++)
        {
            (NextTime, NextOccasion) = (direction * entries[k].Time, entries[k].Occasion);
        }
    }

    private readonly record struct Entry(double Time, Occasion Occasion, int Priority) : IComparable<Entry>
    {
        public int CompareTo(Entry other) =>
            (other.Time, (int)other.Occasion, other.Priority).CompareTo((Time, (int)Occasion, Priority));
    }
}
