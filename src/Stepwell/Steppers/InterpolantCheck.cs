using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Steppers;

/// <summary>
/// Estimates the error of an interpolant u from its defect inside the step, as (shift·M − J)⁻¹ (f(u) − M u').
/// For a stiff or algebraic state that is the distance from u to the slow manifold.
/// </summary>
internal sealed class InterpolantCheck(OdeSystem system)
{
    // In tolerances: the error that an iterative solve may leave in the estimate.
    private const double LinearTolerance = 0.1;

    private readonly AlignedArray defect = system.Context.NewVector();

    /// <summary>For a stepper that fills in u itself.</summary>
    public AlignedArray Value { get; } = system.Context.NewVector();

    /// <summary>For a stepper that fills in du/dθ itself.</summary>
    public AlignedArray Slope { get; } = system.Context.NewVector();

    /// <summary>The error at θ, which should lie between the method's nodes, in tolerances.</summary>
    public double Error(Stepper stepper, ShiftedMatrix matrix, double t, double h, double theta)
    {
        // Differences of fourth order allow a wide stencil, which magnifies rounding less.
        const double Delta = 0.005;
        ReadOnlySpan<double> offsets = [-2, -1, 1, 2], weights = [1, -8, 8, -1];
        Slope.Span.Clear();
        for (int k = 0; k < offsets.Length; k++)
        {
            stepper.InterpolateUnlimited(theta + (offsets[k] * Delta), Value);
            system.Context.Space.AddScaled(weights[k] / (12 * Delta), Value, Slope);
        }

        stepper.Interpolate(theta, Value);
        return Math.Max(0, Error(matrix, t + (theta * h), h) - (system.Context.Scale.RoundingLevel / Delta));
    }

    /// <summary>The error at the time of <see cref="Value"/> and <see cref="Slope"/>, in tolerances.</summary>
    public double Error(ShiftedMatrix matrix, double time, double h)
    {
        system.Evaluate(time, Value, defect);
        system.Context.Space.AddScaled(-1 / h, system.Mass.Times(Slope, Value), defect);
        matrix.Solve(defect, LinearTolerance);
        return system.Context.Norm(defect);
    }
}
