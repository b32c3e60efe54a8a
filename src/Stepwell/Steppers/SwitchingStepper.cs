using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Steppers.RungeKutta;
using Stepwell.Systems;

namespace Stepwell.Steppers;

/// <summary>
/// Starts with a stiff method, hands over to an explicit one where that is the cheaper way through, and takes over
/// again once stability holds the explicit one back. NDF gives way to Radau for good once it meets waves, on which
/// its higher orders are unstable.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
internal sealed class SwitchingStepper : Stepper
{
    // The steps of the stiff method between two looks at the spectral radius ρ. Each sign of stiffness doubles them.
    private const int FirstWait = 12, LongestWait = 96;

    // The explicit method gives way after this many attempts at one step. As the estimate of ρ can miss, it does so
    // in any case after this many waits.
    private const int MostExplicitFailures = 5, LongestExplicitTurn = 100;

    // The share of ρ that four products of the power method find for diffusion in two dimensions.
    private const double EstimatedShare = 0.8;

    // The first explicit step is this share of what is expected to work.
    private const double Safety = 0.7;

    // Under this relative tolerance the explicit method is Vern7, and otherwise Tsit5.
    private const double TightTolerance = 1e-5;

    // A step that has grown this much within one wait is in a transient.
    private const double TransientGrowth = 8;

    // In a stiff problem a calm spell is mostly a short transient, so it must last this many looks to be believed.
    private const int CalmLooksAfterStiffness = 3;

    // The explicit method may cost this much of the stiff one: on a calm problem, and to finish a stiff one.
    private const double CostIfCalm = 1.5, CostToFinish = 0.3;

    private static readonly ExplicitPair Tsit5 = new("tsit5", Stages: 6, Length: 1, StabilityLimit: 3.3);
    private static readonly ExplicitPair Vern7 = new("vern7", Stages: 10, Length: 2, StabilityLimit: 4.6);

    private readonly StiffChoice first;
    private readonly ExplicitPair pair;
    private readonly StabilityMonitor monitor;
    private readonly AlignedArray slope;
    private readonly double end, tolerance, explicitStepCost;
    private ExplicitStepper? nonStiff;
    private Stepper stiff, active;
    private Memory memory;

    // An explicit step over a stiff one: its cost, and its length where accuracy sets both.
    private double relativeCost, relativeLength;

    // Of the stiff method: its steps in a typical run, and its first step as a share of the last explicit one.
    private double typicalStiffSteps, restartShare;

    /// <param name="system">The system to step.</param>
    /// <param name="first">The stiff method to start with.</param>
    /// <param name="end">The end of the run.</param>
    public SwitchingStepper(OdeSystem system, StiffChoice first, double end)
        : base(system)
    {
        (this.first, this.end) = (first, end);
        slope = Context.NewVector();
        tolerance = Math.Max(Context.Scale.Relative, AutomaticChoice.TightestTolerance);
        pair = tolerance < TightTolerance ? Vern7 : Tsit5;
        monitor = new StabilityMonitor(system, pair.StabilityLimit);
        explicitStepCost = Context.Space.Max(CostModel.ExplicitStep(Context.Size, system.EvaluationCost, pair.Stages));
        Use(first);
        nonStiff = Context.Compilation == Compilation.Eager && !system.Mass.IsSingular ? NonStiff : null;
    }

    /// <summary>What takes over from NDF on waves, if anything can. It may be made only when that happens.</summary>
    public Lazy<StiffChoice>? ForWaves { get; init; }

    public override string Name => active.Name;

    public override int StartingOrder => active.StartingOrder;

    public override int InterpolantDegree => active.InterpolantDegree;

    public override bool PrefersToLand => active.PrefersToLand;

    public override StageLanes Stages => active.Stages;

    public override ShiftedMatrix? Factors => active.Factors;

    public override AlignedArray LastError => active.LastError;

    public override Stepper Active => active;

    private ExplicitStepper NonStiff => nonStiff ??= Context.MakeLate(
        () => new ExplicitStepper(System, (RungeKuttaMethod)Method.Named(pair.Name)));

    public override void Restart()
    {
        active.Restart();
        (memory.Steps, memory.ShortestStep) = (0, double.PositiveInfinity);
    }

    public override void Reset()
    {
        if (stiff != first.Stepper)
        {
            Use(first);
        }

        stiff.Reset();
        nonStiff?.Reset();
        active = stiff;
        memory = new Memory { Wait = FirstWait, ShortestStep = double.PositiveInfinity };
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
        NextStep = active.NextStep;
        memory.Attempts = 0;
        memory.ShortestStep = double.MinNative(memory.ShortestStep, Math.Abs(memory.Step));
        memory.Steps++;
        if (active != stiff)
        {
            // A step that stability holds back may still be the cheaper one, so it gets the benefit of a factor 2.
            bool isHeldBack = active.IsHeldBackByStability && !FinishesCheaply(2 * NextStep);
            if (isHeldBack || memory.Steps > LongestExplicitTurn * memory.Wait)
            {
                ReturnToStiff();
            }
        }
        else if (ForWaves is not null && stiff is NdfStepper { HasMetWaves: true })
        {
            // The ringing that NDF has stirred up is no reason for an explicit method, which would keep it going.
            Use(ForWaves.Value);
            stiff.Reset();
            (memory.Steps, memory.Wait, memory.CalmLooksNeeded) = (0, LongestWait, CalmLooksAfterStiffness);
        }
        else if (memory.Steps >= memory.Wait && !System.Mass.IsSingular)
        {
            Reconsider();
        }
    }

    public override void Interpolate(double theta, AlignedArray y) => active.Interpolate(theta, y);

    public override void Sketch(double theta, AlignedArray y) => active.Sketch(theta, y);

    public override double InterpolationError(double t, double h) => active.InterpolationError(t, h);

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref memory);
        bool isStiff = archive.Sync(active == stiff);
        Use(archive.Sync(stiff == first.Stepper) ? first : ForWaves!.Value);
        stiff.Persist(archive);
        active = isStiff ? stiff : NonStiff;
        if (active != stiff)
        {
            active.Persist(archive);
        }
    }

    [MemberNotNull(nameof(stiff), nameof(active))]
    private void Use(StiffChoice choice)
    {
        active = stiff = choice.Stepper;

        // The length is in steps of Tsit5. NDF starts again at order 1.
        (double stiffLength, typicalStiffSteps, restartShare) = stiff is NdfStepper
            ? (1.0 / 3, 30 * Math.Pow(tolerance, -1.0 / 6), 0.05)
            : (1 / 0.3, 20, 1);
        relativeCost = explicitStepCost / choice.StepCost;
        relativeLength = pair.Length / stiffLength;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Reconsider()
    {
        // While the step is still growing fast, as in a transient, it says little of what the stiff method can do.
        double h = Math.Abs(NextStep), accurate = relativeLength * h;
        memory.StiffStep = h;
        memory.CalmLooksNeeded = Math.Max(memory.CalmLooksNeeded, h < TransientGrowth * memory.ShortestStep ? 0 : 1);
        (memory.Steps, memory.ShortestStep) = (0, double.PositiveInfinity);

        double stable = EstimatedShare * monitor.Limit / monitor.Measure(memory.Time, slope);
        if (relativeCost < relativeLength && FinishesCheaply(stable))
        {
            HandOver(Math.Min(stable, accurate));
        }
        else if (stable < accurate)
        {
            NoteStiffness();
        }
        else if (--memory.CalmLooksNeeded < 0 && relativeCost < CostIfCalm * relativeLength)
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
        double affordable = Math.Min(typicalStiffSteps, CostToFinish * left / memory.StiffStep);
        return left / Math.Abs(step) * relativeCost < affordable;
    }

    private void HandOver(double step)
    {
        active = NonStiff;
        NextStep = Math.CopySign(Safety * step, NextStep);
        active.Reset();
    }

    private void NoteStiffness()
    {
        memory.Wait = Math.Min(2 * memory.Wait, LongestWait);
        memory.CalmLooksNeeded = CalmLooksAfterStiffness;
    }

    private void ReturnToStiff()
    {
        active = stiff;
        NoteStiffness();
        NextStep *= restartShare;
        Restart();
    }

    /// <summary>Its steps are this long in those of Tsit5, and stable up to about this h·ρ on the real axis.</summary>
    private sealed record ExplicitPair(string Name, int Stages, double Length, double StabilityLimit);

    private struct Memory
    {
        public int Steps, Wait, Attempts, CalmLooksNeeded;
        public double Time, Step, ShortestStep, StiffStep;
    }
}
