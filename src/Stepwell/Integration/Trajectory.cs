using Stepwell.Foundation;
using Stepwell.Steppers;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// The solution between the ends of the steps (dense output): always for the last step, and for the whole run once a
/// <see cref="StepRecord"/> is kept.
/// </summary>
internal sealed class Trajectory(SolveContext context, Stepper stepper)
{
    // The side of each jump on which the last step was taken. An interpolant that evaluates f needs them back, since
    // the jump at the end of the step may have been crossed by the time it is asked.
    private readonly double[] switches = new double[context.Bindings.Switches.Length];
    private Memory memory;
    private StepRecord? record;
    private AlignedArray sample;

    /// <summary>The start of the last step.</summary>
    public Clock StepStart => memory.Start;

    /// <summary>The length with which the last step was taken, before a jump may have cut it.</summary>
    public double Step => memory.Step;

    /// <summary>Keeps every step from now on, in a record that can outlive the run.</summary>
    public StepRecord KeepWhole(double direction)
    {
        sample = context.MakeLate(context.NewVector);
        return record = new StepRecord(context.Size, direction);
    }

    /// <summary>Has no step behind it at this time.</summary>
    public void Begin(Clock time) => memory.Start = time;

    /// <summary>Takes up a step that is kept, with the equations that hold now.</summary>
    public void Open(Clock start, double h)
    {
        memory = new Memory(start, h, context.Window);
        context.Bindings.Switches.AsSpan().CopyTo(switches);
    }

    /// <summary>Notes where the step ends, which is early if a jump has cut it.</summary>
    public void Close(double end)
    {
        if (record is null || !record.Begin(memory.Start.Time, end, stepper.InterpolantDegree))
        {
            return;
        }

        double kept = Math.Min(1, memory.Start.DistanceTo(end) / memory.Step);
        foreach (double point in record.Points)
        {
            AtFraction(point * kept, sample);
            record.Add(sample);
        }
    }

    /// <summary>The solution at a time within the last step.</summary>
    public void At(double t, AlignedArray y) =>
        AtFraction(Math.Clamp(memory.Start.DistanceTo(t) / memory.Step, 0, 1), y);

    /// <summary>The solution at a fraction of the <see cref="Step"/>.</summary>
    public void AtFraction(double theta, AlignedArray y)
    {
        using Visit visit = Revisit();
        stepper.Interpolate(theta, y);
    }

    /// <summary>Brings back the equations with which the last step was taken, until the result is disposed.</summary>
    public Visit Revisit()
    {
        if (memory.Window == context.Window && switches.AsSpan().SequenceEqual(context.Bindings.Switches))
        {
            return default;
        }

        ExchangeEquations();
        return new Visit(this);
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(switches.AsSpan());
    }

    private void ExchangeEquations()
    {
        double[] present = context.Bindings.Switches;
        for (int k = 0; k < switches.Length; k++)
        {
            (switches[k], present[k]) = (present[k], switches[k]);
        }

        (memory.Window, context.Window) = (context.Window, memory.Window);
        context.Bindings.Apply();
    }

    internal readonly struct Visit(Trajectory? owner) : IDisposable
    {
        public void Dispose() => owner?.ExchangeEquations();
    }

    private record struct Memory(Clock Start, double Step, (double First, double Last) Window);
}
