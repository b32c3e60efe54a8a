using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Steppers.Radau;
using Stepwell.Systems;

namespace Stepwell.Steppers;

/// <summary>A stiff method with its estimated nanoseconds per step.</summary>
internal sealed record StiffChoice(Stepper Stepper, double StepCost);

/// <summary>What <c>auto</c> runs: Radau or NDF, whichever the <see cref="CostModel"/> makes the cheaper.</summary>
internal static class AutomaticChoice
{
    /// <summary>The fitted numbers of steps hold down to this relative tolerance.</summary>
    public const double TightestTolerance = 1e-12;

    // NDF takes this many steps for one of Radau at this tolerance, and more by this power of the tolerance. Measured
    // at equal true error on chemical kinetics, circuits and reaction-diffusion problems.
    private const double NdfStepsAtReference = 6.5, ReferenceTolerance = 1e-4, StepRatioPower = -0.1;

    // On a DAE, NDF needs two iterations in each step.
    private const double NdfOnDae = 1.5;

    // Measured on a capacitor between two resistors, which Radau solves at rtol 1e-11 and not at 1e-12.
    private const double RadauOnCancellingRows = 5e-12;

    // Radau on a delegate with a full Jacobian, as measured. While the factors fit into lanes, the short calls of f for
    // the stages overlap, where NDF waits for each. Beyond that, a step needs up to four dense factorisations.
    private const double FullDelegateInLanes = 0.55, FullDelegateInTurn = 2;

    // Up to this many states, the memory of a Radau stepper that may never run is worth a run without pauses.
    private const int LargestReserve = 1000;

    public static Stepper For(OdeSystem system, double end)
    {
        var jacobian = new Linearization(system);
        SolveContext context = system.Context;
        double ndf = context.Space.Max(
            CostModel.NdfStep(context.Size, system.EvaluationCost, system.JacobianCost, jacobian.Cost));
        double radau = RadauStepCost(jacobian);
        double tolerance = Math.Max(context.Scale.Relative, TightestTolerance);
        double ndfSteps = NdfStepsAtReference * Math.Pow(tolerance / ReferenceTolerance, StepRatioPower);
        bool admitsRadau = context.Options.Newton is NewtonKind.Auto or NewtonKind.Simplified && double.IsFinite(radau);
        if (admitsRadau && !RoundsTooMuchForRadau(system)
            && radau < ndfSteps * ndf * (system.Mass.IsSingular ? NdfOnDae : 1))
        {
            return system.Mass.IsSingular ? Radau().Stepper : new SwitchingStepper(system, Radau(), end);
        }

        bool mustNotPause = context.Options.Compilation == Compilation.Everything && context.Size <= LargestReserve;
        return new SwitchingStepper(system, new StiffChoice(new NdfStepper(jacobian), ndf), end)
        {
            ForWaves = !admitsRadau ? null : mustNotPause ? new(Radau()) : new(() => context.MakeLate(Radau)),
        };

        StiffChoice Radau() => new(new RadauStepper(jacobian), radau);
    }

    /// <summary>
    /// Where the rows of a singular M cancel, the rounding of M y′ enters the algebraic equations and grows as the step
    /// shrinks. The error estimate of Radau then stalls on it sooner than that of NDF.
    /// </summary>
    private static bool RoundsTooMuchForRadau(OdeSystem system) =>
        system.Context.Scale.Relative is > 0 and < RadauOnCancellingRows
        && system.Mass is { IsSingular: true, Matrix.IsDiagonal: false };

    private static double RadauStepCost(Linearization jacobian)
    {
        if (!jacobian.IsDirect)
        {
            return double.PositiveInfinity;
        }

        OdeSystem system = jacobian.System;
        (SolverCost matrices, double ifFullDelegate) = jacobian.StaticLu is { } lu
            ? (CostModel.StageMatricesInLanes(lu.FactorEntries, lu.MultiplyAdds), FullDelegateInLanes)
            : (CostModel.StageMatricesInTurn(jacobian.Cost), FullDelegateInTurn);
        double step = CostModel.RadauStep(
            system.Context.Size, system.EvaluationCost, system.LaneCost, system.JacobianCost, matrices);
        return system is DelegateSystem && jacobian.Structure!.Pattern.IsFull ? ifFullDelegate * step : step;
    }
}
