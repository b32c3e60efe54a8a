using Stepwell.Newton;
using Stepwell.Steppers.Multistep;
using Stepwell.Steppers.Radau;
using Stepwell.Steppers.Rosenbrock;
using Stepwell.Steppers.RungeKutta;
using Stepwell.Steppers.Split;
using Stepwell.Systems;

namespace Stepwell.Steppers;

/// <summary>Picks the stepper for a method's family.</summary>
internal static class StepperFactory
{
    // With fixed steps, a system above this size is spared Radau's complex matrices.
    private const int LargeSystem = 1000;

    public static Stepper Create(OdeProblem problem, OdeSystem system, double end)
    {
        Method method = system.Context.Options.Method;
        bool isFixedStep = system.Context.IsFixedStep;
        return method switch
        {
            _ when system.Context.Options.StageLimiter is not null && !CanLimitStages(method) =>
                throw new ArgumentException(
                    $"The method {method.Name} cannot apply a StageLimiter, which needs stages that are formed one "
                    + "after the other, with an explicit slope from each. Choose an explicit Runge-Kutta method, such "
                    + "as ssprk3 or tsit5, or a split one, such as ark3, semi-implicit or split-explicit."),
            _ when method == Method.Auto && !isFixedStep => AutomaticChoice.For(system, end),
            _ when method == Method.Bdf && !isFixedStep => new NdfStepper(new Linearization(system)),
            _ when method == Method.Radau && SuitsRadauStepper(system) => new RadauStepper(new Linearization(system)),

            // There is no error estimate to choose an order by.
            _ when method == Method.Auto && system.Context.Space.GlobalLength > LargeSystem =>
                ForTable(system, Method.Named("esdirk4")),
            _ when method == Method.Auto || method == Method.Radau => ForTable(system, Method.Named("radau5")),
            _ when method == Method.Bdf => ForTable(system, Method.Named("bdf5")),
            ImexMethod { Order: > 0 } pair =>
                new ImexStepper(SplitSystem.Of(problem, system, isFastByDefault: true), pair),
            SemiImplicitMethod leapfrog =>
                new SemiImplicitStepper(SplitSystem.Of(problem, system, isFastByDefault: true), leapfrog),
            SplitExplicitMethod or MultirateMethod { Order: > 0 } =>
                new MultirateStepper(SplitSystem.Of(problem, system, isFastByDefault: false), method),
            _ => ForTable(system, method),
        };
    }

    /// <summary>The stepper of a method that needs nothing of the problem but the system.</summary>
    public static Stepper ForTable(OdeSystem system, Method method) => method switch
    {
        { Order: < 1 } => throw new ArgumentException(
            $"The method {method.Name} has order 0, so it does not approach the solution however short its steps are. "
            + "Check its coefficients: 'stepwell method' shows the condition that fails."),
        MultistepMethod { IsZeroStable: false } => throw new ArgumentException(
            $"The method {method.Name} is not zero-stable: its errors grow without bound as the step shrinks, on any "
            + "problem. It can be analysed, but cannot solve. The highest BDF that converges is bdf6."),
        RungeKuttaMethod { IsExplicit: true } or MultistepMethod { IsExplicit: true } when system.Mass.IsSingular =>
            throw CannotKeepConstraints(method, "is explicit"),
        RungeKuttaMethod { IsExplicit: true } table => new ExplicitStepper(system, table),
        RungeKuttaMethod { ErrorEstimate: not null, Stages: 3 or 5 or 7 } radau when SuitsRadauStepper(system)
            && radau == Method.Named($"radau{(2 * radau.Stages) - 1}") =>
                new RadauStepper(new Linearization(system), radau.Stages),
        RungeKuttaMethod table => ImplicitStepper.For(new Linearization(system), table),
        RosenbrockMethod table => new RosenbrockStepper(new Linearization(system), table),
        MultistepMethod table => new MultistepStepper(system, table),
        _ => throw new ArgumentException($"The method {method.Name} cannot be used to solve a problem."),
    };

    public static ArgumentException CannotKeepConstraints(Method method, string reason) => new(
        $"The method {method.Name} {reason}, so it cannot keep to the algebraic equations of a singular mass matrix. "
        + "Use auto, radau, bdf, rodas5p or esdirk4.");

    private static bool CanLimitStages(Method method) => method
        is RungeKuttaMethod { IsExplicit: true } or ImexMethod or SemiImplicitMethod or SplitExplicitMethod
        or MultirateMethod;

    private static bool SuitsRadauStepper(OdeSystem system) =>
        !system.Context.IsFixedStep && system.Context.Options.Newton is NewtonKind.Auto or NewtonKind.Simplified;
}
