using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Control;

/// <summary>
/// Remembers the states that have decayed until no digit of them is controlled. That is harmless unless such a state
/// grows back from what is left of it, or an event reads it, and then the run has to say so.
/// </summary>
internal sealed class SunkStates(SolveContext context)
{
    // A state stirs at the first multiple of its floor, and is well in sight at the second of its atol.
    private const double Stirring = 10, InSight = 1e3;

    // The sunk states are scaled by the first number, and a rate that vanishes with them falls below the second.
    private const double Shrinking = 1e-6, Shrunk = 1e-5;

    private readonly Level[] levels = new Level[context.Size];
    private readonly int[] members = new int[context.Size];
    private readonly AlignedArray point = context.NewVector();
    private readonly AlignedArray slopes = context.NewVector(), shrunkSlopes = context.NewVector();

    // The size at which each sunk state stirs.
    private readonly AlignedArray limits = context.NewVector();
    private Memory memory;

    private enum Level : byte
    {
        NeverSeen,
        Seen,

        /// <summary>
        /// It is below its floor, and its rate does not vanish with it: something else sets its size.
        /// </summary>
        Fed,
        Sunk,
    }

    /// <summary>Whether a state may be sunk.</summary>
    public bool Any => memory.Any;

    /// <summary>The first sunk state that could grow back, and when that was seen; or null.</summary>
    public (int State, double Time)? Returned => memory.HasReturned ? (memory.State, memory.Time) : null;

    /// <summary>The first event that fired on a sunk state; or null.</summary>
    public (int Event, int State, double Time)? BlindEvent =>
        memory.HasBlindEvent ? (memory.Event, memory.EventState, memory.EventTime) : null;

    public bool Contains(int state) => levels[state] == Level.Sunk;

    public void Begin()
    {
        memory = default;
        for (int i = 0; i < levels.Length; i++)
        {
            Forget(i);
        }
    }

    /// <summary>A state that an event has set owes nothing to its past.</summary>
    public void Forget(int state)
    {
        levels[state] = Math.Abs(context.End[state]) > context.Scale.SeedFloors[state] ? Level.Seen : Level.NeverSeen;
        limits[state] = double.PositiveInfinity;
    }

    /// <summary>Finds the states that have sunk since the last survey.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Survey(AttemptedStep step)
    {
        bool hasNew = false;
        for (int i = 0; i < levels.Length; i++)
        {
            double size = Math.Max(Math.Abs(context.Start[i]), Math.Abs(context.End[i]));
            if (size > context.Scale.SeedFloors[i])
            {
                levels[i] = levels[i] == Level.Sunk ? Level.Sunk : Level.Seen;
            }
            else if (levels[i] == Level.Seen)
            {
                levels[i] = Level.Fed;
                hasNew = true;
            }
        }

        if (hasNew)
        {
            // What fed a state may have sunk by now.
            MemoryMarshal.AsBytes(levels.AsSpan()).Replace((byte)Level.Fed, (byte)Level.Sunk);
            ReleaseFedStates(step);
        }
    }

    /// <summary>Looks at the sunk states that rise, while what lifts them can still be seen.</summary>
    public void Watch(AttemptedStep step)
    {
        if (!context.Space.Exceeds(context.End, limits))
        {
            return;
        }

        ReleaseFedStates(step);
        for (int i = 0; i < levels.Length; i++)
        {
            if (levels[i] == Level.Sunk && Math.Abs(context.End[i]) > InSight * context.Scale.Absolute[i])
            {
                NoteReturn(i, step.Time);
                Forget(i);
            }
        }
    }

    /// <summary>Before an event fires at the context's End, checks the states that its condition reads.</summary>
    public void CheckEvent(int number, ReadOnlySpan<int> states, AttemptedStep step, double time)
    {
        bool isBlind = !states.IsEmpty && !memory.HasBlindEvent;
        foreach (int state in states)
        {
            isBlind &= levels[state] != Level.NeverSeen
                && Math.Abs(context.End[state]) <= context.Scale.SeedFloors[state];
        }

        if (!isBlind)
        {
            return;
        }

        for (int i = 0; i < levels.Length; i++)
        {
            bool isBelow = Math.Abs(context.End[i]) <= context.Scale.SeedFloors[i];
            levels[i] = isBelow && levels[i] != Level.NeverSeen ? Level.Sunk : levels[i];
        }

        ReleaseFedStates(step);
        if (Contains(states[0]))
        {
            memory = memory with { HasBlindEvent = true, Event = number, EventState = states[0], EventTime = time };
        }
    }

    /// <summary>A sunk state is part of a mode that grows at this rate.</summary>
    public void NoteGrowth(int state, double rate, AttemptedStep step)
    {
        double depth = Math.Log(InSight * context.Scale.Absolute[state] / context.Scale.SeedFloors[state]);
        if (!memory.HasReturned && rate * Math.Abs(step.TimeLeft) > depth)
        {
            ReleaseFedStates(step);
            if (Contains(state))
            {
                NoteReturn(state, step.Time);
            }
        }
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(levels.AsSpan());
        archive.Sync(limits);
    }

    private void NoteReturn(int state, double time)
    {
        if (!memory.HasReturned)
        {
            memory = memory with { HasReturned = true, State = state, Time = time };
        }
    }

    /// <summary>Keeps as sunk only a group of states whose rates all vanish in proportion to the group.</summary>
    private void ReleaseFedStates(AttemptedStep step)
    {
        limits.Span.Fill(double.PositiveInfinity);
        int count = 0;
        for (int i = 0; i < levels.Length; i++)
        {
            members[count] = i;
            count += Contains(i) ? 1 : 0;
        }

        Span<int> group = members.AsSpan(0, count);
        for (int before = 0; group.Length != before && !group.IsEmpty;)
        {
            before = group.Length;
            Evaluate(step, group, 1, slopes);
            Evaluate(step, group, Shrinking, shrunkSlopes);
            group = group[..KeepUnfed(group)];
        }

        memory.Any = !group.IsEmpty;
        foreach (int state in group)
        {
            limits[state] = Stirring * context.Scale.SeedFloors[state];
        }
    }

    /// <summary>Moves to the front the states whose rates have shrunk with the group, and counts them.</summary>
    private int KeepUnfed(Span<int> group)
    {
        int count = 0;
        foreach (int state in group)
        {
            bool isFed = !(Math.Abs(shrunkSlopes[state]) < Shrunk * Math.Abs(slopes[state]));
            levels[state] = isFed ? Level.Fed : Level.Sunk;
            group[count] = state;
            count += isFed ? 0 : 1;
        }

        return count;
    }

    /// <summary>Evaluates f with a group of states at about a multiple of their floors.</summary>
    private void Evaluate(AttemptedStep step, ReadOnlySpan<int> group, double multiple, AlignedArray f)
    {
        context.Space.Copy(context.End, point);
        foreach (int state in group)
        {
            point[state] = multiple * IrregularVector.Positive(state) * context.Scale.SeedFloors[state];
        }

        step.EvaluateAtEnd(point, f);
    }

    private struct Memory
    {
        public bool Any, HasReturned, HasBlindEvent;
        public int State, Event, EventState;
        public double Time, EventTime;
    }
}
