using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Steppers;

/// <summary>
/// Detects stiffness: compares the step of an explicit method with its stability limit. Every so often it estimates
/// the spectral radius ρ of M⁻¹ J on differences of f, from a vector in which an unstable mode stands out.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
internal sealed class StabilityMonitor : ILinearOperator
{
    // The steps between two estimates. The first fixed steps all get one, so that a short run is watched too.
    private const int AdaptiveInterval = 20, FixedInterval = 8, FirstFixedSteps = 4;

    // The shares of the limit from which a step is at it. Error control holds a step just inside.
    private const double AdaptiveShare = 0.8, FixedShare = 1.02;

    // A step is smooth if the slope at its end explains all but this share of it.
    private const double RoughShare = 0.5;

    // In tolerances: the least distance over which f is differenced.
    private const double LeastReach = 1e-4;

    private readonly OdeSystem system;
    private readonly SolveContext context;
    private readonly PowerMethod powerMethod;
    private readonly AlignedArray direction, probe;
    private readonly double limit, criticalShare;
    private Memory memory;

    // The estimate under way: M⁻¹ f at the start of the step, its time, and the distance of the probe.
    private AlignedArray startSlope;
    private double time, reach;

    /// <param name="system">The system that is stepped.</param>
    /// <param name="limit">The largest |h| ρ at which the method is stable.</param>
    public StabilityMonitor(OdeSystem system, double limit)
    {
        (this.system, context) = (system, system.Context);
        this.limit = limit;
        criticalShare = context.IsFixedStep ? FixedShare : AdaptiveShare;
        powerMethod = new PowerMethod(context.Space, context.Weights, mostProducts: 4, averaged: 2);
        (direction, probe) = (context.NewVector(), context.NewVector());
    }

    public double Limit => limit;

    /// <summary>The last estimate of ρ, which tends to be low; 0 before the first.</summary>
    public double SpectralRadius => memory.Radius;

    public bool IsAtLimit => memory.IsAtLimit;

    public void Reset() => memory = default;

    public void Restart() => memory.IsDue = false;

    /// <summary>Counts the step that is being accepted, with its error estimate.</summary>
    public void Accept(AlignedArray error)
    {
        long steps = ++memory.Steps;
        memory.IsDue = context.IsFixedStep
            ? steps <= FirstFixedSteps || steps % FixedInterval == 0
            : steps % AdaptiveInterval == AdaptiveInterval / 2;
        if (memory.IsDue && context.IsFixedStep)
        {
            context.Space.Combine(direction, context.End, [-1], [context.Start]);
        }
        else if (memory.IsDue)
        {
            context.Space.Copy(error, direction);
        }
    }

    /// <summary>Looks at the start of a step, where the slope is M⁻¹ f, if a look is due.</summary>
    public void Observe(double t, double h, AlignedArray slope)
    {
        if (memory.IsDue)
        {
            double critical = criticalShare * limit / Math.Abs(h);
            double radius = context.IsFixedStep && FollowsSlope(h, slope) ? 0 : Estimate(t, slope, critical);
            memory.Radius = double.IsFinite(radius) ? radius : 0;
            memory.IsAtLimit = memory.Radius > critical;
            memory.IsDue = false;
        }
    }

    /// <summary>Estimates ρ at the start of the step from scratch. Infinite where f has no value nearby.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public double Measure(double t, AlignedArray slope)
    {
        system.Evaluate(t, context.Start, slope);
        system.Mass.Solve(slope);
        powerMethod.FillIrregular(direction);
        double radius = Estimate(t, slope, harmless: 0);
        return double.IsNaN(radius) ? double.PositiveInfinity : radius;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(direction);
    }

    /// <summary>M⁻¹ J x by a difference, which reuses the slope that the step needs anyway.</summary>
    void ILinearOperator.Apply(AlignedArray x, AlignedArray result)
    {
        context.Space.Combine(probe, context.Start, [reach], [x]);
        system.Evaluate(time, probe, result);
        system.Mass.Solve(result);
        context.Space.AddScaled(-1, startSlope, result);
        context.Space.Scale(1 / reach, result, result);
    }

    /// <summary>
    /// Whether the last step was smooth, which spares the estimate. Leaves its rough part as the direction.
    /// </summary>
    private bool FollowsSlope(double h, AlignedArray slope)
    {
        double moved = context.Norm(direction);
        context.Space.AddScaled(-h, slope, direction);
        return context.Norm(direction) <= RoughShare * moved;
    }

    private double Estimate(double t, AlignedArray slope, double harmless)
    {
        (time, startSlope) = (t, slope);
        reach = (DifferenceJacobian.RootOfRounding * context.Norm(context.Start)) + LeastReach;
        return powerMethod.Estimate(this, direction, direction, harmless);
    }

    private struct Memory
    {
        public long Steps;
        public double Radius;
        public bool IsDue, IsAtLimit;
    }
}
