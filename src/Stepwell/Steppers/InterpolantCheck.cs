using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Problems;

namespace Stepwell.Steppers;

/// <summary>
/// Estimates the error of an interpolant u from its defect inside the step, as (shift·M − J)⁻¹ (f(u) − M u').
/// For a stiff or algebraic state that is the distance from u to the slow manifold.
/// </summary>
internal sealed class InterpolantCheck(OdeSystem system)
{
    private readonly AlignedArray[] work = AlignedArray.Many(3, system.Context.Size);

    /// <summary>The error at θ, which should lie between the method's nodes, in tolerances.</summary>
    public double Error(Stepper stepper, ShiftedMatrix matrix, double t, double h, double theta)
    {
        const double Delta = 1e-4;
        (AlignedArray value, AlignedArray slope, AlignedArray defect) = (work[0], work[1], work[2]);
        SolveContext context = system.Context;
        stepper.Interpolate(theta + Delta, slope);
        stepper.Interpolate(theta - Delta, value);
        context.Space.AddScaled(-1, value, slope);
        stepper.Interpolate(theta, value);
        system.Evaluate(t + (theta * h), value, defect);
        context.Space.AddScaled(-1 / (2 * Delta * h), system.Mass.Times(slope, value), defect);
        matrix.Solve(defect, 0.1);

        // The difference quotient magnifies rounding, which no shorter step would cure.
        return Math.Max(0, context.Norm(defect) - (context.Scale.RoundingLevel / Delta));
    }
}
