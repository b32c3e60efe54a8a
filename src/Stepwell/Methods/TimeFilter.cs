namespace Stepwell.Methods;

/// <summary>
/// The Robert-Asselin-Williams filter: with d = (ν/2)(new - 2 now + old), now gains α d and new loses (1 - α) d.
/// </summary>
internal sealed class TimeFilter
{
    public TimeFilter(double filter, double williams)
    {
        Nu = filter is >= 0 and <= 1
            ? filter
            : throw new ArgumentOutOfRangeException(nameof(filter), filter, "The filter must lie between 0 and 1.");
        Alpha = williams is >= 0.5 and <= 1
            ? williams
            : throw new ArgumentOutOfRangeException(nameof(williams), williams, "It must lie between 1/2 and 1.");
    }

    public double Nu { get; }

    public double Alpha { get; }

    /// <summary>Eliminating the filtered levels leaves a linear two-step method with these polynomials.</summary>
    public (Ball[] Rho, Ball[] Sigma) FilteredLeapfrog()
    {
        Ball nu = Ball.Exactly(Nu), alpha = Ball.Exactly(Alpha);
        return ([nu - 1, -nu, 1], [-alpha * nu, 2 - ((1 - alpha) * nu), 0]);
    }
}
