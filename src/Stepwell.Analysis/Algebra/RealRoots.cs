using Stepwell.Methods;

namespace Stepwell.Analysis;

/// <summary>
/// Where a polynomial changes sign on the positive axis. It is monotone between the sign changes of its derivative,
/// so none is missed, however close two of them lie.
/// </summary>
internal static class RealRoots
{
    public static List<double> SignChanges(Polynomial p)
    {
        p = WithoutRootsAtZero(p);
        List<double> changes = [];
        double left = 0;
        foreach (double right in EndsOfMonotonePieces(p))
        {
            bool startsNegative = IsNegative(p, left);
            if (startsNegative != IsNegative(p, right))
            {
                changes.Add(Search.LastWhere(x => IsNegative(p, x) == startsNegative, left, right));
            }

            left = right;
        }

        return changes;
    }

    /// <summary>
    /// The length of the interval from 0 on which p is not negative, or infinity. A dip that lies within the precision
    /// of the coefficients only touches zero.
    /// </summary>
    public static double NonNegativeLength(Polynomial p)
    {
        p = WithoutRootsAtZero(p);
        if (p[0].Sign < 0)
        {
            return 0;
        }

        double left = 0;
        List<double> ends = EndsOfMonotonePieces(p);
        foreach (double right in ends)
        {
            if (right == ends[^1] ? p.Leading.Sign < 0 : p.At(Ball.Exactly(right)).Sign < 0)
            {
                return Search.LastWhere(x => !IsNegative(p, x), left, right);
            }

            left = right;
        }

        return double.PositiveInfinity;
    }

    private static Polynomial WithoutRootsAtZero(Polynomial p) => p.IsZero ? p : new(p.Coefficients[p.LowestPower..]);

    private static List<double> EndsOfMonotonePieces(Polynomial p) =>
        p.Degree < 1 ? [] : [.. SignChanges(p.Derivative()), 2 * ComplexRoots.Bound(p.Values)];

    /// <summary>In doubles where their rounding cannot change the answer, else without rounding.</summary>
    private static bool IsNegative(Polynomial p, double x)
    {
        double sum = 0, size = 0;
        for (int k = p.Degree; k >= 0; k--)
        {
            sum = (sum * x) + p.Values[k];
            size = (size * x) + Math.Abs(p.Values[k]);
        }

        // A radius, however small, spares the arithmetic its reduction to lowest terms.
        return Math.Abs(sum) > 1e-15 * (p.Degree + 1) * size
            ? sum < 0
            : p.At(Ball.Exactly(x).Widened(1e-100)).Numerator.Sign < 0;
    }
}
