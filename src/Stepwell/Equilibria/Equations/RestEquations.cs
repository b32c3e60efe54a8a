using Stepwell.LinearAlgebra;

namespace Stepwell.Equilibria;

/// <summary>
/// G(y, p) = 0, whose roots are the steady states or the cycles of a family. A point u is y followed by p. One more
/// equation, row·du = ρ, borders the linearised ones. It keeps them regular at a fold, where ∂G/∂y is not.
/// </summary>
internal abstract class RestEquations(Family family, double[] peaks)
{
    // The unit of a state that has always been zero: the default atol over the default rtol.
    private const double UnitOfZero = 1e-3;

    // A state that has sunk below this share of its peak keeps that as its unit.
    private const double SunkShare = 1e-6;

    // A difference in p grows by this factor while rounding drowns it.
    private const double IncrementGrowth = 100;

    public Family Family => family;

    /// <summary>The relative error of a value of G.</summary>
    public abstract double Precision { get; }

    /// <summary>Whether a linearisation costs so much that an old one is better.</summary>
    public abstract bool IsDear { get; }

    /// <summary>Why the last point was refused, if more is known than that Newton's method failed.</summary>
    public string? Obstacle { get; set; }

    /// <summary>NaN where G has no value.</summary>
    public abstract double[] Residual(double[] u);

    /// <summary>False if that is not possible at this point.</summary>
    public abstract bool Linearize(double[] u);

    /// <summary>Solves the bordered equations of the last linearisation.</summary>
    /// <param name="row">The border.</param>
    /// <param name="side">The right side, with ρ last.</param>
    /// <param name="accuracy">The relative error that an iterative solve may leave.</param>
    public abstract double[] Solve(double[] row, double[] side, double accuracy);

    /// <summary>The magnitudes against which the digits of the states count, at the last point evaluated.</summary>
    public abstract double[] Sizes(double[] u);

    /// <summary>The sizes to which the <see cref="Precision"/> of a root refers.</summary>
    public virtual double[] Resolution(double[] u) => Sizes(u);

    /// <summary>For each state, the size under which it cannot be told from zero at the last linearisation.</summary>
    public abstract double[] Noise(double[] row);

    /// <summary>The stability at the last linearisation.</summary>
    public abstract Spectrum Stability();

    /// <summary>A sum that has replaced an equation but is not conserved at the last linearisation, or null.</summary>
    public abstract ConservedSum? DriftingSum();

    /// <summary>A size for each state that is above zero, and the same throughout a field.</summary>
    protected double[] Units(double[] sizes)
    {
        for (int i = 0; i < peaks.Length; i++)
        {
            peaks[i] = Math.Max(peaks[i], sizes[i]);
        }

        double[] units = family.SharedInFields(Arrays.Of(peaks.Length, i => Math.Max(sizes[i], SunkShare * peaks[i])));
        return Array.ConvertAll(units, unit => unit > 0 ? unit : UnitOfZero);
    }

    /// <summary>∂G/∂p, by the shortest difference that stands out of the noise. It stays inside the range.</summary>
    /// <param name="u">The point.</param>
    /// <param name="residual">G there.</param>
    /// <param name="terms">The sizes of the terms of G.</param>
    protected double[] ParameterSlope(double[] u, double[] residual, double[] terms)
    {
        if (family.Range == 0)
        {
            return new double[residual.Length];
        }

        double share = Math.Sqrt(Precision), longest = IncrementGrowth * share * family.Range;
        double increment = share * Math.Min(family.Range, Math.Max(Math.Abs(u[^1]), share * family.Range));
        for (; ; increment *= IncrementGrowth)
        {
            double[] beside = [.. u];
            beside[^1] += family.Contains(u[^1] + increment) ? increment : -increment;
            double[] change = Arrays.Plus(Residual(beside), -1, residual);
            if (IncrementGrowth * increment > longest || !(Arrays.Largest(change, terms) < share / IncrementGrowth))
            {
                return Arrays.Scaled(1 / (beside[^1] - u[^1]), change);
            }
        }
    }
}
