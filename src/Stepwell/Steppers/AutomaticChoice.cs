using Stepwell.Newton;
using Stepwell.Problems;
using Stepwell.Steppers.Radau;

namespace Stepwell.Steppers;

/// <summary>What <c>auto</c> runs, from estimates of what a step costs and of how many each method needs.</summary>
internal static class AutomaticChoice
{
    public static Stepper For(OdeSystem system)
    {
        var jacobian = new Linearization(system);
        return PrefersRadau(jacobian) ? new RadauStepper(jacobian) : new NdfStepper(jacobian);
    }

    private static bool PrefersRadau(Linearization jacobian) =>
        jacobian.StaticLu is not null && jacobian.Context.Size < 300 && jacobian.Context.Options.Newton == NewtonKind.Auto;
}
