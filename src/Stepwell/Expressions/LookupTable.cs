namespace Stepwell.Expressions;

/// <summary>Numbers that a graph looks up by position: the knots, values or slopes of a measured series.</summary>
/// <param name="Values">The entries; ascending if they are knots.</param>
/// <param name="Description">Names the series and its range, for the message when it is read outside.</param>
internal sealed record LookupTable(double[] Values, string Description)
{
    /// <summary>
    /// The k with knot k ≤ x &lt; knot k + 1. The last knot belongs to the segment before it; -1 and the index of
    /// the last knot mean outside.
    /// </summary>
    public double Segment(double x)
    {
        int found = Values.AsSpan().BinarySearch(x);
        return found < 0 ? ~found - 1 : Math.Min(found, Values.Length - 2);
    }

    /// <summary>The entry at a position, and NaN outside.</summary>
    public double At(double position) => position >= 0 && position < Values.Length ? Values[(int)position] : double.NaN;

    /// <summary>The range of the entries at some positions.</summary>
    public Interval At(Interval positions)
    {
        Interval within = positions.Intersect(new(0, Math.BitDecrement(Values.Length))), range = Interval.Empty;
        for (int k = (int)within.Low; k <= within.High; k++)
        {
            range = range.Hull(Values[k]);
        }

        return range;
    }
}
