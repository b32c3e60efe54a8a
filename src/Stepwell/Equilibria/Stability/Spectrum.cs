using System.Numerics;

namespace Stepwell.Equilibria;

/// <summary>
/// The rates λ at which small disturbances of an equilibrium grow, as far as they decide its stability. For a cycle
/// they are the logarithms of the multipliers.
/// </summary>
internal sealed class Spectrum
{
    // An imaginary part under this share of the rate is rounding.
    private const double Real = 1e-6;

    private readonly Complex[] rates;

    /// <param name="rates">All that may grow, and any others that are known.</param>
    /// <param name="doubt">The error in the real part of a rate.</param>
    public Spectrum(IEnumerable<Complex> rates, Func<Complex, double> doubt)
    {
        this.rates = [.. rates.OrderByDescending(rate => rate.Real - doubt(rate))];
        Unstable = this.rates.Count(rate => rate.Real > doubt(rate));
        IsNeutral = Array.Exists(this.rates, rate => Math.Abs(rate.Real) <= doubt(rate));
    }

    /// <summary>The number of modes that grow.</summary>
    public int Unstable { get; }

    /// <summary>The number of those that grow without oscillating.</summary>
    public int Steady => rates.Take(Unstable).Count(rate => Math.Abs(rate.Imaginary) <= Real * rate.Magnitude);

    /// <summary>Whether a mode neither grows nor decays.</summary>
    public bool IsNeutral { get; }

    /// <summary>Whether a rate is 0, as on a whole line of equilibria.</summary>
    public bool IsSingular => Array.IndexOf(rates, Complex.Zero) >= 0;

    /// <summary>False if growing modes may have been missed.</summary>
    public bool IsCertain { get; init; } = true;

    /// <summary>The rate of this rank from the right, counted from 0; NaN if it is not known.</summary>
    public Complex this[int rank] => (uint)rank < (uint)rates.Length ? rates[rank] : Complex.NaN;
}
