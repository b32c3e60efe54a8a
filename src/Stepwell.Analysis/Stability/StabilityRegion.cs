using System.Numerics;
using Stepwell.Methods;

namespace Stepwell.Analysis;

/// <summary>
/// The values z = hλ at which a method's solutions of y' = λy stay bounded. What concerns the two axes and the left
/// half plane is decided from the method's polynomials, so it holds however weak an instability is.
/// </summary>
public abstract class StabilityRegion
{
    // Rounding must not count as growth.
    private const double Neutral = 1 + 1e-13;

    private readonly Lazy<double> realLimit, imaginaryLimit, angle;

    private protected StabilityRegion()
    {
        realLimit = new(() => Search.Tidy(FindRealLimit()));
        imaginaryLimit = new(() => Search.Tidy(FindImaginaryLimit()));
        angle = new(() => IsAStable ? 90 : double.IsFinite(RealLimit) ? 0 : FindAngle());
    }

    /// <summary>The length of the stable interval from the origin along -1; infinity if it never ends.</summary>
    public double RealLimit => realLimit.Value;

    /// <summary>The length of the stable interval from the origin along i; infinity if it never ends.</summary>
    public double ImaginaryLimit => imaginaryLimit.Value;

    /// <summary>Every z with Re z ≤ 0 is stable.</summary>
    public abstract bool IsAStable { get; }

    /// <summary>A-stable, and infinitely stiff modes vanish.</summary>
    public bool IsLStable => IsAStable && StiffLimit == 0;

    /// <summary>Half the opening of the widest stable wedge about the negative real axis, in degrees.</summary>
    public double AlphaDegrees => angle.Value;

    /// <summary>
    /// R(∞) with its sign, or a multistep method's largest root modulus there; infinity if unbounded.
    /// </summary>
    public abstract double StiffLimit { get; }

    /// <summary>The y &gt; 0 at which the boundary locus crosses the imaginary axis, at ±iy.</summary>
    public abstract IReadOnlyList<double> ImaginaryAxisCrossings { get; }

    /// <summary>If slow waves grow, as 1 + C (ωh)^n a step, this is n.</summary>
    internal abstract int WeakGrowthPower { get; }

    /// <summary>The region of a Runge-Kutta, Rosenbrock or multistep method.</summary>
    /// <exception cref="ArgumentException">
    /// The method has no single region: it is split, or changes its formula.
    /// </exception>
    public static StabilityRegion Of(Method method) => method switch
    {
        null => throw new ArgumentNullException(nameof(method)),
        MultistepMethod multistep => new MultistepRegion(multistep.Rho, multistep.Sigma),
        RungeKuttaMethod or RosenbrockMethod =>
            new OneStepRegion(new StabilityFunction(AdditiveScheme.Of((TabulatedMethod)method))),
        _ => throw new ArgumentException($"'{method.Name}' has no single stability region. {Alternative(method)}"),
    };

    /// <summary>The factor by which the fastest growing solution changes in size each step.</summary>
    public double Growth(Complex z) =>
        Amplifications(z).Select(Complex.Abs).DefaultIfEmpty(double.PositiveInfinity).Max();

    /// <summary>The points z at which a solution is multiplied by exactly e^(iφ) each step.</summary>
    public abstract IReadOnlyList<Complex> BoundaryLocus(double phi);

    /// <summary>What a step does to the wave y' = iωy.</summary>
    /// <param name="omegaStep">ωh, which must be positive.</param>
    public WaveResponse Wave(double omegaStep)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(omegaStep);
        return WaveResponse.Follow(y => Amplifications(new Complex(0, y)), omegaStep);
    }

    /// <summary>
    /// The step up to which every step is stable for all these eigenvalues; infinity if there is no limit.
    /// </summary>
    public double LargestStableStep(IEnumerable<Complex> eigenvalues)
    {
        double step = double.PositiveInfinity;
        foreach (Complex lambda in eigenvalues.Where(l => l != 0).OrderByDescending(Complex.Abs))
        {
            step = Math.Min(step, Limit(lambda / lambda.Magnitude, step * lambda.Magnitude) / lambda.Magnitude);
        }

        return step;
    }

    internal static string Alternative(Method method) => method switch
    {
        AdaptiveMethod => "It changes its formula as it goes: name one, such as tsit5, rodas5p, radau5 or bdf2.",
        _ => "It treats the fast and the slow part of a problem differently; 'stepwell advise' judges such schemes.",
    };

    /// <summary>The factors by which a step multiplies each of the method's modes; none at a pole.</summary>
    private protected abstract Complex[] Amplifications(Complex z);

    private protected abstract double FindRealLimit();

    private protected abstract double FindImaginaryLimit();

    /// <summary>
    /// The length of the stable interval in a direction. The search may stop beyond the length of interest.
    /// </summary>
    private double Limit(Complex direction, double ofInterest) =>
        direction.Real == 0 ? ImaginaryLimit
        : direction.Real > 0 ? 0
        : direction.Imaginary == 0 ? RealLimit
        : DegreesFromNegativeAxis(direction) <= AlphaDegrees ? double.PositiveInfinity
        : Search.FirstFailure(t => Growth(t * direction) <= Neutral, 1e-6, Math.Min(ofInterest, 1e6), 1.1);

    /// <summary>
    /// Unstable points lie next to every point of the locus, so the wedge ends where it first meets it.
    /// </summary>
    private double FindAngle() => Math.Round(Search.Minimum(LeastAngle, 0, Math.PI, samples: 2000), 9);

    // The direction of a point very close to 0 or to infinity is rounding noise.
    private double LeastAngle(double phi) =>
        BoundaryLocus(phi).Where(z => z.Magnitude is > 1e-7 and < 1e7).Select(DegreesFromNegativeAxis).Append(90).Min();

    private static double DegreesFromNegativeAxis(Complex z) => double.RadiansToDegrees(Math.Abs((-z).Phase));
}
