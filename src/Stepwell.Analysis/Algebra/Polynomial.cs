using System.Numerics;
using Stepwell.Methods;
using static Stepwell.Methods.BallAlgebra;

namespace Stepwell.Analysis;

/// <summary>A polynomial without rounding. Coefficients that cannot be told from zero are zero.</summary>
internal sealed class Polynomial
{
    private readonly Ball[] coefficients;

    /// <param name="ascending">The coefficients, from the constant term up.</param>
    public Polynomial(params Ball[] ascending)
    {
        int length = Array.FindLastIndex(ascending, c => !c.IsZero) + 1;
        coefficients = Vector(length, k => ascending[k].IsZero ? Ball.Zero : ascending[k]);
        Values = Array.ConvertAll(coefficients, c => c.Value);
    }

    /// <summary>-1 for the zero polynomial.</summary>
    public int Degree => coefficients.Length - 1;

    public bool IsZero => Degree < 0;

    /// <summary>The power of the first term that is not zero.</summary>
    public int LowestPower => Array.FindIndex(coefficients, c => !c.IsZero);

    public Ball Leading => this[Degree];

    public Ball[] Coefficients => coefficients;

    public double[] Values { get; }

    public Ball this[int power] => power >= 0 && power <= Degree ? coefficients[power] : Ball.Zero;

    public static Polynomial operator +(Polynomial p, Polynomial q) =>
        Of(Math.Max(p.Degree, q.Degree), k => p[k] + q[k]);

    public static Polynomial operator -(Polynomial p, Polynomial q) =>
        Of(Math.Max(p.Degree, q.Degree), k => p[k] - q[k]);

    public static Polynomial operator *(Ball factor, Polynomial p) => Of(p.Degree, k => factor * p[k]);

    public static Polynomial operator *(Polynomial p, Polynomial q) =>
        Of(p.Degree + q.Degree, k => p.coefficients.Select((c, j) => c * q[k - j]).Sum());

    public static Polynomial Of(int degree, Func<int, Ball> coefficient) =>
        new(Vector(Math.Max(0, degree + 1), coefficient));

    /// <summary>Euclid's algorithm. The lowest term of the result is 1.</summary>
    public static Polynomial CommonFactor(Polynomial p, Polynomial q)
    {
        // Radii that were carried through all the divisions would grow until any remainder passed for zero.
        double noise = p.coefficients.Concat(q.coefficients)
            .Where(c => !c.IsZero).Max(c => c.Radius / Math.Abs(c.Value));
        noise = Math.Min(100 * noise, 1e-6);
        while (!q.IsZero)
        {
            (p, q) = (q, p.Rescaled(noise).DividedBy(q.Rescaled(noise)).Remainder);
        }

        return p.Degree == 0 ? new Polynomial(1) : p.Rescaled(noise);
    }

    /// <summary>p(iy) times the conjugate of q(iy) is Real(y²) + iy Imaginary(y²).</summary>
    public static (Polynomial Real, Polynomial Imaginary) ProductOnImaginaryAxis(Polynomial p, Polynomial q)
    {
        Polynomial product = p * q.Mirrored();
        Polynomial even = Of(product.Degree / 2, k => product[2 * k]);
        Polynomial odd = Of(product.Degree / 2, k => product[(2 * k) + 1]);
        return (even.Mirrored(), odd.Mirrored());
    }

    /// <summary>p(-x).</summary>
    public Polynomial Mirrored() => Of(Degree, k => k % 2 == 0 ? this[k] : -this[k]);

    public Polynomial Derivative() => Of(Degree - 1, k => (k + 1) * this[k + 1]);

    public Polynomial Pow(int exponent) => exponent == 0 ? new Polynomial(1) : this * Pow(exponent - 1);

    public (Polynomial Quotient, Polynomial Remainder) DividedBy(Polynomial divisor)
    {
        Ball[] rest = [.. coefficients];
        var quotient = new Ball[Math.Max(0, Degree - divisor.Degree + 1)];
        for (int k = quotient.Length - 1; k >= 0; k--)
        {
            quotient[k] = rest[k + divisor.Degree] / divisor.Leading;
            for (int j = 0; j < divisor.Degree; j++)
            {
                rest[k + j] -= quotient[k] * divisor[j];
            }
        }

        return (new Polynomial(quotient), new Polynomial(rest[..Math.Min(rest.Length, divisor.Degree)]));
    }

    public Ball At(Ball x) => coefficients.Reverse().Aggregate(Ball.Zero, (sum, c) => (sum * x) + c);

    public Complex At(Complex z)
    {
        Complex sum = 0;
        for (int k = Degree; k >= 0; k--)
        {
            sum = (sum * z) + Values[k];
        }

        return sum;
    }

    /// <summary>Routh's test: all roots have a negative real part.</summary>
    public bool IsHurwitz()
    {
        Ball[] rest = [.. coefficients.Select(c => c.Centre()).Reverse()];
        while (rest.Length > 1 && rest[0].Sign == rest[1].Sign)
        {
            Ball ratio = rest[0] / rest[1];
            Ball[] above = rest;
            rest = Vector(above.Length - 1, k =>
                k % 2 == 1 && k + 2 < above.Length ? above[k + 1] - (ratio * above[k + 2]) : above[k + 1]);
        }

        return rest.Length <= 1;
    }

    private Polynomial Rescaled(double relativeRadius) => new([.. coefficients
        .Select(c => c.Centre() / this[LowestPower].Centre())
        .Select(c => c.Widened(relativeRadius * Math.Abs(c.Value)))]);
}
