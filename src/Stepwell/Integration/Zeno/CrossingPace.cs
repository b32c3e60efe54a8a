namespace Stepwell.Integration;

/// <summary>How the interruptions by searched jumps follow each other.</summary>
internal struct CrossingPace(double start)
{
    // The pace is judged from this many interruptions on, and is hopeless if the run would need the second number.
    private const long FewestToJudge = 1 << 13;
    private const double MostInterruptions = 1e8;

    // At a steady pace each doubling of the count takes twice as long as the last. Under this, they come ever faster.
    private const double Quickening = 1.2;

    private const double DeepestZoom = 1e-30;

    private double last = start, widest;
    private int shrinking;

    // The interruptions so far, and the times at which that count last doubled, and the time before.
    private long count;
    private double doubled = start, doubledBefore = start;

    /// <summary>Whether they were coming ever faster when the pace was last judged.</summary>
    public bool IsQuickening { get; private set; }

    /// <summary>The time between the last two, or infinity.</summary>
    public double Spacing { get; private set; } = double.PositiveInfinity;

    /// <summary>
    /// The height of a bounce, which goes with the square of its duration, next to that of the first.
    /// </summary>
    public readonly double Zoom => shrinking < 2 ? 1 : Math.Max(Math.Pow(Spacing / widest, 2), DeepestZoom);

    /// <summary>Counts an interruption. False if the run will not reach its end at this pace.</summary>
    public bool Add(double time, double end)
    {
        double spacing = Math.Abs(time - last);
        if (spacing > 0)
        {
            (widest, shrinking) = spacing < Spacing && widest > 0 ? (widest, shrinking + 1) : (spacing, 0);
            (last, Spacing) = (time, spacing);
        }

        if (!long.IsPow2(++count))
        {
            return true;
        }

        double taken = Math.Abs(time - doubled), left = Math.Abs(end - time);
        IsQuickening = taken < Quickening * Math.Abs(doubled - doubledBefore);
        (doubledBefore, doubled) = (doubled, time);
        double toCome = count * (IsQuickening ? Math.Pow(2, left / taken) : left / (2 * taken));
        return count < FewestToJudge || double.IsInfinity(end) || toCome < MostInterruptions;
    }
}
