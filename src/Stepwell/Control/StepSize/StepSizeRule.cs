using System.Runtime.CompilerServices;

namespace Stepwell.Control;

/// <summary>What a controller learns from the step before the last.</summary>
internal enum StepSizeFilter
{
    /// <summary>Nothing.</summary>
    None,

    /// <summary>PI control, which damps swings about a stability limit (Hairer and Wanner II, IV.2).</summary>
    ProportionalIntegral,

    /// <summary>Gustafsson's rule: a growing error constant will go on growing (Hairer and Wanner II, IV.8).</summary>
    Predictive,
}

/// <summary>
/// The rule h_new = h · min(most, max(least, safety · headroom)) of Hairer, Nørsett and Wanner I, II.4, with the
/// settings of every method. The headroom, error^(−1/exponent), is the factor on h that would just meet the aim.
/// </summary>
/// <remarks>The form is the book's. The numbers were tuned on the problems in bench/.</remarks>
internal readonly record struct StepSizeRule()
{
    /// <summary>Explicit Runge-Kutta and multirate methods.</summary>
    public static readonly StepSizeRule Explicit = new() { Filter = StepSizeFilter.ProportionalIntegral };

    /// <summary>The errors of a multistep method's many steps add up, so it aims well under the tolerance.</summary>
    public static readonly StepSizeRule Ndf =
        new() { Aim = 1.0 / 16, Safety = 1, MostGrowth = 10, Hold = (0.85, 1.15) };

    /// <summary>The members of an ensemble in SIMD lanes, which find their headrooms together.</summary>
    public static readonly StepSizeRule Lanes = new() { Safety = 0.87 };

    /// <summary>The substeps of a split-explicit method.</summary>
    public static readonly StepSizeRule Substeps = new() { Safety = 0.8, LeastFactor = 0.1, MostGrowth = 5 };

    // An exact step would otherwise have infinite headroom.
    private const double LeastError = 1e-30;

    private static readonly StepSizeRule Interpolant = new() { AfterFailure = 0.4 };

    // The next step waits for the headroom, so that is spared a division.
    private readonly double inverseAim = 1;

    /// <summary>A step passes if this many times its estimate is within the tolerance.</summary>
    public double Margin { get; init; } = 1;

    /// <summary>The share of what passes at which the next step aims.</summary>
    public double Aim
    {
        get => 1 / inverseAim;
        init => inverseAim = 1 / value;
    }

    public double Safety { get; init; } = 0.85;

    /// <summary>The least factor after an accepted step.</summary>
    public double LeastFactor { get; init; } = 0.2;

    public double MostGrowth { get; init; } = 6;

    /// <summary>The least factor after a failed error test.</summary>
    public double LeastRetry { get; init; } = 0.1;

    /// <summary>The same for the first step after a restart, which is only a guess.</summary>
    public double LeastFirstRetry { get; init; } = 0.1;

    /// <summary>The factor after an attempt that gave no error estimate.</summary>
    public double AfterFailure { get; init; } = 0.3;

    /// <summary>Between these factors the step stays as it is, which keeps LU factors or an even grid.</summary>
    public (double From, double To) Hold { get; init; } = (1, 1);

    public StepSizeFilter Filter { get; init; }

    /// <summary>Implicit Runge-Kutta, Rosenbrock and IMEX methods.</summary>
    /// <param name="keepsFactors">Whether an unchanged step would save a factorisation that is worth saving.</param>
    public static StepSizeRule Implicit(bool keepsFactors) =>
        new() { Filter = StepSizeFilter.Predictive, Hold = keepsFactors ? (0.95, 1.25) : (1, 1) };

    /// <summary>
    /// A long step damps an oscillation just under the tolerance, which a resonance might amplify later. The margin
    /// against that costs an eighth more steps, and is gone at a tolerance of 1e-3, which asks only for a sketch.
    /// </summary>
    public static StepSizeRule Radau(double relativeTolerance) => new()
    {
        Margin = Math.Clamp(Math.Sqrt(1e-3 / relativeTolerance), 1, 2.5),
        MostGrowth = 8,
        LeastFirstRetry = 0.01,
        AfterFailure = 0.5,
        Hold = (0.95, 1.3),
        Filter = StepSizeFilter.Predictive,
    };

    /// <summary>As <see cref="Ndf"/>. A lower order takes more steps, and a change of step harms stability.</summary>
    public static StepSizeRule Multistep(int order) =>
        new() { Aim = Math.Min(1.0 / 4, order / 16.0), Safety = 1, MostGrowth = 2, Hold = (0.85, 1.25) };

    /// <summary>
    /// The longest step whose interpolant would meet the tolerance, as a multiple of one whose interpolant has this
    /// error. It is the retry where the error is above 1, and a limit on the next step otherwise.
    /// </summary>
    public static double ForInterpolant(double error, int degree) =>
        double.IsNaN(error) ? Interpolant.AfterFailure : Interpolant.Retry(Interpolant.Headroom(error, degree + 1));

    /// <summary>For a pair that goes on with the worse of its formulas: each step adds the whole estimate.</summary>
    public StepSizeRule WithoutLocalExtrapolation() => this with { Margin = 4 };

    /// <summary>The factor on h that would bring an error O(h^exponent) to the aim; 0 if it is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Headroom(double error, int exponent) =>
        double.IsFinite(error) ? RoughPower.Of(double.MaxNative(inverseAim * error, LeastError), -1.0 / exponent) : 0;

    /// <summary>The factor on h after a failed error test. A headroom that is not a number gets the least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Retry(double headroom, bool isFirstStep = false)
    {
        double least = isFirstStep ? LeastFirstRetry : LeastRetry;
        return Safety * headroom > least ? Safety * headroom : least;
    }

    /// <summary>The factor on h after an accepted step. It may not grow right after a failure.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Growth(double headroom, bool mayGrow) =>
        double.MaxNative(double.MinNative(Safety * headroom, mayGrow ? MostGrowth : 1), LeastFactor);
}
