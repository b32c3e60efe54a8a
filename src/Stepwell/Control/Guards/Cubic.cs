using Stepwell.Expressions;

namespace Stepwell.Control;

/// <summary>The course of a smooth quantity for θ from 0 to 1, through its values at 0, 1/3, 2/3 and 1.</summary>
internal readonly struct Cubic
{
    public const int Samples = 4;

    // Near a turning point the true course may go further than the cubic: by under a quarter of the second
    // difference and a tenth of the third, for a sine over up to a whole period.
    private const double ShareOfSecond = 0.25, ShareOfThird = 0.1;

    private readonly double start, end, slope, bend, twist, overhang;
    private readonly bool isMonotone;

    public Cubic(double y0, double y1, double y2, double y3)
    {
        (start, end) = (y0, y3);
        double first = y1 - y0, second = y2 - y1 - first, third = y3 - y2 - (y2 - y1) - second;
        slope = (3 * first) - (1.5 * second) + third;
        bend = 4.5 * (second - third);
        twist = 4.5 * third;
        overhang = (ShareOfSecond * Math.Abs(second)) + (ShareOfThird * Math.Abs(third));

        // The slope keeps its sign if its three Bernstein coefficients do.
        double middle = slope + bend, last = slope + (2 * bend) + (3 * twist);
        isMonotone = (slope >= 0 && middle >= 0 && last >= 0) || (slope <= 0 && middle <= 0 && last <= 0);
    }

    public double At(double theta) =>
        theta == 1 ? end : start + (theta * (slope + (theta * (bend + (theta * twist)))));

    public Interval Range(double from, double to)
    {
        Interval ends = Interval.Between(At(from), At(to));
        if (isMonotone)
        {
            return ends;
        }

        // The zeros of the slope, by the form of the quadratic formula that has no cancellation.
        double q = -(bend + Math.CopySign(Math.Sqrt((bend * bend) - (3 * twist * slope)), bend));
        foreach (double turn in (ReadOnlySpan<double>)[slope / q, q / (3 * twist)])
        {
            if (turn > from && turn < to)
            {
                ends = ends.Hull(((Interval)At(turn)).Widened(overhang * (to - from)));
            }
        }

        return ends;
    }
}
