using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;
using Stepwell.Structure;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// The jumps whose times are known ahead: those with an argument linear in t, and those that the user lists.
/// </summary>
internal sealed class Timetable
{
    private readonly SolveContext context;
    private readonly Agenda agenda;
    private readonly (int Switch, Jump Jump)[] jumps;
    private readonly ScalarEvaluator? lines;
    private readonly AlignedArray offsetsThenSlopes;
    private readonly double[] listed;
    private readonly double direction;

    public Timetable(
        SolveContext context, FrozenModel? model, IReadOnlyList<double> listed, Agenda agenda, double direction)
    {
        (this.context, this.agenda) = (context, agenda);
        (this.listed, this.direction) = ([.. listed], direction);
        Jump[] all = model?.Jumps ?? [];
        jumps = Array.ConvertAll(Jump.Numbers(all, timed: true), k => (k, all[k]));
        lines = jumps.Length > 0 ? context.Bindings.Scalar(model!.TimedLines!) : null;
        offsetsThenSlopes = new AlignedArray(2 * jumps.Length);
    }

    public bool IsEmpty => jumps.Length == 0 && listed.Length == 0;

    /// <summary>
    /// Moves each switch to its side at the instant t, or just after it, without applying the bindings. Returns the
    /// last jump that moved, preferring one that changes the equations.
    /// </summary>
    public Jump? MoveSwitches(double t, bool justAfter)
    {
        lines?.Run(0, context.End, offsetsThenSlopes);
        double[] sides = context.Bindings.Switches;
        Jump? moved = null;
        for (int k = 0; k < jumps.Length; k++)
        {
            (int number, Jump jump) = jumps[k];
            double side = SideAt(jump, offsetsThenSlopes[k], offsetsThenSlopes[jumps.Length + k], t, justAfter);
            if (side != sides[number] && !double.IsNaN(side))
            {
                sides[number] = side;
                moved = moved is { ChangesEquations: true } ? moved : jump;
            }
        }

        return moved;
    }

    /// <summary>Puts the next jump of each kind on the agenda, with the switches settled just after t.</summary>
    public void LookAhead(double t)
    {
        // Reckoned along the run, so that later is always larger.
        double next = double.PositiveInfinity, now = direction * t;
        lines?.Run(0, context.End, offsetsThenSlopes);
        for (int k = 0; k < jumps.Length; k++)
        {
            double slope = direction * offsetsThenSlopes[jumps.Length + k];
            (double lower, double upper) = jumps[k].Jump.Bounds(context.Bindings.Switches[jumps[k].Switch]);
            double crossing = ((slope > 0 ? upper : lower) - offsetsThenSlopes[k]) / slope;
            next = slope != 0 && crossing < next ? Math.Max(crossing, Math.BitIncrement(now)) : next;
        }

        (double before, double after) = ListedAround(t);
        agenda.Reschedule(Occasion.TimedJump, direction * next);
        agenda.Reschedule(Occasion.ListedJump, direction > 0 ? after : before);
        context.Window = (Inward(before, 1), Inward(after, -1));
    }

    private static double Inward(double time, double sign) =>
        double.IsFinite(time) ? time + (sign * Math.Max(Clock.Resolution * Math.Abs(time), double.Epsilon)) : time;

    /// <summary>An argument within rounding of a boundary is on it, and is then placed by its slope.</summary>
    private double SideAt(Jump jump, double offset, double slope, double t, bool justAfter)
    {
        double value = offset + (slope * t);
        double magnitude = Math.Abs(offset) + Math.Abs(slope * t);
        double rounding = slope == 0 ? 0 : (Clock.Resolution * magnitude) + double.Epsilon;
        double below = jump.SideOf(value - rounding), above = jump.SideOf(value + rounding);
        if (below == above || justAfter)
        {
            return slope * direction > 0 ? above : below;
        }

        return jump.Kind == JumpKind.Sign ? 0 : jump.SideOf(jump.Bounds(above).Lower);
    }

    /// <summary>The listed times on either side of a step that leaves t.</summary>
    private (double Before, double After) ListedAround(double t)
    {
        int index = listed.AsSpan().BinarySearch(direction > 0 ? Math.BitIncrement(t) : t);
        for (index = index < 0 ? ~index : index; index > 0 && direction < 0 && listed[index - 1] == t;)
        {
            index--;
        }

        return (index > 0 ? listed[index - 1] : double.NegativeInfinity,
            index < listed.Length ? listed[index] : double.PositiveInfinity);
    }
}
