using Stepwell.Foundation;
using Stepwell.Problems;
using Stepwell.Steppers;

namespace Stepwell.Integration;

/// <summary>
/// The side of each jump on which the last step was taken. An interpolant that evaluates f needs them back, since
/// the jump at the end of the step may have been crossed by the time it is asked.
/// </summary>
internal sealed class StepEquations(SolveContext context, Stepper stepper)
{
    private readonly double[] switches = new double[context.Bindings.Switches.Length];
    private (double First, double Last) window;

    /// <summary>Takes note of the equations that hold now.</summary>
    public void Remember()
    {
        window = context.Window;
        context.Bindings.Switches.AsSpan().CopyTo(switches);
    }

    /// <summary>The solution at a fraction of the last step.</summary>
    public void Interpolate(double theta, AlignedArray y)
    {
        if (window == context.Window && switches.AsSpan().SequenceEqual(context.Bindings.Switches))
        {
            stepper.Interpolate(theta, y);
            return;
        }

        Exchange();
        try
        {
            stepper.Interpolate(theta, y);
        }
        finally
        {
            Exchange();
        }
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref window);
        archive.Sync(switches.AsSpan());
    }

    private void Exchange()
    {
        double[] present = context.Bindings.Switches;
        for (int k = 0; k < switches.Length; k++)
        {
            (switches[k], present[k]) = (present[k], switches[k]);
        }

        (window, context.Window) = (context.Window, window);
        context.Bindings.Apply();
    }
}
