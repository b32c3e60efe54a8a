using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.Structure;
using Stepwell.Systems;
using static System.FormattableString;

namespace Stepwell.Integration;

/// <summary>
/// Looks for <see cref="LostDigits"/> at a few points of a run. No error estimate sees them: a rate that cancels to
/// nothing is perfectly smooth.
/// </summary>
internal sealed class RoundingWatch
{
    public const string Remedy = "Rewrite it so that nearly equal numbers are not subtracted, as in "
        + "c/(sqrt(b^2 + c) + b) for sqrt(b^2 + c) - b.";

    // A run is looked at after each of so many equal parts if its model sums curves, and otherwise at its end. Noise
    // shortens the steps, so it is also looked at after the second number of steps, and whenever they have grown by
    // the third. A run with no end starts at the fourth.
    private const int PartsWithCurves = 4, FirstSteps = 512, StepsFactor = 4, FirstStepsIfEndless = 4;

    private readonly OdeProblem problem;
    private readonly SolveContext context;
    private readonly LostDigits lostDigits;
    private readonly AlignedArray lastState, lossState;
    private readonly int parts;
    private Memory memory;

    private RoundingWatch(OdeProblem problem, OdeSystem system, CancellationRisk risk)
    {
        (this.problem, context) = (problem, system.Context);
        lostDigits = new LostDigits(problem, system);
        (lastState, lossState) = (context.NewVector(), context.NewVector());
        parts = risk == CancellationRisk.Curve ? PartsWithCurves : 1;
    }

    public string? Warning => LastingLoss() is int equation
        ? Invariant($"Near t = {memory.LossTime:G8}, the equation of {problem.StateNames[equation]} loses its digits ")
            + $"to rounding, so the result may be wrong whatever the tolerance. {Remedy}"
        : null;

    /// <summary>Null for a delegate, whose formulas are unknown, and for a model that is not at risk.</summary>
    public static RoundingWatch? For(OdeProblem problem, OdeSystem system) =>
        problem.Compiled?.RoundingBounds.Risk is { } risk and not CancellationRisk.None
            ? new(problem, system, risk)
            : null;

    /// <summary>Starts from the state in the context's End.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Begin(double t, double end)
    {
        memory = new Memory { Origin = t, End = end, Steps = double.IsFinite(end) ? FirstSteps : FirstStepsIfEndless };
        lostDigits.Begin(context.End);
        Remember(t);
    }

    public bool IsDue(double t, long steps) => Math.Abs(t - memory.Origin) >= memory.Distance || steps >= memory.Steps;

    /// <summary>Whether the context's End looks as if it had lost digits since the last look.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public bool Suspects(double t, long steps)
    {
        memory.Steps *= steps >= memory.Steps ? StepsFactor : 1;
        if (lostDigits.At(t, context.End, t - memory.LastTime) is not null)
        {
            return true;
        }

        Remember(t);
        return false;
    }

    /// <summary>
    /// Looks at the step of h that has ended at t. The loss must also show at its start or at the last look, since
    /// a run may pass close by a single point such as the 0/0 of sin(x)/x.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Look(double t, double h, long steps)
    {
        if (!Suspects(t, steps))
        {
            return;
        }

        if (LastingLoss() is null
            && (lostDigits.At(memory.LastTime, lastState, t - memory.LastTime) is not null
                || lostDigits.At(t - h, context.Start, h) is not null))
        {
            (memory.LossTime, memory.LossDuration) = (t, t - memory.LastTime);
            context.Space.Copy(context.End, lossState);
        }

        Remember(t);
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync([lastState, lossState]);
        lostDigits.Persist(archive);
    }

    /// <summary>
    /// The loss that was found, judged by the sizes that the states have reached since. The far tail of a pulse has no
    /// digits either, but is soon dwarfed.
    /// </summary>
    private int? LastingLoss() =>
        memory.LossDuration == 0 ? null : lostDigits.At(memory.LossTime, lossState, memory.LossDuration);

    private void Remember(double t)
    {
        double span = Math.Abs(memory.End - memory.Origin);
        double done = Math.Floor(parts * Math.Abs(t - memory.Origin) / span);
        (memory.LastTime, memory.Distance) = (t, span * ((done + 1) / parts));
        context.Space.Copy(context.End, lastState);
    }

    private struct Memory
    {
        public double Origin, End, LastTime, LossTime, LossDuration;

        // The next look is due this far from the origin, or after this many steps.
        public double Distance;
        public long Steps;
    }
}
