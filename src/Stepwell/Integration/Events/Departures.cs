using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Steppers;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Finds the side to which each argument goes that starts a step on its boundary. Close by the start the interpolant
/// is noise, so it is read a quarter of the way in; or earlier, where its slope leads to the other side first.
/// </summary>
internal sealed class Departures(OdeSystem system, Stepper stepper, JumpModes jumps)
{
    // Each look is this share of the one before, down to a millionth of the step.
    private const double Share = 0.25;
    private const int MostLooks = 10;

    private readonly SolveContext context = system.Context;
    private readonly AlignedArray y = system.Context.NewVector(), slope = system.Context.NewVector();
    private readonly AlignedArray arguments = new(jumps.Count), nearer = new(jumps.Count), straight = new(jumps.Count);
    private readonly double[] looks = new double[jumps.Count];

    /// <summary>
    /// The fraction of the step before which jump k is not looked at; 0 if it starts off its boundary.
    /// </summary>
    public double FirstLook(int k) => looks[k];

    /// <summary>Its argument there.</summary>
    public double Argument(int k) => arguments[k];

    public void BeginStep(AttemptedStep step)
    {
        for (int k = 0; k < looks.Length; k++)
        {
            looks[k] = jumps.TakeIsOnBoundary(k) ? Share : 0;
        }

        if (looks.AsSpan().Contains(Share))
        {
            stepper.Interpolate(Share, y);
            jumps.Evaluate(step.Time + (Share * step.Length), y, arguments);
            system.Evaluate(step.Time, context.Start, slope);
            system.Mass.Solve(slope);
            double theta = Share;
            for (int look = 0; look < MostLooks && LooksNearer(step, theta); look++)
            {
                theta *= Share;
            }
        }
    }

    /// <summary>
    /// Takes this look for each argument that the interpolant and the tangent move alike, against the first look.
    /// True if the tangent still contradicts any.
    /// </summary>
    private bool LooksNearer(AttemptedStep step, double theta)
    {
        double time = step.Time + (theta * step.Length);
        context.Space.Combine(y, context.Start, [theta * step.Length], [slope]);
        jumps.Evaluate(time, y, straight);
        stepper.Interpolate(theta, y);
        jumps.Evaluate(time, y, nearer);
        bool isContradicted = false;
        for (int k = 0; k < looks.Length; k++)
        {
            double start = jumps.Current[k], along = straight[k] - start;
            if (looks[k] != Share || !(along * (arguments[k] - start) < 0))
            {
                continue;
            }

            if ((nearer[k] - start) / along is > 0.5 and < 2 && nearer[k] * along > 0)
            {
                (looks[k], arguments[k]) = (theta, nearer[k]);
            }
            else
            {
                isContradicted = true;
            }
        }

        return isContradicted;
    }
}
