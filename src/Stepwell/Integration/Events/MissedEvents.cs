using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Finds an event whose time has come exactly at the start of a run, as in "when t >= 0". It does not fire, since its
/// condition never turns true within the run, but whoever wrote it meant it to.
/// </summary>
internal sealed class MissedEvents(OneTimeConditions conditions, SolveContext context, double direction)
{
    // A moment is this share of the time, which is well above its rounding; and at t = 0, the second number.
    private const double Moment = 1e-13, ShortestMoment = 1e-100;

    private readonly ScalarEvaluator truths = context.Bindings.Scalar(conditions.Truths);
    private readonly AlignedArray now = new(conditions.Events.Length), before = new(conditions.Events.Length);

    /// <summary>Null where no event can be missed in this way.</summary>
    public static MissedEvents? For(OdeProblem problem, SolveContext context, double direction) =>
        problem.Compiled?.OneTimeConditions is { } conditions ? new(conditions, context, direction) : null;

    /// <summary>The first event whose condition holds in the context's End at t, but not a moment earlier.</summary>
    public int? Find(double t)
    {
        truths.Run(t, context.End, now);
        truths.Run(t - (direction * Math.Max(Moment * Math.Abs(t), ShortestMoment)), context.End, before);
        for (int k = 0; k < now.Length; k++)
        {
            if (now[k] == 1 && before[k] == 0)
            {
                return conditions.Events[k];
            }
        }

        return null;
    }
}
