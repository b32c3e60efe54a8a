using System.Runtime.CompilerServices;
using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Newton;

namespace Stepwell.Steppers.Radau;

/// <summary>
/// Radau IIA of order 5, 9 and 13 with simplified Newton, after Hairer and Wanner (Solving ODEs II, IV.8, and
/// J. Comput. Appl. Math. 111, 1999), with all stages of a step side by side in SIMD lanes.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
internal sealed class RadauStepper : Stepper
{
    // In tolerances, before the margin of the step size rule.
    private const double NewtonTolerance = 0.005;

    // Newton may take this many iterations more than there are stages.
    private const int SpareIterations = 6;

    // Under this contraction rate a Jacobian that is worth keeping is kept.
    private const double FastContraction = ConvergenceMonitor.HiddenRate;

    // The next step is kept to where Newton would contract at this rate, but is not cut by more than this for it.
    private const double AimedContraction = 0.2, LeastFactorForNewton = 0.8;

    // In lengths of the last step: how far its polynomial still predicts better than a constant.
    private const double LongestExtrapolation = 12;

    private readonly Linearization jacobian;
    private readonly StageMatrices matrices;
    private readonly RadauStages stages;
    private readonly ConvergenceTest newtonTest;
    private readonly InterpolantCheck interpolantCheck;
    private readonly AlignedArray shifts = new(LaneLayout.Width);
    private readonly AlignedArray error, scratch;
    private readonly bool renewsEveryStep;

    // By their number of stages.
    private readonly RadauScheme[] schemes = new RadauScheme[RadauOrderChoice.MostStages + 1];
    private readonly double[] trueErrorShares = new double[RadauOrderChoice.MostStages + 1];
    private RadauOrderChoice orders;
    private ConvergenceMonitor convergence;
    private Memory memory;

    // Of the attempt under way. In a field, since the JIT would move a division into the loops that read it.
    private double inverseStep;

    /// <param name="jacobian">The system to step, with the choice of its linear solver.</param>
    /// <param name="fixedStages">3, 5 or 7 to keep to one order.</param>
    public RadauStepper(Linearization jacobian, int? fixedStages = null)
        : base(jacobian.System)
    {
        this.jacobian = jacobian;
        Name = fixedStages is int count ? $"radau{(2 * count) - 1}" : "radau";
        renewsEveryStep = RenewalPolicy.RadauRenewsEveryStep(jacobian);
        var rule = StepSizeRule.Radau(Context.Scale.Relative);
        Controller = new StepSizeController(rule);
        orders = new RadauOrderChoice(Context.Scale.Relative, fixedStages);
        double rounding = Context.Scale.RoundingLevel;
        newtonTest = new ConvergenceTest(
            ConvergenceTest.Reachable(NewtonTolerance / rule.Margin, rounding), rounding, Context.Scale.NoiseLevel);
        int mostStages = fixedStages ?? RadauOrderChoice.MostStages;
        for (int s = fixedStages ?? RadauOrderChoice.FewestStages; s <= mostStages; s += 2)
        {
            schemes[s] = RadauScheme.With(s);
            trueErrorShares[s] = ShareOfTrueError(s);
        }

        matrices = StageMatrices.For(jacobian, schemes[mostStages].Shifts);
        stages = new RadauStages(System);
        interpolantCheck = new InterpolantCheck(System);
        (error, scratch) = (Context.NewVector(), Context.NewVector());
    }

    public override string Name { get; }

    public override int StartingOrder => orders.Stages;

    public override int InterpolantDegree => orders.Stages;

    public override bool PrefersToLand => true;

    public override StageLanes Stages => stages.InLanes(Scheme);

    public override ShiftedMatrix Factors => matrices;

    public override AlignedArray LastError => error;

    public override double TrueErrorShare => trueErrorShares[orders.Stages];

    public override int StepsPerCarry => jacobian.StaticLu is null ? 2 : 1;

    private RadauScheme Scheme => schemes[orders.Stages];

    public override void Restart()
    {
        memory = default;
        Controller.Restart();
        orders.Restart();
        stages.Forget();
    }

    public override void Reset()
    {
        Restart();
        matrices.Reset();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public override StepResult Attempt(double t, double h)
    {
        RadauScheme scheme = Scheme;
        double ratio = ExtrapolationRatio(h);
        inverseStep = 1 / h;
        stages.Predict(schemes[orders.LastStages], scheme, ratio, t, h);

        StepResult result = Prepare(scheme, t, h, ratio != 0) ? SolveStages(scheme) : StepResult.Singular;
        if (result == StepResult.Success && ratio != 0 && !System.IsLinear)
        {
            result = Confirm(scheme, t, h);
        }

        if (result != StepResult.Success)
        {
            return RecoverFromNewton(result, h);
        }

        stages.CopyStage(scheme.Stages - 1, Context.End);
        return TestError(EstimateError(scheme, t, h), h, scheme.Stages + 1);
    }

    public override void Accept()
    {
        stages.Accept();
        memory.JacobianAge++;
        memory.KeepsJacobian = System.IsLinear || (!renewsEveryStep && convergence.Rate < FastContraction);

        // The contraction rate grows in proportion to the step.
        double mostFactor = Math.Max(AimedContraction / convergence.Rate, LeastFactorForNewton);
        NextStep = Controller.AfterAcceptance(mostFactor, mayHold: memory.KeepsJacobian && !renewsEveryStep);
        orders.AfterAcceptance(Controller.Error, convergence.Rate, convergence.Iterations);
    }

    public override void Interpolate(double theta, AlignedArray y) => stages.Interpolate(Scheme, theta, y);

    public override double InterpolationError(double t, double h)
    {
        RadauScheme scheme = Scheme;
        stages.Probe(scheme, interpolantCheck.Value, interpolantCheck.Slope);
        return interpolantCheck.Error(matrices, t + (scheme.Probe * h), h);
    }

    /// <summary>
    /// The linearised stage equations are one more solve, for all their shifts at once.
    /// </summary>
    public override bool TryCarry(in AlignedArray change, in AlignedArray endSlope, double h)
    {
        if (jacobian.StaticLu is null)
        {
            return false;
        }

        stages.Linearize(Scheme, System.Mass.Times(change, scratch), inverseStep);
        matrices.SolveLanes(stages.Modes, tolerance: 0);
        StageArithmetic.AddLastStage(stages.Modes, Scheme.Shifts, TrueErrorShare, error, change);
        if (endSlope.Length > 0)
        {
            stages.CopyEndSlope(Scheme, inverseStep, endSlope);
        }

        return true;
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref memory);
        archive.Sync(ref orders);
        archive.Sync(ref convergence);
        stages.Persist(archive);
        jacobian.Persist(archive);
        matrices.Persist(archive);
    }

    /// <summary>
    /// The estimate is O(h^(s+1)) and the error O(h^2s). That gain is whole for constant coefficients; elsewhere
    /// Newton's iteration and stiffness leave more.
    /// </summary>
    private double ShareOfTrueError(int s)
    {
        const double WithFewestStages = 0.1, WithMoreStages = 0.02;
        double share = s == RadauOrderChoice.FewestStages ? WithFewestStages : WithMoreStages;
        return System.IsLinear && System.IsAutonomous && Context.Scale.Relative > 0
            ? Math.Min(share, Math.Pow(Context.Scale.Relative, (s - 1.0) / (s + 1)))
            : share;
    }

    /// <summary>How far to continue the last step's polynomial, in lengths of that step; 0 for not at all.</summary>
    private double ExtrapolationRatio(double h) =>
        Math.Abs(h) < LongestExtrapolation * Math.Abs(Controller.LastStep) ? h / Controller.LastStep : 0;

    /// <summary>An old Jacobian is renewed for the same step. With a fresh one the step is too long.</summary>
    private StepResult RecoverFromNewton(StepResult failure, double h)
    {
        LaneLayout.Extract(stages.Modes, 0, error);
        matrices.Distrust();
        memory.KeepsJacobian = false;
        if (memory.JacobianAge == 0)
        {
            orders.AfterNewtonFailure();
            return Fail(failure, h);
        }

        Controller.NoteFailure();
        NextStep = h;
        return failure;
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
            memory.KeepsJacobian = !renewsEveryStep || System.IsLinear;
            memory.JacobianAge = 0;
        }
        else if (h == memory.FactoredStep && scheme.Stages == memory.FactoredStages)
        {
            return true;
        }

        Context.Counters.Factorizations++;
        StageArithmetic.Widest.Line(0, inverseStep, scheme.Eigenvalues, shifts);
        bool isRegular = matrices.Factor(shifts, scheme.Shifts);
        (memory.FactoredStep, memory.FactoredStages) = (isRegular ? h : 0, scheme.Stages);
        return isRegular;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private StepResult SolveStages(RadauScheme scheme)
    {
        convergence = new ConvergenceMonitor(newtonTest, scheme.Stages + SpareIterations);
        bool hasFreshJacobian = memory.JacobianAge == 0 || System.IsLinear;
        while (true)
        {
            Context.Counters.NewtonIterations++;
            stages.FormResidual(scheme, inverseStep, isFirst: convergence.Iterations == 0);
            bool solved = matrices.SolveLanes(stages.Modes, ConvergenceTest.LinearShare * newtonTest.Tolerance);
            double size = Math.Sqrt(stages.Update(scheme));
            Context.ReportNewton?.Invoke(convergence.Iterations + 1, null, size);
            switch (convergence.Judge(size, hasFreshJacobian))
            {
                case Convergence.Continue:
                    continue;
                case Convergence.Converged or Convergence.AtNoise when solved:
                    return StepResult.Success;
                default:
                    return double.IsFinite(size) ? StepResult.NewtonFailed : StepResult.NotFinite;
            }
        }
    }

    /// <summary>Whether Newton moved the stages by the size of the state, or far and then hardly at all.</summary>
    private bool MovedFar()
    {
        const double SuspiciousRate = 1e-6, SuspiciousShare = 0.01, LeastRelativeTolerance = 1e-12;
        double share = convergence.LargestIncrement * Math.Max(Context.Scale.Relative, LeastRelativeTolerance);
        return share > (convergence.Rate < SuspiciousRate ? SuspiciousShare : 1);
    }

    /// <summary>
    /// Small increments prove convergence only if the Jacobian fits the stages: one that is far too large makes them
    /// and the filtered error small anywhere. So stages that moved far from the prediction get their own Jacobian.
    /// </summary>
    private StepResult Confirm(RadauScheme scheme, double t, double h)
    {
        if (MovedFar())
        {
            memory.KeepsJacobian = false;
            bool isSolved = Prepare(scheme, t, h, hasPrediction: true) && SolveStages(scheme) == StepResult.Success;
            if (!isSolved || MovedFar())
            {
                return StepResult.NewtonFailed;
            }
        }

        // Beyond this the square of a complex pivot overflows, and the stages do not move at all.
        const double LargestChange = 1e120;
        bool isTame = Math.Abs(h) * stages.SumOfSlopes(scheme.Stages / 2) < LargestChange;
        return isTame ? StepResult.Success : StepResult.NewtonFailed;
    }

    /// <summary>
    /// The defect of the polynomial at the start of the step, filtered by (shift·M − J)⁻¹ to stay bounded.
    /// </summary>
    private double EstimateError(RadauScheme scheme, double t, double h)
    {
        stages.CopySlope(scheme.Stages, error);
        double size = FilteredDefect(scheme);
        if (Controller.IsInDoubt && !Controller.Passes(size, h, scheme.Stages + 1))
        {
            // A start slightly off the slow manifold would fail at any step: look again from the corrected start.
            Context.Space.Combine(scratch, Context.Start, [1], [error]);
            System.Evaluate(t, scratch, error);
            size = FilteredDefect(scheme);
        }

        return size;
    }

    private double FilteredDefect(RadauScheme scheme)
    {
        stages.SubtractSlope(scheme, inverseStep, error);
        matrices.Solve(error, StiffErrorChecks.FilterTolerance);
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
