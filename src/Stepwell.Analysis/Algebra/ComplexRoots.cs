using System.Numerics;

namespace Stepwell.Analysis;

/// <summary>All roots of a small polynomial with complex coefficients, by the Ehrlich-Aberth iteration.</summary>
internal static class ComplexRoots
{
    private const int MostSweeps = 100;

    /// <param name="ascending">The coefficients, from the constant term up. Zeros at the end are ignored.</param>
    public static Complex[] Of(Complex[] ascending)
    {
        int lowest = Array.FindIndex(ascending, c => c != 0), degree = Array.FindLastIndex(ascending, c => c != 0);
        if (degree < 1)
        {
            return [];
        }

        Complex[] p = ascending[lowest..(degree + 1)];
        double radius = Bound(Array.ConvertAll(p, Complex.Abs)) / 2;
        var roots = new Complex[p.Length - 1];
        for (int i = 0; i < roots.Length; i++)
        {
            roots[i] = Complex.FromPolarCoordinates(radius, 0.7 + (2 * Math.PI * i / roots.Length));
        }

        double change = 1;
        for (int sweep = 0; sweep < MostSweeps && change > 1e-11; sweep++)
        {
            change = Sweep(p, roots);
        }

        return [.. roots, .. new Complex[lowest]];
    }

    /// <summary>Fujiwara's bound on the moduli of the roots.</summary>
    public static double Bound(double[] ascending)
    {
        double largest = 0;
        for (int k = 1; k < ascending.Length; k++)
        {
            largest = Math.Max(largest, Math.Pow(Math.Abs(ascending[^(k + 1)] / ascending[^1]), 1.0 / k));
        }

        return 2 * largest;
    }

    /// <returns>The largest relative change of a root.</returns>
    private static double Sweep(Complex[] p, Complex[] roots)
    {
        double change = 0;
        for (int i = 0; i < roots.Length; i++)
        {
            Complex value = 0, slope = 0, repulsion = 0;
            for (int k = p.Length - 1; k >= 0; k--)
            {
                slope = (slope * roots[i]) + value;
                value = (value * roots[i]) + p[k];
            }

            for (int j = 0; j < roots.Length; j++)
            {
                repulsion += j == i ? 0 : 1 / (roots[i] - roots[j]);
            }

            Complex step = value / (slope - (value * repulsion));
            if (Complex.IsFinite(step))
            {
                roots[i] -= step;
                change = Math.Max(change, step.Magnitude / roots[i].Magnitude);
            }
        }

        return change;
    }
}
