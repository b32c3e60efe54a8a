using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.Steppers;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Once a delegate has thrown, its range is known to be near. A step is then kept only if the delegate also takes the
/// points that the method would ask for after it can no longer be repeated: its end, and those of its interpolant.
/// </summary>
internal sealed class RangeCheck(OdeSystem system, Stepper stepper)
{
    private readonly TrialExceptions trials = system.Context.Trials;
    private readonly AlignedArray scratch = system.Context.NewVector();

    /// <summary>Whether the successful attempt that ends at this time has to be repeated.</summary>
    public bool Rejects(double end) => trials.Count > 0 && Throws(end);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool Throws(double end)
    {
        long before = trials.Count;
        system.Evaluate(end, system.Context.End, scratch);
        try
        {
            stepper.Interpolate(0.5, scratch);
        }
        catch (Exception) when (trials.Count > before)
        {
            // It has been noted.
        }

        return trials.Count > before;
    }
}
