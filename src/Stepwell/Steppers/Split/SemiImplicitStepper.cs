using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Steppers.Split;

/// <summary>
/// Semi-implicit leapfrog. The context's Start is the once-filtered level "now", and the twice-filtered level before
/// it is kept here. The first step, and one of another length than the last, is taken by an IMEX pair of order 2.
/// </summary>
internal sealed class SemiImplicitStepper : Stepper
{
    // Steps that differ by less than this share are of the same length but for rounding.
    private const double SameLength = 1e-9;

    private readonly SplitSystem parts;
    private readonly SemiImplicitMethod method;
    private readonly ImexStepper starter;
    private readonly AlignedArray old, known, slow, fast, displacement;
    private Memory memory;

    public SemiImplicitStepper(SplitSystem parts, SemiImplicitMethod method)
        : base(parts.Whole)
    {
        if (!Context.IsFixedStep)
        {
            throw new ArgumentException("The method semi-implicit has no error estimate, and needs a fixed step "
                + "(--step, FixedStep). The IMEX pairs, such as ark3, choose their own steps.");
        }

        (this.parts, this.method, starter) =
            (parts, method, new ImexStepper(parts, (ImexMethod)Method.Named("ars222")));
        (old, known, displacement) = (Context.NewVector(), Context.NewVector(), Context.NewVector());
        (slow, fast) = (Context.NewVector(), Context.NewVector());
    }

    public override string Name => method.Name;

    public override int StartingOrder => 2;

    public override int InterpolantDegree => 2;

    public override AlignedArray LastError => starter.Solver.Residual;

    public override string? Warning => parts.Warning;

    /// <summary>The level before the start of the step, which the next leap reads.</summary>
    public AlignedArray Old => old;

    public override void Restart()
    {
        memory = default;
        starter.Restart();
    }

    public override void Reset()
    {
        memory = default;
        starter.Reset();
    }

    public override StepResult Attempt(double t, double h)
    {
        (memory.Time, memory.Step) = (t, h);
        memory.Leaps = Math.Abs(h - memory.Spacing) <= SameLength * Math.Abs(h);
        return memory.Leaps ? Leap(t, h) : starter.Attempt(t, h);
    }

    public override void Accept()
    {
        Context.Space.Combine(old, Context.Start, [memory.Leaps ? method.Filter.Alpha : 0], [displacement]);
        NextStep = memory.Spacing = memory.Step;
    }

    /// <summary>The parabola through the three levels.</summary>
    public override void Interpolate(double theta, AlignedArray y)
    {
        if (!memory.Leaps)
        {
            starter.Interpolate(theta, y);
            return;
        }

        double bend = theta * (theta - 1) / 2;
        Context.Space.Combine(y, [bend, 1 - theta - (2 * bend), theta + bend], [old, Context.Start, Context.End]);
        if (theta is > 0 and < 1)
        {
            Limit(memory.Time + (theta * memory.Step), y);
        }
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref memory);
        archive.Sync(old);
        archive.Sync(displacement);
        starter.Persist(archive);
    }

    private StepResult Leap(double t, double h)
    {
        (AlignedArray now, AlignedArray next, double theta) = (Context.Start, Context.End, method.OffCentring);
        parts.SlowSlope(t, now, slow);
        if (theta < 1)
        {
            parts.FastSlope(t - h, old, fast);
        }

        Context.Space.Combine(known, old, [2 * h, 2 * h * (1 - theta)], [slow, fast]);
        starter.Solver.Guess(now, next);
        StepResult result = starter.Solver.Solve(t + h, 2 * h * theta, known, next, change: fast);
        if (result != StepResult.Success)
        {
            return result;
        }

        // The filtered level is a mean of the three, so it keeps the bounds that the limiter has given them.
        Limit(t + h, next);
        double nu = method.Filter.Nu;
        Context.Space.Combine(displacement, [nu / 2, -nu, nu / 2], [next, now, old]);
        Context.Space.AddScaled(method.Filter.Alpha - 1, displacement, next);
        Limit(t + h, next);
        return result;
    }

    private struct Memory
    {
        /// <summary>The time from the old level to now; 0 while there is no old level.</summary>
        public double Spacing;
        public double Time, Step;
        public bool Leaps;
    }
}
