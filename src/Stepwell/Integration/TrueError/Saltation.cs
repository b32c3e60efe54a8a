using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Takes an error across a jump. A solution that is off by e meets the jump g = 0 later by δ = −(g_y e) / g', there
/// differs by e + δ y', goes through the events with that, and leaves late by δ.
/// </summary>
internal sealed class Saltation
{
    // The differences reach over this share of the states' sizes, and of the last step.
    private const double Reach = 1e-7, TimeReach = 1e-6;

    private readonly SolveContext context;
    private readonly Discontinuities jumps;
    private readonly SymbolicEvent[] events;
    private readonly ScalarEvaluator? newValues;
    private readonly AlignedArray probe, here, moved, earlier, values, movedValues;

    public Saltation(OdeProblem problem, SolveContext context, Discontinuities jumps)
    {
        (this.context, this.jumps, events) = (context, jumps, problem.Compiled?.Model.Events ?? []);
        if (events.Length > 0)
        {
            newValues = context.Bindings.Scalar(problem.Compiled!.Frozen(context.IsFixedStep).NewValues!);
            int count = events.Sum(happening => happening.Values.Length);
            (values, movedValues) = (new AlignedArray(count), new AlignedArray(count));
        }

        if (events.Length + jumps.Modes.Count > 0)
        {
            probe = context.NewVector();
            (here, moved, earlier) = (new(jumps.Modes.Count), new(jumps.Modes.Count), new(jumps.Modes.Count));
        }
    }

    /// <summary>
    /// Changes the error at a jump that is about to be crossed from the context's End, and returns δ.
    /// </summary>
    /// <param name="t">The time.</param>
    /// <param name="error">The error, which is overwritten.</param>
    /// <param name="loss">Its largest share of a state's size.</param>
    /// <param name="slope">y' before the jump.</param>
    /// <param name="step">The length of a step that led here, with its sign.</param>
    public double Cross(double t, AlignedArray error, double loss, AlignedArray slope, double step)
    {
        double distance = Reach / loss;
        if (probe.Length == 0 || !double.IsNormal(distance))
        {
            return 0;
        }

        double delay = jumps.Modes.Count > 0 ? Delay(t, error, distance, slope, step) : 0;
        context.Space.AddScaled(delay, slope, error);
        Assign(t, error, loss, delay);
        return delay;
    }

    /// <summary>Takes an error through the assignments of the written events that are due.</summary>
    public void Assign(double t, AlignedArray error, double loss, double delay)
    {
        double distance = Reach / loss;
        if (newValues is null || !jumps.Agenda.HasEventDue || !double.IsNormal(distance))
        {
            return;
        }

        context.Space.Combine(probe, context.End, [distance], [error]);
        newValues.Run(t, context.End, values);
        newValues.Run(t + (distance * delay), probe, movedValues);
        ReadOnlySpan<bool> isDue = jumps.Agenda.DueEvents;
        for (int k = 0, first = 0; k < events.Length; first += events[k++].Values.Length)
        {
            for (int i = 0; isDue[k] && i < events[k].States.Length; i++)
            {
                double change = (movedValues[first + i] - values[first + i]) / distance;
                error[events[k].States[i]] = double.IsFinite(change) ? change : 0;
            }
        }
    }

    /// <summary>
    /// An action in C# can be called only once. A state that it has turned round or shrunk is taken to have been
    /// multiplied, and so is its error.
    /// </summary>
    public void FollowAction(AlignedArray before, AlignedArray error)
    {
        for (int i = 0; i < error.Length; i++)
        {
            double factor = context.End[i] / before[i];
            error[i] *= Math.Abs(factor) <= 1 ? factor : factor < 0 ? -1 : 1;
        }
    }

    /// <summary>
    /// δ for the jump that the solution has only just reached; 0 if there is none, as at a timed one.
    /// </summary>
    private double Delay(double t, AlignedArray error, double distance, AlignedArray slope, double step)
    {
        double back = t - (t - Math.CopySign(Math.Max(TimeReach * Math.Abs(step), 2 * Clock.Rounding(t)), step));
        JumpModes modes = jumps.Modes;
        modes.Evaluate(t, context.End, here);
        context.Space.Combine(probe, context.End, [-back], [slope]);
        modes.Evaluate(t - back, probe, earlier);
        context.Space.Combine(probe, context.End, [distance], [error]);
        modes.Evaluate(t, probe, moved);

        (double nearest, double delay) = (1, 0);
        for (int k = 0; k < modes.Count; k++)
        {
            double change = here[k] - earlier[k], past = Math.Abs(modes.Depth(k, here[k]) / change);
            if (past < nearest)
            {
                (nearest, delay) = (past, (here[k] - moved[k]) / distance * back / change);
            }
        }

        return double.IsFinite(delay) ? delay : 0;
    }
}
