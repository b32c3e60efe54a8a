namespace Stepwell.Control;

/// <summary>Why the enclosure of an equation is unbounded.</summary>
internal enum Singularity
{
    /// <summary>It is not on shorter stretches, or it merely overflows.</summary>
    None,

    /// <summary>At one point, but the equation stays finite or grows slowly there, as sin(u)/u and log|u| do.</summary>
    Integrable,

    /// <summary>The equation grows like 1/u or faster, so the solution ends there.</summary>
    Pole,
}

/// <summary>
/// Finds the point at which an equation is unbounded, and tells from its growth nearby what kind it is.
/// </summary>
internal static class PoleTest
{
    private const int Halvings = 30;

    // A singularity within this share of the step from its start is being left behind.
    private const double AtStart = 2e-9;

    // The equation is sampled at three distances, each this many times nearer than the last, in lengths of the step.
    private const double FirstDistance = 1.0 / 64, Approach = 32;

    // Halfway between the growth of 1/√u and that of 1/u, on a logarithmic scale.
    private const double GrowthOfPole = 13;

    // A pole with a residue below this share of its state comes from rounding, or from noise around zero.
    private const double LeastResidue = 1e-12;

    /// <param name="paths">Sampled along the step.</param>
    /// <param name="slot">The equation.</param>
    /// <param name="size">The change in it that would move a state by its own size within the step.</param>
    public static Singularity Run(TermPaths paths, int slot, double size)
    {
        if (Locate(paths, slot) is not double theta)
        {
            return Singularity.None;
        }

        if (theta < AtStart)
        {
            return Singularity.Integrable;
        }

        (double distance, double last) = (FirstDistance, 0);
        for (int look = 0; look < 3; look++, distance /= Approach)
        {
            // Only the approach counts. A third difference leaves out the smooth terms beside the singular one.
            double change = Math.Abs(Before(1) - Before(4) - (3 * (Before(2) - Before(3))));
            if (!(change >= GrowthOfPole * last))
            {
                return Singularity.Integrable;
            }

            last = change;
        }

        return last * distance * Approach > LeastResidue * size ? Singularity.Pole : Singularity.Integrable;

        double Before(int distances) => paths.ValuesAt(theta - (distances * distance))[slot];
    }

    /// <summary>Bisects, keeping the first half over which the equation is still unbounded.</summary>
    private static double? Locate(TermPaths paths, int slot)
    {
        (double from, double to) = (0, 1);
        for (int halving = 0; halving < Halvings; halving++)
        {
            double middle = (from + to) / 2;
            if (IsUnbounded(from, middle))
            {
                to = middle;
            }
            else if (IsUnbounded(middle, to))
            {
                from = middle;
            }
            else
            {
                return null;
            }
        }

        return to;

        bool IsUnbounded(double a, double b)
        {
            paths.Enclose(a, b);
            return double.IsInfinity(paths.Enclosure.Hidden(slot));
        }
    }
}
