using System.Numerics;

namespace Stepwell.Analysis;

/// <summary>
/// A linear difference operator on a periodic grid, for von Neumann analysis: h du_j/dt = C Σ w_k u_(j+k), where C is
/// the Courant number (or, for diffusion, the diffusion number).
/// </summary>
public sealed class Stencil
{
    private const double Rounding = 1e-13;
    private readonly (int Offset, double Weight)[] terms;

    /// <summary>A stencil from its weights, which lie side by side.</summary>
    /// <param name="firstOffset">The offset k of the first weight.</param>
    /// <param name="weights">The weights: first-order upwind is (-1, [1, -1]).</param>
    public Stencil(int firstOffset, params double[] weights)
    {
        ArgumentNullException.ThrowIfNull(weights);
        terms = weights.Any(w => w != 0) && weights.All(double.IsFinite)
            ? [.. weights.Select((weight, i) => (firstOffset + i, weight))]
            : throw new ArgumentException("The weights must be finite, and not all zero.", nameof(weights));
    }

    /// <summary>The second difference, whose number is κ h / Δx².</summary>
    public static Stencil Diffusion => new(-1, 1, -2, 1);

    /// <summary>Advection towards rising j: centred for an even order, upwind-biased for an odd one.</summary>
    /// <param name="order">From 1 to 12.</param>
    public static Stencil Advection(int order)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(order, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(order, 12);

        // Minus the derivative at 0 of the Lagrange polynomial of each point.
        int first = -(order + 1) / 2;
        int[] points = [.. Enumerable.Range(first, order + 1)];
        return new Stencil(first, Array.ConvertAll(points, k => k == 0
            ? points.Where(m => m != 0).Sum(m => 1.0 / m)
            : points.Where(m => m != 0 && m != k).Aggregate(-1.0 / k, (product, m) => product * m / (m - k))));
    }

    /// <summary>
    /// The eigenvalue, at Courant number 1, of the Fourier mode that turns by this angle from cell to cell.
    /// </summary>
    public Complex Symbol(double angle)
    {
        // cos x = 1 - 2 sin²(x/2) keeps the weak damping of long waves clear of rounding.
        double real = Moment(0) + Sum(term => -2 * term.Weight * Math.Pow(Math.Sin(term.Offset * angle / 2), 2));
        return new Complex(real, Sum(term => term.Weight * Math.Sin(term.Offset * angle)));
    }

    /// <summary>
    /// The Courant number up to which a method is stable for every wavelength: 0 if never, or infinity.
    /// </summary>
    public double LargestCourantNumber(StabilityRegion region)
    {
        ArgumentNullException.ThrowIfNull(region);
        if (LongWavesGrow(region))
        {
            return 0;
        }

        double limit =
            Search.Minimum(angle => region.LargestStableStep([Symbol(angle)]), LongestWave, Math.PI, samples: 64);
        return limit < 1e-4 ? 0 : Math.Round(limit, 6);
    }

    /// <summary>The smallest angle at which the stencil's damping still stands out from rounding.</summary>
    private double LongestWave => DampingPower is > 2 and < int.MaxValue ? Math.Pow(1e-9, 1.0 / DampingPower) : 1e-3;

    /// <summary>Long waves are damped like this power of their angle.</summary>
    private int DampingPower =>
        Enumerable.Range(0, terms.Length).Select(k => 2 * k).FirstOrDefault(power => Moment(power) != 0, int.MaxValue);

    /// <summary>
    /// No sample shows it, but at any Courant number the method's growth outweighs damping of a higher power.
    /// </summary>
    private bool LongWavesGrow(StabilityRegion region) =>
        Moment(1) != 0 && region.ImaginaryLimit == 0 && DampingPower > region.WeakGrowthPower;

    private double Moment(int power) => Sum(term => term.Weight * Math.Pow(term.Offset, power));

    /// <summary>A sum that is exactly zero where its terms cancel to rounding.</summary>
    private double Sum(Func<(int Offset, double Weight), double> term) =>
        terms.Sum(term) is var sum && Math.Abs(sum) > Rounding * terms.Sum(t => Math.Abs(term(t))) ? sum : 0;
}
