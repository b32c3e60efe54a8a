using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Problems;

namespace Stepwell.Steppers.Radau;

/// <summary>
/// Radau IIA of order 5, 9 and 13 with simplified Newton, after Hairer and Wanner (Solving ODEs II, IV.8, and
/// J. Comput. Appl. Math. 111, 1999), with all stages of a step side by side in SIMD lanes.
/// </summary>
internal sealed unsafe class RadauStepper : Stepper
{
    private readonly Linearization jacobian;
    private readonly StageMatrices matrices;
    private readonly RadauStages stages;
    private readonly RadauControl control;
    private readonly InterpolantCheck interpolantCheck;
    private readonly AlignedArray shifts = new(LaneLayout.Width);
    private readonly AlignedArray error, scratch;
    private readonly bool renewsEveryStep;
    private Memory memory;

    /// <param name="jacobian">The system to step, with the choice of its linear solver.</param>
    /// <param name="fixedStages">3, 5 or 7 to keep to one order.</param>
    public RadauStepper(Linearization jacobian, int? fixedStages = null)
        : base(jacobian.System)
    {
        this.jacobian = jacobian;
        Name = fixedStages is int count ? $"radau{(2 * count) - 1}" : "radau";
        double iteration = (System.LaneCost ?? 3 * System.EvaluationCost) + jacobian.SolveCost + (2 * Context.Size);
        renewsEveryStep = Context.Space.All(System.JacobianCost + jacobian.FactorCost < 6 * iteration);
        control = new RadauControl(Context, fixedStages, keepsFactors: !renewsEveryStep);
        matrices = StageMatrices.For(jacobian, control.Highest.Shifts);
        stages = new RadauStages(System);
        interpolantCheck = new InterpolantCheck(System);
        (error, scratch) = (Context.NewVector(), Context.NewVector());
    }

    public override string Name { get; }

    public override int StartingOrder => control.Scheme.Stages;

    public override int InterpolantDegree => control.Scheme.Stages;

    public override bool PrefersToLand => true;

    public override ShiftedMatrix Factors => matrices;

    public override AlignedArray LastError => error;

    public override void Restart()
    {
        memory = default;
        control.Restart();
        stages.Forget();
    }

    public override void Reset()
    {
        Restart();
        matrices.Reset();
    }

    public override StepResult Attempt(double t, double h)
    {
        RadauScheme scheme = control.Scheme;
        double ratio = control.ExtrapolationRatio(h);
        stages.Predict(control.LastScheme, scheme, ratio, t, h);

        StepResult result = Prepare(scheme, t, h, ratio != 0) ? SolveStages(scheme, h) : StepResult.Singular;
        if (result == StepResult.Success && ratio != 0 && !System.IsLinear)
        {
            result = Confirm(scheme, t, h);
        }

        if (result != StepResult.Success)
        {
            LaneLayout.Extract(stages.Modes, 0, error);
            matrices.Distrust();
            NextStep = control.AfterNewtonFailure(h, hadFreshJacobian: memory.JacobianAge == 0);
            memory.KeepsJacobian = false;
            return result;
        }

        stages.CopyStage(scheme.Stages - 1, Context.End);

        if (control.Passes(EstimateError(scheme, t, h), h))
        {
            return StepResult.Success;
        }

        NextStep = control.AfterRejection(h);
        return StepResult.ErrorTooLarge;
    }

    public override void Overrule() => control.NoteFailure();

    public override void Accept()
    {
        stages.Accept();
        memory.JacobianAge++;
        memory.KeepsJacobian = System.IsLinear || (!renewsEveryStep && control.JacobianStillServes);
        NextStep = control.AfterAcceptance(memory.KeepsJacobian);
    }

    public override void Interpolate(double theta, AlignedArray y) => stages.Interpolate(control.Scheme, theta, y);

    public override double InterpolationError(double t, double h)
    {
        RadauScheme scheme = control.Scheme;
        stages.Probe(scheme, interpolantCheck.Value, interpolantCheck.Slope);
        return interpolantCheck.Error(matrices, t + (scheme.Probe * h), h);
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref memory);
        control.Persist(archive);
        stages.Persist(archive);
        jacobian.Persist(archive);
        matrices.Persist(archive);
    }

    /// <summary>Renews Jacobian and factors where they no longer serve. False if a matrix is singular.</summary>
    private bool Prepare(RadauScheme scheme, double t, double h, bool hasPrediction)
    {
        if (!memory.KeepsJacobian)
        {
            // One J serves all stages, and is nearest to all of them in the middle of the step.
            int stage = hasPrediction ? scheme.Stages / 2 : scheme.Stages;
            stages.CopyStage(stage, scratch);
            jacobian.Update(t + (scheme.Nodes[stage] * h), scratch);
            (memory.KeepsJacobian, memory.JacobianAge) = (!renewsEveryStep || System.IsLinear, 0);
        }
        else if (h == memory.FactoredStep && scheme.Stages == memory.FactoredStages)
        {
            return true;
        }

        Context.Counters.Factorizations++;
        StageArithmetic.Widest.Line(0, 1 / h, scheme.Eigenvalues.Pointer, shifts.Pointer);
        bool isRegular = matrices.Factor(shifts, scheme.Shifts);
        (memory.FactoredStep, memory.FactoredStages) = (isRegular ? h : 0, scheme.Stages);
        return isRegular;
    }

    private StepResult SolveStages(RadauScheme scheme, double h)
    {
        for (int iteration = 0; ; iteration++)
        {
            Context.Counters.NewtonIterations++;
            stages.FormResidual(scheme, 1 / h, isFirst: iteration == 0);
            bool solved = matrices.SolveLanes(stages.Modes, control.LinearTolerance);
            double size = Math.Sqrt(stages.Update(scheme));
            if (control.JudgeIteration(iteration, size, memory.JacobianAge == 0 || System.IsLinear) is { } verdict)
            {
                return solved || verdict != StepResult.Success ? verdict : StepResult.NewtonFailed;
            }
        }
    }

    /// <summary>
    /// A Jacobian at a wild prediction, high on an exponential, can be so large that every increment and the filtered
    /// error are small. Stages that moved far are solved again with their own Jacobian.
    /// </summary>
    private StepResult Confirm(RadauScheme scheme, double t, double h)
    {
        if (control.MovedFar)
        {
            memory.KeepsJacobian = false;
            bool isSolved = Prepare(scheme, t, h, hasPrediction: true) && SolveStages(scheme, h) == StepResult.Success;
            if (!isSolved || control.MovedFar)
            {
                return StepResult.NewtonFailed;
            }
        }

        // Beyond this the square of a complex pivot overflows, and the stages do not move at all.
        stages.CopySlope(scheme.Stages / 2, scratch);
        return Math.Abs(h) * Context.Norm(scratch) < 1e120 ? StepResult.Success : StepResult.NewtonFailed;
    }

    /// <summary>
    /// The defect of the polynomial at the start of the step, filtered by (shift·M − J)⁻¹ to stay bounded.
    /// </summary>
    private double EstimateError(RadauScheme scheme, double t, double h)
    {
        stages.CopySlope(scheme.Stages, error);
        double size = FilteredDefect(scheme, h);
        if (control.IsInDoubt && !control.Passes(size, h))
        {
            // A start slightly off the slow manifold would fail at any step: look again from the corrected start.
            Context.Space.Combine(scratch, Context.Start, [1], [error]);
            System.Evaluate(t, scratch, error);
            size = FilteredDefect(scheme, h);
        }

        return size;
    }

    private double FilteredDefect(RadauScheme scheme, double h)
    {
        stages.SubtractSlope(scheme, 1 / h, error);
        matrices.Solve(error, 0.05);
        return Context.Norm(error);
    }

    private struct Memory
    {
        public bool KeepsJacobian;
        public int JacobianAge;
        public int FactoredStages;
        public double FactoredStep;
    }
}
