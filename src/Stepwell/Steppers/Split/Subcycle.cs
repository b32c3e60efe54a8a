using Stepwell.Foundation;
using Stepwell.Systems;

namespace Stepwell.Steppers.Split;

/// <summary>A slow tendency that changes linearly over a stage: Start + s Change for s from 0 to 1.</summary>
internal readonly record struct Forcing(AlignedArray Start, AlignedArray? Change);

/// <summary>
/// Integrates y' = fast(t, y) + forcing in equal substeps: the user's, or classical Runge-Kutta steps.
/// </summary>
internal sealed class Subcycle(SplitSystem parts)
{
    private readonly SolveContext context = parts.Whole.Context;
    private readonly Substep? own = parts.Substep is { } source ? ArrayArena.Outside(source) : null;
    private readonly AlignedArray[] work = AlignedArray.Many(parts.Substep is null ? 6 : 2, parts.Whole.Context.Size);

    /// <summary>The largest error of a Runge-Kutta substep since this was set to 0, in tolerances.</summary>
    public double Error { get; set; }

    /// <summary>The result must be another array than the start.</summary>
    public void Advance(double t, double length, int count, AlignedArray start, Forcing forcing, AlignedArray result)
    {
        if (own is null)
        {
            TakeRungeKuttaSteps(t, length, count, start, forcing, result);
            return;
        }

        (AlignedArray y, double h) = (start, length / count);
        for (int n = 0; n < count; n++)
        {
            AlignedArray next = (count - n) % 2 == 1 ? result : work[0];
            own(t + (n * h), h, y, ValueOf(forcing, (n + 0.5) / count), next);
            y = next;
        }

        context.Counters.RhsEvaluations += count;
    }

    private void TakeRungeKuttaSteps(
        double t, double length, int count, AlignedArray start, Forcing forcing, AlignedArray y)
    {
        (AlignedArray k1, AlignedArray k2, AlignedArray k3, AlignedArray k4) = (work[2], work[3], work[4], work[5]);
        double h = length / count;
        context.Space.Copy(start, y);
        Slope(0, y, k1);
        for (int n = 0; n < count; n++)
        {
            Slope(n + 0.5, Ahead(h / 2, k1), k2);
            Slope(n + 0.5, Ahead(h / 2, k2), k3);
            Slope(n + 1, Ahead(h, k3), k4);
            context.Space.Combine(y, y, [h / 6, h / 3, h / 3, h / 6], [k1, k2, k3, k4]);

            // With the next substep's first slope in place of k4, the formula has order 3.
            Slope(n + 1, y, k1);
            context.Space.AddScaled(-1, k1, k4);
            Error = Math.Max(Error, Math.Abs(h / 6) * context.Norm(k4));
        }

        AlignedArray Ahead(double time, AlignedArray slope)
        {
            context.Space.Combine(work[0], y, [time], [slope]);
            return work[0];
        }

        void Slope(double substeps, AlignedArray state, AlignedArray slope)
        {
            parts.FastSlope(t + (substeps / count * length), state, slope);
            context.Space.AddScaled(1, ValueOf(forcing, substeps / count), slope);
        }
    }

    private AlignedArray ValueOf(Forcing forcing, double share)
    {
        if (forcing.Change is not { } change)
        {
            return forcing.Start;
        }

        context.Space.Combine(work[1], forcing.Start, [share], [change]);
        return work[1];
    }
}
