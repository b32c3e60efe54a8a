using System.Runtime.CompilerServices;
using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>Measures what <see cref="FirstStep"/> needs, for a single run.</summary>
internal sealed class FirstStepProbe(OdeSystem system)
{
    private readonly SolveContext context = system.Context;
    private readonly AlignedArray slope = system.Context.NewVector(), point = system.Context.NewVector();
    private readonly AlignedArray change = system.Context.NewVector();

    /// <summary>
    /// The length of a step from the context's Start, at most that of the signed <paramref name="longest"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public double Estimate(double t, double longest, int order)
    {
        double limit = Math.Abs(longest);
        if (system.Mass.IsSingular)
        {
            return FirstStep.WithoutSlopes(limit);
        }

        Slope(t, context.Start, slope);
        double speed = context.Norm(slope), probe = FirstStep.Probe(context.Norm(context.Start), speed, limit);
        context.Space.Combine(point, context.Start, [Math.CopySign(probe, longest)], [slope]);
        Slope(t + Math.CopySign(probe, longest), probe > 0 ? point : context.Start, change);
        context.Space.AddScaled(-1, slope, change);
        return FirstStep.After(probe, speed, context.Norm(change), limit, order);
    }

    private void Slope(double t, AlignedArray y, AlignedArray result)
    {
        system.Evaluate(t, y, result);
        system.Mass.Solve(result);
    }
}
