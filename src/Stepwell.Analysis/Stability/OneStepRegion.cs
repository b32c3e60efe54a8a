using System.Numerics;

namespace Stepwell.Analysis;

/// <summary>The region |P(z)| ≤ |Q(z)| of a method whose stability function is P/Q.</summary>
internal sealed class OneStepRegion : StabilityRegion
{
    private readonly Polynomial p, q;

    // E(y²) = |Q(iy)|² - |P(iy)|²
    private readonly Polynomial margin;

    public OneStepRegion(StabilityFunction function)
    {
        (p, q) = (function.P, function.Q);
        if (HasPoleOnTheLeft)
        {
            // A stage that the result does not depend on leaves a factor in both, which is no pole.
            Polynomial common = Polynomial.CommonFactor(p, q);
            (p, q) = (p.DividedBy(common).Quotient, q.DividedBy(common).Quotient);
        }

        margin = Polynomial.ProductOnImaginaryAxis(q - p, q + p).Real;
    }

    /// <summary>By the maximum principle (Hairer and Wanner II, IV.3).</summary>
    public override bool IsAStable => double.IsInfinity(ImaginaryLimit) && !HasPoleOnTheLeft;

    public override double StiffLimit =>
        p.Degree > q.Degree ? double.PositiveInfinity
        : p[q.Degree] / q.Leading is var limit && (limit.Abs() - 1).IsZero ? Math.Sign(limit.Value)
        : Search.Tidy(limit.Value);

    public override IReadOnlyList<double> ImaginaryAxisCrossings => RealRoots.SignChanges(margin).ConvertAll(Math.Sqrt);

    internal override int WeakGrowthPower => 2 * margin.LowestPower;

    private bool HasPoleOnTheLeft => !q.Mirrored().IsHurwitz();

    public override IReadOnlyList<Complex> BoundaryLocus(double phi)
    {
        var factor = Complex.FromPolarCoordinates(1, phi);
        return ComplexRoots.Of(
            [.. Enumerable.Range(0, Math.Max(p.Degree, q.Degree) + 1).Select(k => p[k].Value - (factor * q[k].Value))]);
    }

    private protected override Complex[] Amplifications(Complex z) =>
        q.At(z) is var below && below != 0 ? [p.At(z) / below] : [];

    private protected override double FindRealLimit() =>
        Math.Min(RealRoots.NonNegativeLength((q - p).Mirrored()), RealRoots.NonNegativeLength((q + p).Mirrored()));

    private protected override double FindImaginaryLimit() => Math.Sqrt(RealRoots.NonNegativeLength(margin));
}
