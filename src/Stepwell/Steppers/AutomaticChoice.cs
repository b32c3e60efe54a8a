using System.Numerics;
using System.Runtime.Intrinsics;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Newton;
using Stepwell.Problems;
using Stepwell.Steppers.Radau;

namespace Stepwell.Steppers;

/// <summary>
/// What <c>auto</c> runs. Costs are nanoseconds estimated from the size and the sparsity of the problem, and never
/// measured, so that a run repeats exactly.
/// </summary>
internal static class AutomaticChoice
{
    public static Stepper For(OdeSystem system, double end)
    {
        var jacobian = new Linearization(system);
        SolveContext context = system.Context;
        double ndf = context.Space.Max(NdfStepCost(jacobian));
        double radau = RadauStepCost(jacobian) * FullDelegateFactor(jacobian);

        // On a DAE, NDF needs two iterations in each step.
        bool takesRadau = context.Options.Newton is NewtonKind.Auto or NewtonKind.Simplified
            && radau < NdfStepsPerRadauStep(context.Scale.Relative) * (system.Mass.IsSingular ? 1.5 * ndf : ndf);
        Stepper stiff = takesRadau ? new RadauStepper(jacobian) : new NdfStepper(jacobian);
        return system.Mass.IsSingular ? stiff : new SwitchingStepper(system, stiff, takesRadau ? radau : ndf, end);
    }

    /// <summary>At equal true error, measured on chemical kinetics, circuits and reaction-diffusion problems.</summary>
    private static double NdfStepsPerRadauStep(double tolerance) =>
        6.5 * Math.Pow(Math.Max(tolerance, 1e-12) / 1e-4, -0.1);

    /// <summary>
    /// Little more than one iteration a step, and new factors every few steps, or less often if they are dear.
    /// </summary>
    private static double NdfStepCost(Linearization jacobian)
    {
        double iteration = jacobian.System.EvaluationCost + jacobian.SolveCost + jacobian.Context.Size;
        double renewal = jacobian.System.JacobianCost + jacobian.FactorCost;
        return 100 + (1.2 * iteration) + Math.Min(0.25 * renewal, (0.08 * renewal) + jacobian.SolveCost);
    }

    /// <summary>
    /// For a delegate with a full Jacobian, as measured. While the factors fit into lanes, the short calls of f for the
    /// stages overlap, where NDF waits for each. Beyond that, Radau needs up to four dense factorisations in a step.
    /// </summary>
    private static double FullDelegateFactor(Linearization jacobian) =>
        jacobian is not { System: DelegateSystem, Structure.Pattern.IsFull: true } ? 1
        : jacobian.StaticLu is null ? 2 : 0.55;

    private static double RadauStepCost(Linearization jacobian)
    {
        const double Iterations = 3, Stages = 6;
        if (!jacobian.IsDirect)
        {
            return double.PositiveInfinity;
        }

        OdeSystem system = jacobian.System;
        double registers = Vector512.IsHardwareAccelerated ? 1 : Vector<double>.Count >= 4 ? 1.5 : 3;
        int size = jacobian.Context.Size;
        double evaluation = system.LaneCost is double lanes
            ? registers * lanes
            : Stages * (system.EvaluationCost + size);

        // Complex arithmetic costs about three times as much as real, for each of two or three pairs of stages.
        (double factor, double solve) = jacobian.StaticLu is StaticLu lu
            ? (0.8 * registers * (lu.MultiplyAdds + (2 * lu.FactorEntries)), 0.6 * registers * lu.FactorEntries)
            : (6 * jacobian.FactorCost, 8 * jacobian.SolveCost);
        double iteration = evaluation + solve + (4 * registers * size);
        return 150 + system.JacobianCost + factor + ((Iterations + 0.5) * iteration);
    }
}
