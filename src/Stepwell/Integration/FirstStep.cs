using Stepwell.Foundation;
using Stepwell.Problems;

namespace Stepwell.Integration;

/// <summary>
/// Guesses the step to start with, from the slope and how fast it turns, in a way that no unit of time affects.
/// </summary>
internal sealed class FirstStep(OdeSystem system)
{
    private readonly SolveContext context = system.Context;
    private readonly AlignedArray[] work = AlignedArray.Many(3, system.Context.Size);

    /// <summary>
    /// The length of a step from the context's Start, at most that of the signed <paramref name="longest"/>.
    /// </summary>
    public double Estimate(double t, double longest, int order)
    {
        double limit = Math.Abs(longest);
        if (system.Mass.IsSingular)
        {
            return 1e-3 * limit;
        }

        (AlignedArray slope, AlignedArray probe, AlignedArray turn) = (work[0], work[1], work[2]);
        Slope(t, context.Start, slope);
        double speed = context.Norm(slope);
        double probeStep = Math.Min(0.1 * limit, Math.Max(0.01 * context.Norm(context.Start), 1) / speed);
        if (!(probeStep > 0))
        {
            return 1e-6 * limit;
        }

        context.Space.Combine(probe, context.Start, [Math.CopySign(probeStep, longest)], [slope]);
        Slope(t + Math.CopySign(probeStep, longest), probe, turn);
        context.Space.AddScaled(-1, slope, turn);
        double curvature = context.Norm(turn) / probeStep;
        if (!double.IsFinite(curvature))
        {
            return 0.1 * probeStep;
        }

        // With the time scale τ = speed / curvature, the error of a step is about speed · h · (h / τ)^order.
        double euler = 1 / Math.Sqrt(curvature);
        double gain = Math.Pow(Math.Max(1, speed * euler), (order - 1.0) / (order + 1));
        return Math.Min(Math.Min(limit, 100 * probeStep), 0.5 * euler * (curvature > 0 ? gain : 1));
    }

    private void Slope(double t, AlignedArray y, AlignedArray result)
    {
        system.Evaluate(t, y, result);
        system.Mass.Solve(result);
    }
}
