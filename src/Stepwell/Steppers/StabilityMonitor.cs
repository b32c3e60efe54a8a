using Stepwell.Foundation;
using Stepwell.Problems;

namespace Stepwell.Steppers;

/// <summary>
/// Compares the step of an explicit method with its stability limit. Every so often it estimates the spectral radius
/// ρ of M⁻¹ J by a few power iterations on differences of f, from a vector in which an unstable mode stands out.
/// </summary>
/// <param name="system">The system that is stepped.</param>
/// <param name="limit">The largest |h| ρ at which the method is stable.</param>
internal sealed class StabilityMonitor(OdeSystem system, double limit)
{
    private const int MostIterations = 4;

    private readonly SolveContext context = system.Context;
    private readonly AlignedArray direction = system.Context.NewVector(), probe = system.Context.NewVector();
    private Memory memory;

    public double Limit => limit;

    /// <summary>The last estimate of ρ, which tends to be low; 0 before the first.</summary>
    public double SpectralRadius => memory.Radius;

    public bool IsAtLimit => memory.IsAtLimit;

    public void Reset() => memory = default;

    public void Restart() => memory.IsDue = false;

    /// <summary>Counts the step that is being accepted, with its error estimate.</summary>
    public void Accept(AlignedArray error)
    {
        // A run of a few fixed steps is watched too.
        memory.Steps++;
        memory.IsDue = context.IsFixedStep ? memory.Steps <= 4 || memory.Steps % 8 == 0 : memory.Steps % 20 == 10;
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
            // Error control holds a step just inside the limit.
            double critical = (context.IsFixedStep ? 1.02 : 0.8) * limit / Math.Abs(h);
            memory.Radius = context.IsFixedStep && FollowsSlope(h, slope) ? 0 : Estimate(t, slope, critical);
            memory.Radius = double.IsFinite(memory.Radius) ? memory.Radius : 0;
            (memory.IsAtLimit, memory.IsDue) = (memory.Radius > critical, false);
        }
    }

    /// <summary>
    /// Estimates ρ at the start of the step from a rough vector. Infinite where f has no value nearby.
    /// </summary>
    public double Measure(double t, AlignedArray slope)
    {
        system.Evaluate(t, context.Start, slope);
        system.Mass.Solve(slope);
        for (int i = 0; i < direction.Length; i++)
        {
            direction[i] = (1 + ((i * 7) & 15)) / context.Weights[i];
        }

        double radius = Estimate(t, slope, critical: -1);
        return double.IsNaN(radius) ? double.PositiveInfinity : radius;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(direction);
    }

    /// <summary>
    /// Whether the last step was smooth, which spares the estimate. Leaves its rough part as the direction.
    /// </summary>
    private bool FollowsSlope(double h, AlignedArray slope)
    {
        double moved = context.Norm(direction);
        context.Space.AddScaled(-h, slope, direction);
        return context.Norm(direction) <= 0.5 * moved;
    }

    private double Estimate(double t, AlignedArray slope, double critical)
    {
        double reach = (1.5e-8 * context.Norm(context.Start)) + 1e-4;
        double length = context.Norm(direction), growth = 0, radius = 0;
        for (int iteration = 0; iteration < MostIterations && double.IsNormal(reach / length); iteration++)
        {
            context.Space.Combine(probe, context.Start, [reach / length], [direction]);
            system.Evaluate(t, probe, direction);
            system.Mass.Solve(direction);
            context.Space.AddScaled(-1, slope, direction);
            length = context.Norm(direction);

            // An oscillation moves between states of different scale, so only two products together show its rate.
            (radius, growth) = (Math.Sqrt(growth * length / reach), length / reach);
            if (iteration > 0 && radius <= critical)
            {
                break;
            }
        }

        return double.IsFinite(length) ? radius : double.NaN;
    }

    private struct Memory
    {
        public long Steps;
        public double Radius;
        public bool IsDue, IsAtLimit;
    }
}
