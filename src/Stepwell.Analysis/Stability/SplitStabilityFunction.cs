using System.Numerics;
using Stepwell.Methods;
using static Stepwell.Methods.BallAlgebra;

namespace Stepwell.Analysis;

/// <summary>
/// R(z_fast, z_slow): the factor by which an IMEX step multiplies the solution of y' = λ_fast y + λ_slow y.
/// </summary>
public sealed class SplitStabilityFunction
{
    // Rounding must not count as growth.
    private const double Neutral = 1 + 1e-12;

    // These find an angle to a tenth of a degree.
    private const int Bisections = 10;

    // |z_fast| from 1e-3 to 1e6, twelve to a decade. R has its poles on the right, so it is smooth on that scale.
    private static readonly double[] Distances = [0, .. Enumerable.Range(-36, 109).Select(k => Math.Pow(10, k / 12.0))];

    // The numerator is Σ z_slow^m numerator[m](z_fast).
    private readonly Polynomial[] numerator;
    private readonly Polynomial denominator;

    internal SplitStabilityFunction(AdditiveScheme scheme)
    {
        int stages = scheme.Stages;
        denominator = StabilityFunction.Determinant(scheme.A[1]);
        numerator = new Polynomial[stages + 1];

        // terms[n] is the coefficient of z_slow^m z_fast^n in the stage values, for one m after the other.
        Ball[] none = Vector(stages, _ => Ball.Zero);
        Ball[][] terms = [.. Enumerable.Repeat(none, stages + 1)];
        for (int m = 0; m <= stages; m++)
        {
            var series = new Ball[stages - m + 1];
            for (int n = 0; n < series.Length; n++)
            {
                Ball[] slow = terms[n], fast = n > 0 ? terms[n - 1] : none;
                Ball start = m + n == 0 ? 1 : 0;
                series[n] = start + scheme.B[0].Dot(slow) + scheme.B[1].Dot(fast);
                terms[n] = Vector(stages, i => start + scheme.A[0][i].Dot(slow) + scheme.A[1][i].Dot(fast));
            }

            numerator[m] = StabilityFunction.Truncated(denominator, series, stages - m);
        }
    }

    /// <summary>R(z_fast, z_slow).</summary>
    public Complex At(Complex fast, Complex slow) =>
        numerator.Reverse().Aggregate(Complex.Zero, (sum, term) => (sum * slow) + term.At(fast)) / denominator.At(fast);

    /// <summary>
    /// The joint region: half the opening, in degrees, of the widest wedge about the negative real axis in which every
    /// z_fast is stable beside this z_slow. It is 90 for the whole left half plane, and null if not even the axis is.
    /// </summary>
    /// <remarks>By the maximum principle the wedge's edges decide. They are sampled up to |z_fast| = 1e6.</remarks>
    public double? StableAngle(Complex slow)
    {
        var above = new Complex[1 + numerator.Max(term => term.Degree)];
        foreach (Polynomial term in numerator.Reverse())
        {
            for (int n = 0; n < above.Length; n++)
            {
                above[n] = (above[n] * slow) + (n <= term.Degree ? term.Values[n] : 0);
            }
        }

        if (!IsWedgeStable(above, 0))
        {
            return null;
        }

        (double stable, double unstable) = (IsWedgeStable(above, 90) ? 90 : 0, 90);
        for (int i = 0; i < Bisections && stable < unstable; i++)
        {
            double middle = (stable + unstable) / 2;
            (stable, unstable) = IsWedgeStable(above, middle) ? (middle, unstable) : (stable, middle);
        }

        return stable;
    }

    /// <summary>The formula, such as <c>(1 + z_slow) / (1 - z_fast)</c>.</summary>
    public override string ToString() => Formula.Quotient(
        [.. numerator.SelectMany((p, m) => Formula.Terms(p, "z_fast", Formula.Power("z_slow", m)))],
        Formula.Terms(denominator, "z_fast"));

    /// <summary>For the numerator as a polynomial in z_fast alone.</summary>
    private bool IsWedgeStable(Complex[] above, double degrees)
    {
        Complex edge = -Complex.FromPolarCoordinates(1, double.DegreesToRadians(degrees));
        foreach (double distance in Distances)
        {
            Complex z = distance * edge, onOne = 0, onOther = 0;
            for (int n = above.Length - 1; n >= 0; n--)
            {
                (onOne, onOther) = ((onOne * z) + above[n], (onOther * Complex.Conjugate(z)) + above[n]);
            }

            if (!(Math.Max(onOne.Magnitude, onOther.Magnitude) <= Neutral * denominator.At(z).Magnitude))
            {
                return false;
            }
        }

        return true;
    }
}
