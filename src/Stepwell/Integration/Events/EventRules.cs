using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;

namespace Stepwell.Integration.Events;

/// <summary>The events of a model and then those of the user: which have become due, and what they do.</summary>
internal sealed unsafe class EventRules
{
    private readonly SolveContext context;
    private readonly SymbolicEvent[] written;
    private readonly OdeEvent[] given;
    private readonly ScalarEvaluator? conditions, newValues;
    private readonly AlignedArray truths, values;

    // For a written event, the truth of its condition; for a given one, the last sign of its function.
    private readonly double[] last;
    private readonly double[] lastFired;
    private readonly bool[] due;

    public EventRules(SolveContext context, OdeProblem problem, FrozenModel? model)
    {
        this.context = context;
        (written, given) = (problem.Compiled?.Model.Events ?? [], [.. problem.Events]);
        if (written.Length > 0)
        {
            conditions = context.Bindings.Scalar(model!.Conditions!);
            newValues = context.Bindings.Scalar(model.NewValues!);
        }

        truths = new AlignedArray(written.Length);
        values = new AlignedArray(written.Sum(happening => happening.Values.Length));
        int count = written.Length + given.Length;
        (last, lastFired, due) = (new double[count], new double[count], new bool[count]);
    }

    public Span<bool> Due => due;

    public bool AnyIsDue => Due.Contains(true);

    /// <summary>Where the event that fired last was written, or its name.</summary>
    public string LastOrigin { get; private set; } = "";

    /// <summary>Takes the conditions as they stand, so that one that is true at the start does not fire.</summary>
    public void Begin(double t)
    {
        Detect(t);
        Due.Clear();
        Array.Fill(lastFired, double.NaN);
    }

    /// <summary>Marks the events whose conditions have turned true with the present switches.</summary>
    public void Detect(double t)
    {
        conditions?.Run(t, context.End.Pointer, truths.Pointer);
        for (int k = 0; k < written.Length; k++)
        {
            due[k] |= truths[k] != 0 && last[k] == 0;
            last[k] = truths[k];
        }

        double[] sides = context.Bindings.Switches;
        for (int k = written.Length; k < due.Length; k++)
        {
            double side = sides[sides.Length - due.Length + k];
            Crossing direction = given[k - written.Length].Direction;

            // An action that turns the solution round makes it cross back at once, which is not a second event.
            bool isRebound = Math.Abs(t - lastFired[k]) <= 1e-12 * Math.Abs(t);
            due[k] |= direction == Crossing.Either
                ? side * last[k] < 0 && !isRebound
                : side != last[k] && side == (direction == Crossing.Rising ? 1 : -1);
            last[k] = side == 0 && direction == Crossing.Either ? last[k] : side;
        }
    }

    /// <summary>Fires all that are due, in order. Written events all read the values from before.</summary>
    public (bool ChangedState, bool Stops) Fire(double t, AlignedArray y)
    {
        newValues?.Run(t, y.Pointer, values.Pointer);
        (bool changed, bool stops) = (false, false);
        for (int k = 0, offset = 0; k < written.Length; offset += written[k++].Values.Length)
        {
            if (Take(k, t, written[k].Origin))
            {
                for (int i = 0; i < written[k].States.Length; i++)
                {
                    y[written[k].States[i]] = values[offset + i];
                }

                (changed, stops) = (changed || written[k].States.Length > 0, stops || written[k].Stops);
            }
        }

        for (int k = 0; k < given.Length; k++)
        {
            if (Take(written.Length + k, t, given[k].Name ?? "an event"))
            {
                given[k].Action?.Invoke(t, y);
                (changed, stops) = (changed || given[k].Action is not null, stops || given[k].Stops);
            }
        }

        return (changed, stops);
    }

    public void Persist(Archive archive)
    {
        archive.Sync(last.AsSpan());
        archive.Sync(lastFired.AsSpan());
        archive.Sync(Due);
    }

    private bool Take(int k, double t, string origin)
    {
        if (!due[k])
        {
            return false;
        }

        (due[k], lastFired[k], LastOrigin) = (false, t, origin);
        context.Counters.Events++;
        return true;
    }
}
