using System.Numerics;

namespace Stepwell.Analysis;

/// <summary>What one step does to a wave. Both numbers are 1 for the exact solution.</summary>
/// <param name="Amplitude">The factor on the amplitude; if a computational mode grows faster, that one's.</param>
/// <param name="PhaseSpeed">The phase speed over the true one: below 1, the wave is slowed.</param>
public readonly record struct WaveResponse(double Amplitude, double PhaseSpeed)
{
    /// <summary>
    /// Follows the physical mode from ωh = 0, where it is 1, to tell it from the others and count its turns.
    /// </summary>
    internal static WaveResponse Follow(Func<double, Complex[]> amplifications, double omegaStep)
    {
        Complex mode = 1;
        double phase = 0;
        for (double y = 0; y < omegaStep;)
        {
            y = Math.Min(omegaStep, y + (0.02 * (1 + y)));
            Complex previous = mode;
            mode = amplifications(y).DefaultIfEmpty(previous).MinBy(factor => (factor - previous).Magnitude);
            phase += (mode * Complex.Conjugate(previous)).Phase;
        }

        double largest = amplifications(omegaStep).Append(mode).Max(Complex.Abs);
        return new WaveResponse(largest > 1 + 1e-9 ? largest : mode.Magnitude, Math.Abs(phase) / omegaStep);
    }
}
