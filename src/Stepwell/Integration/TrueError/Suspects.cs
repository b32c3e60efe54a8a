using Stepwell.Foundation;

namespace Stepwell.Integration;

/// <summary>
/// Points of a run that are to be checked, in bounded memory. Once it is full, neighbours merge: into the worst of
/// those that were asked for, or else into the end of the longest step, which is most typical of their time.
/// </summary>
/// <param name="columns">The states and outputs of a point.</param>
/// <param name="reserves">Whether points are sure to come, so that their memory is taken at once.</param>
internal sealed class Suspects(int columns, bool reserves = false)
{
    private const int Capacity = 16;

    private Point[] points = reserves ? new Point[Capacity] : [];
    private double[] numbers = reserves ? new double[2 * Capacity * columns] : [];
    private Memory memory;

    public int Count => memory.Count;

    public ref readonly Point this[int k] => ref points[k];

    public Span<double> Values(int k) => numbers.AsSpan(2 * k * columns, columns);

    public Span<double> Sizes(int k) => numbers.AsSpan(((2 * k) + 1) * columns, columns);

    public void Clear() => memory = default;

    /// <summary>
    /// Returns the place whose values and sizes are to be filled in, or null if a neighbour stands for it.
    /// </summary>
    public int? Add(Point point)
    {
        Allocate();
        if (memory.Room > 0)
        {
            memory.Room--;
            return Merge(Count - 1, point) ? Count - 1 : null;
        }

        if (Count == Capacity)
        {
            for (int k = 0; k < Capacity / 2; k++)
            {
                points[k] = points[2 * k];
                Move(Merge(k, points[(2 * k) + 1]) ? (2 * k) + 1 : 2 * k, k);
            }

            (memory.Count, memory.Merged) = (Capacity / 2, (2 * memory.Merged) + 1);
        }

        (points[Count], memory.Room) = (point, memory.Merged);
        return memory.Count++;
    }

    /// <summary>Forgets so many points from the start.</summary>
    public void Drop(int count)
    {
        for (int k = count; k < Count; k++)
        {
            points[k - count] = points[k];
            Move(k, k - count);
        }

        memory = count == Count ? default : memory with { Count = Count - count };
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        if (Count > 0)
        {
            Allocate();
            archive.Sync(points.AsSpan(0, Count));
            archive.Sync(numbers.AsSpan(0, 2 * Count * columns));
        }
    }

    private void Allocate()
    {
        if (points.Length == 0)
        {
            (points, numbers) = (new Point[Capacity], new double[2 * Capacity * columns]);
        }
    }

    /// <summary>True if the later point takes the place.</summary>
    private bool Merge(int k, Point later)
    {
        Point earlier = points[k];
        bool takesLater = later.IsAskedFor
            ? !earlier.IsAskedFor || later.Doubt.Loss >= earlier.Doubt.Loss
            : !earlier.IsAskedFor && later.Step >= earlier.Step;
        Point kept = takesLater ? later : earlier;
        points[k] = kept with
        {
            Doubt = kept.Doubt with { Since = earlier.Doubt.Since },
            Duration = earlier.Duration + later.Duration,
        };
        return takesLater;
    }

    private void Move(int from, int to) =>
        Array.Copy(numbers, 2 * from * columns, numbers, 2 * to * columns, 2 * columns);

    /// <param name="Time">The time of its values.</param>
    /// <param name="Doubt">What the estimate says of it.</param>
    /// <param name="Duration">The length of time that it stands for; 0 for a row that was asked for.</param>
    /// <param name="IsStop">Whether an event ended the run there.</param>
    internal readonly record struct Point(double Time, Doubt Doubt, double Duration, bool IsStop)
    {
        /// <summary>The duration before any neighbour was merged in.</summary>
        public double Step { get; } = Duration;

        public bool IsAskedFor => Step == 0;
    }

    private struct Memory
    {
        // The further points that each place stands for, and those that the last one still takes.
        public long Merged, Room;
        public int Count;
    }
}
