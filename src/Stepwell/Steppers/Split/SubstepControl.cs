using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Newton;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Steppers.Split;

/// <summary>
/// Chooses the number of substeps in a step, unless the user has: enough for stability, by the spectral radius of
/// the fast part, and more where the error of a Runge-Kutta substep exceeds the tolerance.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
internal sealed class SubstepControl : ILinearOperator
{
    private const int MostSubsteps = 1 << 20;
    private const int ErrorExponent = 4;
    private const int StepsBetweenEstimates = 20;

    // Substep times spectral radius: where the classical Runge-Kutta method turns unstable on waves, 2√2, and what is
    // aimed at with it and with the user's substep. The power method errs on the low side.
    private const double RungeKuttaLimit = 2.83, RungeKuttaAim = 2, UsersAim = 1;

    // A given number of substeps is warned of this far beyond the limit.
    private const double WarnedExcess = 1.1;

    private readonly SolveContext context;
    private readonly MatrixFreeJacobian? jacobian;
    private readonly MassOperator mass;
    private readonly AlignedArray direction, image;
    private readonly bool isConstant;
    private readonly double aim;
    private Memory memory;

    public SubstepControl(SplitSystem parts)
    {
        (context, mass) = (parts.Whole.Context, parts.Whole.Mass);
        aim = parts.Substep is null ? RungeKuttaAim : UsersAim;
        if (parts.Fast is { } fast && (parts.Substep is null || !IsGiven))
        {
            (jacobian, isConstant) = (new MatrixFreeJacobian(fast), fast.IsLinear);
            (direction, image) = (context.NewVector(), context.NewVector());
            context.JacobianUse ??= fast is DelegateSystem given ? new(given, Entries: null) : null;
        }
    }

    public string? Warning => memory.Needed == 0 ? null
        : "The substeps are beyond their stability limit, so the result may be wrong. "
            + Invariant($"The fast part needs about {memory.Needed} in a step.");

    private bool IsGiven => context.Options.Substeps is not null;

    /// <summary>The number for a step of h from the context's Start.</summary>
    public int CountFor(double t, double h)
    {
        if (jacobian is not null && memory.StepsToEstimate == 0)
        {
            memory.Radius = EstimateRadius(t);
            memory.StepsToEstimate = isConstant ? -1 : StepsBetweenEstimates;
        }

        double forStability = Math.Abs(h) * memory.Radius / aim;
        if (context.Options.Substeps is not { } given)
        {
            return Whole(Math.Max(forStability, Math.Abs(h) * memory.RateForAccuracy));
        }

        bool isUnstable = context.IsFixedStep && forStability * aim > WarnedExcess * RungeKuttaLimit * given;
        memory.Needed = isUnstable ? Math.Max(memory.Needed, Whole(forStability)) : memory.Needed;
        return given;
    }

    /// <summary>
    /// Learns from the largest error of a substep. True if the step is worth repeating with more of them.
    /// </summary>
    public bool Review(double h, int count, double error)
    {
        if (IsGiven || !double.IsFinite(error))
        {
            return false;
        }

        StepSizeRule rule = StepSizeRule.Substeps;
        double growth = rule.Growth(rule.Headroom(error, ErrorExponent), mayGrow: true);
        memory.RateForAccuracy = count == 1 && error <= 1 ? 0 : count / Math.Abs(h) / growth;
        return error > 1 && count < MostSubsteps;
    }

    public void Accept() => memory.StepsToEstimate -= memory.StepsToEstimate > 0 ? 1 : 0;

    public void Restart() => memory = new Memory { Needed = memory.Needed };

    public void Reset() => memory = default;

    public void Persist(Archive archive) => archive.Sync(ref memory);

    void ILinearOperator.Apply(AlignedArray x, AlignedArray result)
    {
        jacobian!.Apply(x, result);
        mass.Solve(result);
    }

    private static int Whole(double count) => (int)Math.Clamp(Math.Ceiling(count), 1, MostSubsteps);

    private double EstimateRadius(double t)
    {
        var powerMethod = new PowerMethod(context.Space, context.Weights, mostProducts: 16, averaged: 8);
        jacobian!.MoveTo(t, context.Start);
        powerMethod.FillIrregular(direction);
        double radius = powerMethod.Estimate(this, direction, image);
        return double.IsFinite(radius) ? radius : 0;
    }

    private struct Memory
    {
        public double Radius, RateForAccuracy;
        public int StepsToEstimate, Needed;
    }
}
