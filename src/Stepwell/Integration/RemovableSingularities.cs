using Stepwell.Foundation;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Finds the way around a single point at which f has no value but a limit, as sin(t)/t has at 0. Within a step a
/// stage seldom hits such a point, and a retry misses it. But a run may start on it, and a row may lie on it.
/// </summary>
internal sealed class RemovableSingularities(OdeSystem system)
{
    // A move in time is this share of the step, and one of a state this share of its tolerance; or some roundings.
    private const double ShareOfStep = 1e-10, ShareOfTolerance = 1e-3, Roundings = 1e-14;

    // f has a limit if, this many times further away, it is within a share of its size. At a pole it is far smaller.
    private const double Further = 16, Agreement = 0.25;

    private readonly SolveContext context = system.Context;
    private readonly AlignedArray point = system.Context.NewVector(), limit = system.Context.NewVector();
    private readonly AlignedArray near = system.Context.NewVector(), far = system.Context.NewVector();

    /// <summary>
    /// If f has only a limit at the context's Start, a move of the time or of one state that leaves the point and is
    /// far below the tolerance. The limit must be the same along every axis on which f has a value.
    /// </summary>
    public (double Time, int State, double Change)? FindWayOff(double t, double h)
    {
        if (context.Space.Distribution is not null || FindWithoutValue(t) is not int equation)
        {
            return null;
        }

        double time = TimeToMove(t, h);
        ReadOnlySpan<int> states = system.Structure is { } structure ? structure.Pattern.ColumnsOf(equation) : [];
        (double, int, double)? way = null;
        for (int k = -1; k < states.Length; k++)
        {
            (double, int, double) move = k < 0 ? (time, 0, 0) : (0, states[k], ChangeOf(states[k]));
            if (HasLimit(t, move, equation, h) is not bool hasLimit)
            {
                continue;
            }

            if (!hasLimit || (way is not null && !Agree(near[equation], limit[equation], equation, h)))
            {
                return null;
            }

            way ??= move;
            context.Space.Copy(near, limit);

            // The equation's own state has no slope here that would choose a side.
            if (k >= 0 && states[k] == equation && HasLimit(t, (0, equation, -ChangeOf(equation)), equation, h) == true
                && !Agree(near[equation], limit[equation], equation, h))
            {
                return null;
            }
        }

        return way;
    }

    /// <summary>
    /// If f has only a limit at the time of a stop, by how much a step should stay short of it; else 0.
    /// </summary>
    public double FindShortfall(double t, double stop)
    {
        if (context.Space.Distribution is not null || FindWithoutValue(stop) is not int equation)
        {
            return 0;
        }

        double h = stop - t, time = TimeToMove(stop, h);
        return HasLimit(stop, (-time, 0, 0), equation, h) == true ? time : 0;
    }

    private static double TimeToMove(double t, double h) =>
        Math.CopySign(Math.Max(ShareOfStep * Math.Abs(h), Roundings * Math.Abs(t)), h);

    private int? FindWithoutValue(double t)
    {
        system.Evaluate(t, context.Start, near);
        return near.Span.IndexOf(double.NaN) is >= 0 and int equation ? equation : null;
    }

    private double ChangeOf(int state) =>
        Math.Max(ShareOfTolerance / context.Weights[state], Roundings * Math.Abs(context.Start[state]));

    /// <summary>Null if the move does not give every equation a finite value. Leaves f after the move.</summary>
    private bool? HasLimit(double t, (double Time, int State, double Change) move, int equation, double h)
    {
        for (int k = 0; k < 2; k++)
        {
            double scale = k == 0 ? Further : 1;
            context.Space.Copy(context.Start, point);
            point[move.State] += scale * move.Change;
            system.Evaluate(t + (scale * move.Time), point, k == 0 ? far : near);
        }

        if (Failures.FirstNotFinite(near) is not null || !double.IsFinite(far[equation]))
        {
            return null;
        }

        return Math.Abs(near[equation]) <= Math.Abs(far[equation]) || Agree(near[equation], far[equation], equation, h);
    }

    private bool Agree(double a, double b, int equation, double h) =>
        Math.Abs(a - b) <= Agreement * Math.Max(Math.Abs(a), Math.Abs(b))
        || Math.Abs((a - b) * h) * context.Weights[equation] < ShareOfTolerance;
}
