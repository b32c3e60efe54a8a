namespace Stepwell.Integration.Events;

/// <summary>How the interruptions by watched jumps follow each other.</summary>
internal struct Rhythm(double start)
{
    private const long FewestToJudge = 1 << 13;

    private double last = start, widest;
    private int shrinking;

    // The interruptions so far, and the times at which that count last doubled, and the time before.
    private long count;
    private double doubled = start, doubledBefore = start;

    /// <summary>The time between the last two, or infinity.</summary>
    public double Spacing { get; private set; } = double.PositiveInfinity;

    /// <summary>Bounces that die away sink below atol, where they would be lost: the tolerance follows them.</summary>
    public readonly double Zoom => shrinking < 2 ? 1 : Math.Max(Math.Pow(Spacing / widest, 2), 1e-30);

    /// <summary>
    /// Counts an interruption. False if at this pace the end would not be reached in a hundred million.
    /// </summary>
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

        // At a steady pace each doubling takes twice as long as the last. If it takes no longer, they come ever faster.
        double taken = Math.Abs(time - doubled), left = Math.Abs(end - time);
        bool isQuickening = taken < 1.2 * Math.Abs(doubled - doubledBefore);
        (doubledBefore, doubled) = (doubled, time);
        double toCome = count * (isQuickening ? Math.Pow(2, left / taken) : left / (2 * taken));
        return count < FewestToJudge || double.IsInfinity(end) || toCome < 1e8;
    }
}
