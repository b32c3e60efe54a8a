using System.Numerics;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Carries a small change x of the state over a span H of time: x becomes exp(H M⁻¹ J) x.
/// </summary>
/// <remarks>
/// Two products with an operator give the two eigenvalues (Ritz values) that best explain x, and the exponential is
/// interpolated at them. That is exact for two modes, so unlike a step of an implicit method it damps neither an
/// oscillation nor growth, however long the span.
/// </remarks>
internal sealed class LinearFlow(OdeSystem system, AlignedArray first, AlignedArray second)
{
    // Two vectors are parallel if the square of the sine of their angle is below this.
    private const double Parallel = 1e-8;

    // Two Ritz values are kept this far apart, so that the slope between them has digits.
    private const double LeastGap = 1e-5;

    // In units of 1 / shift. A step that is far shorter than the span cannot tell slow growth from that gap.
    private const double LongestSpan = 300;

    // A mode that one solve shrinks to less than this is stiff, and is gone by the end of the span.
    private const double StiffMode = 0.2;

    // The Ritz values of a matrix that is far from normal can overshoot, so one span grows by at most exp of these.
    // Those from solves overshoot more, since stiff modes take part in them.
    private const double MostGrowthBySolves = 4, MostGrowthByDifferences = 40;

    // Up to this |H λ|, a polynomial of degree 2 does not blow up the modes that the Ritz values have missed.
    private const double MildSpan = 4;

    // In tolerances: the least distance over which f is differenced.
    private const double LeastReach = 1e-4;

    // The relative error of an iterative solve. The Ritz values come from second differences of two solves.
    private const double IterativeAccuracy = 1e-4;

    private readonly SolveContext context = system.Context;
    private readonly VectorSpace space = system.Context.Space;
    private readonly AlignedArray massScratch = system.Mass.IsIdentity ? default : system.Context.NewVector();
    private AlignedArray probe, baseSlope;

    /// <summary>Sets aside the memory for <see cref="ByDifferences"/>.</summary>
    public void PrepareDifferences() => (probe, baseSlope) = (context.NewVector(), context.NewVector());

    /// <summary>
    /// By two solves. The operator is P = shift (shift·M − J)⁻¹ M, with eigenvalues 1 / (1 − λ / shift).
    /// </summary>
    public void BySolves(ShiftedMatrix matrix, double span, AlignedArray x)
    {
        Solve(matrix, x, first);
        Solve(matrix, first, second);
        space.Combine(second, x, [-2, 1], [first, second]);
        space.AddScaled(-1, x, first);

        // These are Ritz values of P − 1. The result is made of P x and P² x, so it keeps to algebraic equations.
        (Complex low, Complex high) = RitzValues(x);
        double length = Math.Min(span * matrix.Shift, LongestSpan);
        Complex atHigh = OverResolvent(high, length);
        (double constant, double slope) =
            Line(low, high, high.Imaginary == 0 ? OverResolvent(low, length) : Complex.Conjugate(atHigh), atHigh);
        Assemble(x, constant, constant + slope, slope);
    }

    /// <summary>By two differences of f at the start of the step. The operator is H M⁻¹ J.</summary>
    /// <param name="t">The time of that start.</param>
    /// <param name="startSlope">M⁻¹ f there, or an empty array to have it evaluated.</param>
    /// <param name="span">H.</param>
    /// <param name="x">The change.</param>
    public void ByDifferences(double t, AlignedArray startSlope, double span, AlignedArray x)
    {
        if (startSlope.Length == 0)
        {
            startSlope = baseSlope;
            system.Evaluate(t, context.Start, startSlope);
            system.Mass.Solve(startSlope);
        }

        double reach = (DifferenceJacobian.RootOfRounding * context.Norm(context.Start)) + LeastReach;
        if (!Multiply(x, first) || !Multiply(first, second))
        {
            return;
        }

        (Complex low, Complex high) = RitzValues(x);
        if (Math.Max(low.Magnitude, high.Magnitude) < MildSpan)
        {
            (double constant, double slope) = Line(low, high, Phi(low), Phi(high));
            Assemble(x, 1, constant, slope);
        }
        else
        {
            (double constant, double slope) = Line(low, high, Exp(low), Exp(high));
            Assemble(x, constant, slope, 0);
        }

        // False where there is nothing to carry, or f has no value at the probe.
        bool Multiply(AlignedArray direction, AlignedArray result)
        {
            double distance = reach / context.Norm(direction);
            if (!double.IsNormal(distance) || !double.IsFinite(span / distance))
            {
                return false;
            }

            space.Combine(probe, context.Start, [distance], [direction]);
            system.Evaluate(t, probe, result);
            system.Mass.Solve(result);
            space.AddScaled(-1, startSlope, result);
            space.Scale(span / distance, result, result);
            return double.IsFinite(context.Norm(result));
        }
    }

    private static Complex Exp(Complex z, double mostGrowth = MostGrowthByDifferences) => z.Imaginary == 0
        ? Math.Exp(Math.Min(z.Real, mostGrowth))
        : Complex.FromPolarCoordinates(Math.Exp(Math.Min(z.Real, mostGrowth)), z.Imaginary);

    /// <summary>(exp z − 1) / z.</summary>
    private static Complex Phi(Complex z) =>
        Math.Abs(z.Real) + Math.Abs(z.Imaginary) < 1e-3 ? 1 + (z * (0.5 + (z / 6))) : (Exp(z) - 1) / z;

    /// <summary>exp(H λ) / p for the mode that P multiplies by p = 1 + q.</summary>
    private static Complex OverResolvent(Complex q, double length)
    {
        Complex p = 1 + q;
        double square = (p.Real * p.Real) + (p.Imaginary * p.Imaginary);
        Complex inverse = Complex.Conjugate(p) / square;
        bool isStiff = !(p.Real > 0 && square > StiffMode * StiffMode);
        return isStiff ? 0 : Exp(length * q * inverse, MostGrowthBySolves) * inverse;
    }

    /// <summary>The line through two values at points that are both real, or conjugate.</summary>
    private static (double Constant, double Slope) Line(Complex low, Complex high, Complex atLow, Complex atHigh)
    {
        double slope = high.Imaginary == 0
            ? (atHigh.Real - atLow.Real) / (high.Real - low.Real)
            : atHigh.Imaginary / high.Imaginary;
        return (atHigh.Real - (slope * high.Real), slope);
    }

    /// <summary>Leaves x as it is where J has no value.</summary>
    private void Assemble(AlignedArray x, double ofX, double ofFirst, double ofSecond)
    {
        if (double.IsFinite(ofX + ofFirst + ofSecond))
        {
            space.Combine(x, [ofX, ofFirst, ofSecond], [x, first, second]);
        }
    }

    private void Solve(ShiftedMatrix matrix, AlignedArray x, AlignedArray result)
    {
        space.Scale(matrix.Shift, system.Mass.Times(x, massScratch), result);
        matrix.Solve(result, matrix.Jacobian.IsDirect ? 0 : IterativeAccuracy * context.Norm(x));
    }

    /// <summary>The roots of q² = a + b q, where second ≈ a x + b first by least squares.</summary>
    private (Complex Low, Complex High) RitzValues(AlignedArray x)
    {
        Span<double> sums = stackalloc double[5];
        ErrorLoops.Gram(x, first, second, context.Weights, sums);
        space.Distribution?.Sum(sums);
        double unit = sums[0] > 1e-280 ? 1 / sums[0] : 0;
        (double xy, double yy, double xz, double yz) = (unit * sums[1], unit * sums[2], unit * sums[3], unit * sums[4]);
        (double middle, double discriminant, double determinant) = (xy, 0, yy - (xy * xy));
        if (determinant > Parallel * yy)
        {
            middle = (yz - (xy * xz)) / (2 * determinant);
            discriminant = (middle * middle) + xz - (2 * middle * xy);
        }

        double gap = Math.Max(Math.Sqrt(Math.Abs(discriminant)), LeastGap * (1 + Math.Abs(middle)));
        return discriminant < 0 ? (new Complex(middle, -gap), new Complex(middle, gap)) : (middle - gap, middle + gap);
    }
}
