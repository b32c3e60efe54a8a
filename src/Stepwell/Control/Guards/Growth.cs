using System.Numerics;

namespace Stepwell.Control;

/// <summary>What grows in a set of states.</summary>
/// <param name="Rate">The largest real part of an eigenvalue; 0 if nothing grows.</param>
/// <param name="Pace">The least shift of an implicit step that damps none of the growing modes.</param>
/// <param name="Places">A bit for each state of <see cref="GrowingModes.Chosen"/> that takes part in one.</param>
internal readonly record struct Growth(double Rate, double Pace, ulong Places)
{
    // Growth by less than e to this power leaves what is below the tolerance near it.
    private const double LeastGrowth = 2;

    // A wave that grows by less than this share in a radian is not told from one that only J's changes make seem to.
    private const double LeastGrowthPerRadian = 1e-3;

    // However slowly a wave grows, it gets this share of the step that would serve a real mode of its size.
    private const double LeastShareOfStep = 0.1;

    /// <summary>The rate up to which a mode has no time to grow before the run ends.</summary>
    public static double LeastRate(AttemptedStep step) => LeastGrowth / Math.Abs(step.TimeLeft);

    /// <summary>With one more eigenvalue, of the states in the given places.</summary>
    public Growth With(Complex value, ulong places = 0)
    {
        // A method damps a slowly growing wave with steps that would serve for a real mode of the same size.
        double perRadian = value.Real / value.Magnitude;
        double share = Math.Max(Math.Sqrt(perRadian), LeastShareOfStep);
        double pace = perRadian < LeastGrowthPerRadian ? 0 : value.Magnitude / share;
        return new(Math.Max(Rate, value.Real), Math.Max(Pace, pace), Places | places);
    }
}
