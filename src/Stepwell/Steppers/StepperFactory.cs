using Stepwell.Newton;
using Stepwell.Problems;
using Stepwell.Steppers.Radau;

namespace Stepwell.Steppers;

/// <summary>Picks the stepper for a method's family.</summary>
internal static class StepperFactory
{
    public static Stepper Create(OdeProblem problem, OdeSystem system)
    {
        Method method = system.Context.Options.Method;
        return method switch
        {
            _ when method == Method.Bdf => new NdfStepper(new Linearization(system)),
            _ when method == Method.Auto => AutomaticChoice.For(system),
            _ when method == Method.Radau => new RadauStepper(new Linearization(system)),
            _ => throw new ArgumentException($"The method {method.Name} cannot be used to solve a problem."),
        };
    }
}
