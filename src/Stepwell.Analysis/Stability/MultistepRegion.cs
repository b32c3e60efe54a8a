using System.Numerics;
using Stepwell.Methods;

namespace Stepwell.Analysis;

/// <summary>
/// The region where ρ(ζ) - z σ(ζ) meets the root condition. Along an axis, stability can change only on the boundary
/// locus z = ρ/σ of the unit circle, so one exact test between any two such points decides the stretch between them.
/// </summary>
internal sealed class MultistepRegion : StabilityRegion
{
    private readonly Polynomial rho, sigma;
    private readonly bool isZeroStable;

    // With ζ = (1 + iy)/(1 - iy) and w = y², the locus is z = (real(w) + iy imaginary(w)) / modulus(w).
    private readonly Polynomial real, imaginary, modulus;

    public MultistepRegion(Ball[] alpha, Ball[] beta)
    {
        (rho, sigma) = (new Polynomial(alpha), new Polynomial(beta));
        isZeroStable = MultistepTheory.MeetsRootCondition(alpha);
        Polynomial r = OnHalfPlane(rho), s = OnHalfPlane(sigma);
        (real, imaginary) = Polynomial.ProductOnImaginaryAxis(r, s);
        modulus = Polynomial.ProductOnImaginaryAxis(s, s).Real;
    }

    /// <summary>The locus keeps out of the left half plane, which is thus all stable or all unstable.</summary>
    public override bool IsAStable =>
        double.IsInfinity(RealRoots.NonNegativeLength(real)) && double.IsInfinity(RealLimit);

    public override double StiffLimit
    {
        get
        {
            if (sigma.Degree < rho.Degree)
            {
                return double.PositiveInfinity;
            }

            // Multiple roots would be found to a few digits only.
            Polynomial simple = sigma.DividedBy(Polynomial.CommonFactor(sigma, sigma.Derivative())).Quotient;
            return Search.Tidy(ComplexRoots.Of([.. simple.Values]).Max(Complex.Abs));
        }
    }

    public override IReadOnlyList<double> ImaginaryAxisCrossings => Lengths(RealRoots.SignChanges(real).Select(Height));

    internal override int WeakGrowthPower => 2 * real.LowestPower;

    public override IReadOnlyList<Complex> BoundaryLocus(double phi)
    {
        var zeta = Complex.FromPolarCoordinates(1, phi);
        return rho.At(zeta) / sigma.At(zeta) is var z && Complex.IsFinite(z) ? [z] : [];
    }

    private protected override Complex[] Amplifications(Complex z)
    {
        Complex[] characteristic = [.. rho.Values.Select((alpha, j) => alpha - (z * sigma[j].Value))];
        return characteristic[^1] == 0 ? [] : ComplexRoots.Of(characteristic);
    }

    private protected override double FindRealLimit()
    {
        IEnumerable<double> offAxis = RealRoots.SignChanges(imaginary).Concat(Turns(real, modulus))
            .Select(w => -Ratio(real, modulus, w));
        return FirstUnstable([.. offAxis, -Ratio(rho, sigma, 1), -Ratio(rho, sigma, -1)], t => rho + (t * sigma));
    }

    private protected override double FindImaginaryLimit()
    {
        // (ρ - itσ)(ρ + itσ) is real and has roots of the same moduli. A factor of both ρ and σ would be doubled in it.
        Polynomial common = Polynomial.CommonFactor(rho, sigma);
        Polynomial r = rho.DividedBy(common).Quotient, s = sigma.DividedBy(common).Quotient;
        IEnumerable<double> turns = real.IsZero
            ? Turns(new Polynomial(0, 1) * imaginary * imaginary, modulus * modulus)
            : [];
        return FirstUnstable([.. ImaginaryAxisCrossings, .. turns.Select(Height)], t => (r * r) + (t * t * (s * s)));
    }

    /// <summary>Where top/bottom has its extremes. A locus that runs along an axis turns back there.</summary>
    private static List<double> Turns(Polynomial top, Polynomial bottom) =>
        RealRoots.SignChanges((top.Derivative() * bottom) - (top * bottom.Derivative()));

    private static double Ratio(Polynomial top, Polynomial bottom, double x)
    {
        Ball above = top.At(Ball.Exactly(x)), below = bottom.At(Ball.Exactly(x));
        return above.IsZero ? 0 : above.Value / below.Value;
    }

    // The locus passes through 0 and infinity where ρ or σ has a root on the circle; those are no crossings.
    private static double[] Lengths(IEnumerable<double> candidates) =>
        [.. candidates.Where(t => t is > 1e-12 and < 1e12).Order()];

    private double Height(double w) => Math.Abs(Math.Sqrt(w) * Ratio(imaginary, modulus, w));

    private double FirstUnstable(double[] candidates, Func<Ball, Polynomial> characteristic)
    {
        int degree = characteristic(0).Degree;
        double start = 0;
        foreach (double end in Lengths(candidates).Append(double.PositiveInfinity))
        {
            double inside = Math.Min((start + end) / 2, (2 * start) + 1);
            if (end - start > 1e-9 * start && !(isZeroStable && IsStable(characteristic(Ball.Exactly(inside)), degree)))
            {
                return start;
            }

            start = end;
        }

        return double.PositiveInfinity;
    }

    /// <summary>
    /// The radii recognise roots that lie on the circle; the centres decide for those that lie near it.
    /// </summary>
    private static bool IsStable(Polynomial p, int degree) => p.Degree == degree && (
        MultistepTheory.MeetsRootCondition(p.Coefficients)
        || MultistepTheory.MeetsRootCondition(Array.ConvertAll(p.Coefficients, c => c.Centre())));

    /// <summary>(1 - s)^k p((1 + s)/(1 - s)), which maps the unit circle to the imaginary axis.</summary>
    private Polynomial OnHalfPlane(Polynomial p) => p.Coefficients
        .Select((c, j) => c * (new Polynomial(1, 1).Pow(j) * new Polynomial(1, -1).Pow(rho.Degree - j)))
        .Aggregate(new Polynomial(), (sum, term) => sum + term);
}
