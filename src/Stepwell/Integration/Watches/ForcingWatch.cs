using Stepwell.Foundation;
using Stepwell.Steppers;
using Stepwell.Steppers.Split;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// Notices that fixed steps are far too long for a model's forcing. In a few of the steps it holds the state still and
/// asks whether a parabola in t describes f, which it no longer does once a step spans most of a period.
/// </summary>
internal sealed class ForcingWatch
{
    // The five nodes of Gauss lie at the middle, and this far to either side. No period fits them all.
    private const double Inner = 0.269234655, Outer = 0.453089923;

    // The first steps are all looked at, and then those whose number is a power of 2.
    private const int FirstSteps = 4;

    // A step is too long if the parabola misses by this share of f. A wave does that from about 0.6 periods on.
    private const double LargeMiss = 0.3;

    private readonly OdeProblem problem;
    private readonly OdeSystem system;
    private readonly SolveContext context;
    private readonly AlignedArray value, even, odd;
    private Memory memory;

    private ForcingWatch(OdeProblem problem, OdeSystem system)
    {
        (this.problem, this.system, context) = (problem, system, system.Context);
        (value, even, odd) = (context.NewVector(), context.NewVector(), context.NewVector());
    }

    /// <summary>A single jump or pulse is not enough: it takes several of the looks, and half of them.</summary>
    public string? Warning => memory.Misses < 2 || 2 * memory.Misses < memory.Looks ? null
        : $"The step is too long for the forcing of {problem.StateNames[memory.Equation]}, which changes back and "
            + "forth within it, so the result may be wrong. Shorten the step, or let the solver choose the steps.";

    /// <summary>Null unless steps are fixed and the model reads t; and where substeps may follow the forcing.</summary>
    public static ForcingWatch? For(OdeProblem problem, OdeSystem system, Stepper stepper) =>
        system is SymbolicSystem { Context.IsFixedStep: true, IsAutonomous: false } && stepper is not MultirateStepper
            ? new(problem, system)
            : null;

    public void Begin() => memory = default;

    /// <summary>After a whole step from t to t + h.</summary>
    public void Look(double t, double h)
    {
        if (++memory.Steps > FirstSteps && !long.IsPow2(memory.Steps))
        {
            return;
        }

        // The even and the odd part of the miss at the inner nodes, for the parabola through the other three.
        const double Ratio = Inner / Outer, Square = Ratio * Ratio;
        ReadOnlySpan<double> nodes = [-Outer, -Inner, 0, Inner, Outer];
        ReadOnlySpan<double> ofEven = [-Square / 2, 0.5, Square - 1, 0.5, -Square / 2];
        ReadOnlySpan<double> ofOdd = [Ratio / 2, -0.5, 0, 0.5, -Ratio / 2];
        even.Span.Clear();
        odd.Span.Clear();
        double largest = 0;
        for (int k = 0; k < nodes.Length; k++)
        {
            system.Evaluate(t + ((0.5 + nodes[k]) * h), context.End, value);
            context.Space.AddScaled(ofEven[k], value, even);
            context.Space.AddScaled(ofOdd[k], value, odd);
            largest = Math.Max(largest, context.Norm(value));
        }

        memory.Looks++;
        AlignedArray miss = context.Norm(even) > context.Norm(odd) ? even : odd;
        if (context.Norm(miss) > Math.Max(LargeMiss * largest, 1 / Math.Abs(h)))
        {
            memory.Misses++;
            memory.Equation = context.Largest(miss);
        }
    }

    public void Persist(Archive archive) => archive.Sync(ref memory);

    private struct Memory
    {
        public long Steps;
        public int Looks, Misses, Equation;
    }
}
