using Stepwell.Foundation;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>
/// How readily a Jacobian and its factors are renewed, from what the <see cref="CostModel"/> says that costs next to
/// an iteration. All processes must ask together, and all get the same answer.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
/// <param name="AllowedDrift">The relative change of the shift up to which the factors are kept.</param>
/// <param name="JacobianIsCheap">Whether new factors may as well have a new Jacobian.</param>
/// <param name="LongestUse">The most solves that one Jacobian serves.</param>
internal readonly record struct RenewalPolicy(double AllowedDrift, bool JacobianIsCheap, int LongestUse)
{
    // In iterations: from these on, a factorisation is worth avoiding, and a Jacobian is worth keeping for very long.
    private const double DearFactors = 4, VeryDearJacobian = 6;

    // In iterations: under this, Radau takes a new Jacobian and new factors in every step.
    private const double CheapRadauRenewal = 6;

    // A Jacobian is cheap under this many times an iteration and a factorisation. An old one does its harm on stiff
    // steps, where a Krylov solve costs much more than estimated.
    private const double CheapIfDirect = 2, CheapIfIterative = 6;

    private const double DriftOfDearFactors = 0.25;
    private const int UsesIfCheap = 20, UsesIfDear = 60, UsesIfVeryDear = 150;

    /// <summary>For simplified Newton on one stage.</summary>
    public static RenewalPolicy For(Linearization jacobian)
    {
        OdeSystem system = jacobian.System;
        double iteration = Iteration(jacobian), factor = jacobian.Cost.Factor;

        // The estimates differ from process to process.
        bool isShared = system.Context.Space.Distribution is not null;
        double drift = isShared || factor < DearFactors * iteration ? 0 : DriftOfDearFactors;
        double cheap = (jacobian.IsDirect ? CheapIfDirect : CheapIfIterative) * (iteration + factor);
        bool isVeryDear = jacobian.IsDirect && system.JacobianCost > VeryDearJacobian * iteration;

        // Under a stale Jacobian an algebraic state can stand still unseen, so a DAE renews sooner.
        bool isDae = system.Mass.IsSingular;
        return isShared || (system.JacobianCost < cheap && !isVeryDear)
            ? new(drift, JacobianIsCheap: true, isDae && drift == 0 ? 1 : UsesIfCheap)
            : new(drift, JacobianIsCheap: false, isVeryDear && !isDae ? UsesIfVeryDear : UsesIfDear);
    }

    /// <summary>Whether a factorisation costs enough to hold the step size for.</summary>
    public static bool KeepsFactors(Linearization jacobian) =>
        !jacobian.Context.Space.All(jacobian.Cost.Factor < DearFactors * Iteration(jacobian));

    public static bool RadauRenewsEveryStep(Linearization jacobian)
    {
        OdeSystem system = jacobian.System;
        double iteration = CostModel.RadauIterationPerMatrix(
            system.Context.Size, system.EvaluationCost, system.LaneCost, jacobian.Cost.Solve);
        return system.Context.Space.All(system.JacobianCost + jacobian.Cost.Factor < CheapRadauRenewal * iteration);
    }

    /// <summary>What a new Jacobian and its factors cost, in damped iterations on this many coupled stages.</summary>
    public static double InDampedIterations(Linearization jacobian, int stages)
    {
        OdeSystem system = jacobian.System;
        double iteration = CostModel.DampedIteration(system.Context.Size, system.EvaluationCost, jacobian.Cost.Solve);
        return system.Context.Space.Max(((system.JacobianCost / stages) + jacobian.Cost.Factor) / iteration);
    }

    private static double Iteration(Linearization jacobian) =>
        CostModel.NewtonIteration(jacobian.Context.Size, jacobian.System.EvaluationCost, jacobian.Cost.Solve);
}
