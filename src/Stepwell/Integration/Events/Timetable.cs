using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;

namespace Stepwell.Integration.Events;

/// <summary>
/// The jumps whose times are known ahead: those with an argument linear in t, and those that the user lists.
/// </summary>
internal sealed unsafe class Timetable
{
    private readonly SolveContext context;
    private readonly (int Switch, Jump Jump)[] jumps;
    private readonly ScalarEvaluator? lines;
    private readonly AlignedArray offsetsThenSlopes;
    private readonly double[] listed;
    private readonly double direction;

    public Timetable(SolveContext context, FrozenModel? model, IReadOnlyList<double> listed, double direction)
    {
        (this.context, this.listed, this.direction) = (context, [.. listed], direction);
        Jump[] all = model?.Jumps ?? [];
        jumps = Array.ConvertAll(Jump.Numbers(all, timed: true), k => (k, all[k]));
        lines = jumps.Length > 0 ? context.Bindings.Scalar(model!.TimedLines!) : null;
        offsetsThenSlopes = new AlignedArray(2 * jumps.Length);
    }

    public bool IsEmpty => jumps.Length == 0 && listed.Length == 0;

    /// <summary>The next jump along the run, or infinity, as of the last <see cref="LookAhead"/>.</summary>
    public double Next { get; private set; }

    /// <summary>Whether <see cref="Next"/> is one of the listed times.</summary>
    public bool NextIsListed { get; private set; }

    /// <summary>
    /// Moves each switch to its side at the instant t, or just after it, without applying the bindings. Returns the
    /// last jump that moved, preferring one that changes the equations.
    /// </summary>
    public Jump? MoveSwitches(double t, bool justAfter)
    {
        lines?.Run(0, context.End.Pointer, offsetsThenSlopes.Pointer);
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

    /// <summary>Finds the next jump, with the switches settled just after t.</summary>
    public void LookAhead(double t)
    {
        // Reckoned along the run, so that later is always larger.
        double next = double.PositiveInfinity, now = direction * t;
        lines?.Run(0, context.End.Pointer, offsetsThenSlopes.Pointer);
        for (int k = 0; k < jumps.Length; k++)
        {
            double slope = direction * offsetsThenSlopes[jumps.Length + k];
            (double lower, double upper) = jumps[k].Jump.Bounds(context.Bindings.Switches[jumps[k].Switch]);
            double crossing = ((slope > 0 ? upper : lower) - offsetsThenSlopes[k]) / slope;
            next = slope != 0 && crossing < next ? Math.Max(crossing, Math.BitIncrement(now)) : next;
        }

        (double before, double after) = ListedAround(t);
        double nextListed = direction > 0 ? after : -before;
        (Next, NextIsListed) = (direction * Math.Min(next, nextListed), nextListed <= next && listed.Length > 0);
        context.Window = (Inward(before, 1), Inward(after, -1));
    }

    public void Persist(Archive archive) => (Next, NextIsListed, context.Window) =
        (archive.Sync(Next), archive.Sync(NextIsListed), archive.Sync(context.Window));

    private static double Inward(double time, double sign) =>
        double.IsFinite(time) ? time + (sign * Math.Max(Clock.Resolution * Math.Abs(time), double.Epsilon)) : time;

    /// <summary>An argument within rounding of a boundary is on it, and is then placed by its slope.</summary>
    private double SideAt(Jump jump, double offset, double slope, double t, bool justAfter)
    {
        double value = offset + (slope * t);
        double magnitude = Math.Abs(offset) + Math.Abs(slope * t);
        double rounding = slope == 0 ? 0 : (Clock.Resolution * magnitude) + double.Epsilon;
        double below = jump.SideOf(value - rounding), above = jump.SideOf(value + rounding);
        return below == above ? below
            : justAfter ? (slope * direction > 0 ? above : below)
            : jump.Kind == JumpKind.Sign ? 0
            : jump.SideOf(jump.Bounds(above).Lower);
    }

    /// <summary>The listed times on either side of a step that leaves t.</summary>
    private (double Before, double After) ListedAround(double t)
    {
        int index = Array.BinarySearch(listed, direction > 0 ? Math.BitIncrement(t) : t);
        for (index = index < 0 ? ~index : index; index > 0 && direction < 0 && listed[index - 1] == t;)
        {
            index--;
        }

        return (index > 0 ? listed[index - 1] : double.NegativeInfinity,
            index < listed.Length ? listed[index] : double.PositiveInfinity);
    }
}
