using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Problems;
using Stepwell.Steppers.RungeKutta;

namespace Stepwell.Steppers;

/// <summary>
/// Starts with a stiff method, hands over to an explicit one where that is the cheaper way through, and takes over
/// again once stability holds the explicit one back.
/// </summary>
internal sealed class SwitchingStepper : Stepper
{
    private const int FirstWait = 12, LongestWait = 96;
    private const int MostExplicitFailures = 5;

    // Along the negative real axis, both explicit pairs are stable up to about this h·ρ.
    private const double StabilityLimit = 3.3;

    private readonly Stepper stiff;
    private readonly StabilityMonitor monitor;
    private readonly AlignedArray slope;
    private readonly bool isTight;
    private readonly double relativeCost, typicalStiffSteps, end;
    private ExplicitStepper? nonStiff;
    private Stepper active;
    private Memory memory;

    /// <param name="system">The system to step.</param>
    /// <param name="stiff">The stiff method.</param>
    /// <param name="stiffStepCost">Its estimated nanoseconds per step.</param>
    /// <param name="end">The end of the run.</param>
    public SwitchingStepper(OdeSystem system, Stepper stiff, double stiffStepCost, double end)
        : base(system)
    {
        active = this.stiff = stiff;
        monitor = new StabilityMonitor(system, StabilityLimit);
        slope = Context.NewVector();
        isTight = Context.Scale.Relative < 1e-5;
        double explicitStepCost = CostModel.ExplicitStep(Context.Size, system.EvaluationCost, isTight ? 10 : 6);
        relativeCost = Context.Space.Max(explicitStepCost) / stiffStepCost;
        typicalStiffSteps = stiff is NdfStepper ? 30 * Math.Pow(Math.Max(Context.Scale.Relative, 1e-12), -1.0 / 6) : 20;
        this.end = end;
        nonStiff = Context.Compilation == Compilation.Eager ? NonStiff : null;
    }

    public override string Name => active.Name;

    public override int StartingOrder => active.StartingOrder;

    public override int InterpolantDegree => active.InterpolantDegree;

    public override bool PrefersToLand => active.PrefersToLand;

    public override ShiftedMatrix? Factors => active.Factors;

    public override AlignedArray LastError => active.LastError;

    private ExplicitStepper NonStiff => nonStiff ??= Context.MakeLate(
        () => new ExplicitStepper(System, (RungeKuttaMethod)Method.Named(isTight ? "vern7" : "tsit5")));

    /// <summary>How much longer than the stiff method's step the explicit one's is, where accuracy sets both.</summary>
    private double StepRatio => (isTight ? 2 : 1) * (stiff is NdfStepper ? 3 : 0.3);

    public override void Restart()
    {
        active.Restart();
        (memory.Steps, memory.ShortestStep) = (0, double.PositiveInfinity);
    }

    public override void Reset()
    {
        stiff.Reset();
        nonStiff?.Reset();
        (active, memory) = (stiff, new Memory { Wait = FirstWait, ShortestStep = double.PositiveInfinity });
    }

    public override StepResult Attempt(double t, double h)
    {
        (memory.Time, memory.Step) = (t, h);
        StepResult result = active.Attempt(t, h);
        NextStep = active.NextStep;
        if (active != stiff && ++memory.Attempts > MostExplicitFailures && result != StepResult.Success)
        {
            ReturnToStiff();
        }

        return result;
    }

    public override void Overrule() => active.Overrule();

    public override void Accept()
    {
        active.Accept();
        (NextStep, memory.Attempts) = (active.NextStep, 0);
        memory.ShortestStep = double.MinNative(memory.ShortestStep, Math.Abs(memory.Step));
        memory.Steps++;
        if (active != stiff)
        {
            // The estimate of ρ can miss, so the stiff method gets a turn now and then in any case.
            if ((active.IsHeldBackByStability && !FinishesCheaply(2 * NextStep)) || memory.Steps > 100 * memory.Wait)
            {
                ReturnToStiff();
            }
        }
        else if (memory.Steps >= memory.Wait)
        {
            Reconsider();
        }
    }

    public override void Interpolate(double theta, AlignedArray y) => active.Interpolate(theta, y);

    public override double InterpolationError(double t, double h) => active.InterpolationError(t, h);

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref memory);
        stiff.Persist(archive);
        active = archive.Sync(active == stiff) ? stiff : NonStiff;
        if (active != stiff)
        {
            active.Persist(archive);
        }
    }

    private void Reconsider()
    {
        // While the step is still growing fast, as in a transient, it says little of what the stiff method can do.
        double h = Math.Abs(NextStep), accurate = StepRatio * h;
        memory.StiffStep = h;
        memory.CalmLooksNeeded = Math.Max(memory.CalmLooksNeeded, h < 8 * memory.ShortestStep ? 0 : 1);
        (memory.Steps, memory.ShortestStep) = (0, double.PositiveInfinity);

        double stable = 0.7 * StabilityLimit / monitor.Measure(memory.Time, slope);
        if (relativeCost < StepRatio && FinishesCheaply(stable))
        {
            HandOver(Math.Min(stable, accurate));
        }
        else if (stable < accurate)
        {
            NoteStiffness();
        }
        else if (--memory.CalmLooksNeeded < 0 && relativeCost < 1.5 * StepRatio)
        {
            HandOver(accurate);
        }
    }

    /// <summary>
    /// Whether explicit steps this short, all the way to the end, clearly cost less than the stiff method would: at its
    /// last step size, and also in a typical whole run, since that step may yet grow.
    /// </summary>
    private bool FinishesCheaply(double step)
    {
        double left = Math.Abs(end - memory.Time);
        return left / Math.Abs(step) * relativeCost < Math.Min(typicalStiffSteps, 0.3 * left / memory.StiffStep);
    }

    private void HandOver(double step)
    {
        (active, NextStep) = (NonStiff, Math.CopySign(0.7 * step, NextStep));
        active.Reset();
    }

    /// <summary>In a stiff problem a calm spell is mostly a short transient, so it must last to be believed.</summary>
    private void NoteStiffness()
    {
        memory.Wait = Math.Min(2 * memory.Wait, LongestWait);
        memory.CalmLooksNeeded = 3;
    }

    private void ReturnToStiff()
    {
        active = stiff;
        NoteStiffness();
        NextStep *= stiff is NdfStepper ? 0.05 : 1;
        Restart();
    }

    private struct Memory
    {
        public int Steps, Wait, Attempts, CalmLooksNeeded;
        public double Time, Step, ShortestStep, StiffStep;
    }
}
