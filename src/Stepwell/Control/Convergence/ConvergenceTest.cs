using System.Runtime.CompilerServices;

namespace Stepwell.Control;

/// <summary>Where a Newton iteration stands after an increment.</summary>
internal enum Convergence
{
    /// <summary>Another iteration is needed, and worth trying.</summary>
    Continue,

    /// <summary>The error that is left meets the tolerance.</summary>
    Converged,

    /// <summary>Rounding or noise in f keeps the error from falling further. The iterate is to be accepted.</summary>
    AtNoise,

    /// <summary>The increments shrink, but will not meet the tolerance in the iterations that are left.</summary>
    TooSlow,

    /// <summary>The increments grow, or are not finite.</summary>
    Diverged,
}

/// <summary>
/// When any of the Newton iterations may stop (Hairer and Wanner II, IV.8). With the contraction rate
/// Θ = ‖Δ_k‖ / ‖Δ_k−1‖, the error that is left after the increment Δ_k is at most Θ / (1 − Θ) · ‖Δ_k‖.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
/// <param name="Tolerance">The error to get under. Like all sizes here, it is in the run's tolerances.</param>
/// <param name="RoundingLevel">An increment this small cannot change the state.</param>
/// <param name="NoiseLevel">An increment this small may be noise in f, if the Jacobian is fresh.</param>
internal readonly record struct ConvergenceTest(double Tolerance, double RoundingLevel, double NoiseLevel)
{
    /// <summary>At this Θ the bound is the increment itself, which makes it the rate to assume in doubt.</summary>
    public const double CautiousRate = 0.5;

    /// <summary>The share of the tolerance that an iterative linear solve may leave as its error.</summary>
    public const double LinearShare = 0.3;

    // Above this quotient the increments have stopped shrinking.
    private const double StalledQuotient = 0.8;

    private const double LeastRoundings = 10;

    /// <summary>The noise level under an old Jacobian, which may itself be why the increments stall.</summary>
    public double StaleNoiseLevel { get; init; }

    /// <summary>A tolerance, or as near to it as rounding lets an iteration come.</summary>
    public static double Reachable(double tolerance, double roundingLevel) =>
        Math.Max(tolerance, LeastRoundings * roundingLevel);

    /// <summary>Whether the error that is left after an increment of this size meets the tolerance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsMet(double size, double rate) =>
        size <= RoundingLevel || (rate < 1 && size * rate <= Tolerance * (1 - rate));

    /// <summary>Whether this many more iterations at the same rate would meet it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool WillBeMet(double size, double rate, int iterations) =>
        IsMet(size * RoughPower.Of(rate, iterations), rate);

    /// <summary>Whether an increment, which is this quotient of the one before, is tiny and has stalled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsNoise(double size, double quotient, bool hasFreshJacobian) =>
        quotient > StalledQuotient && size <= (hasFreshJacobian ? NoiseLevel : StaleNoiseLevel);
}
