using Stepwell.Methods;

namespace Stepwell;

/// <summary>
/// Leapfrog for the slow part of a problem, with the fast part implicit:
/// new = old + 2h (slow(now) + θ fast(new) + (1 − θ) fast(old)), and then the Robert-Asselin-Williams filter.
/// </summary>
public sealed class SemiImplicitMethod : Method
{
    /// <summary>The method with settings of your own. It takes fixed steps.</summary>
    /// <param name="theta">The off-centring, from 1/2 (centred) to 1. Above 1/2 it damps the fast waves.</param>
    /// <param name="filter">The strength ν of the filter, from 0 (none) to 1; usually between 0.01 and 0.2.</param>
    /// <param name="williams">
    /// The share α of the filter's correction that goes to the middle level, from 1/2 to 1.
    /// </param>
    public SemiImplicitMethod(double theta = 0.5, double filter = 0.1, double williams = 0.53)
        : base("semi-implicit", "Robert, Henderson and Turnbull, Mon. Wea. Rev. 100 (1972); "
            + "filter: Williams, Mon. Wea. Rev. 137 (2009)")
    {
        OffCentring = theta is >= 0.5 and <= 1
            ? theta
            : throw new ArgumentException("The theta of the semi-implicit method must lie between 1/2 and 1.");
        Filter = new TimeFilter(filter, williams);
    }

    /// <summary>The weight θ of the new level in the fast part.</summary>
    public double OffCentring { get; }

    /// <summary>2 if neither off-centring nor filter damps, and otherwise 1, though that error is small.</summary>
    public override int Order => OffCentring == 0.5 && (Filter.Nu == 0 || Filter.Alpha == 0.5) ? 2 : 1;

    internal TimeFilter Filter { get; }
}
