using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Newton;

namespace Stepwell.Steppers.Rosenbrock;

/// <summary>
/// A Rosenbrock method in the form without products by J (Hairer and Wanner, Solving ODEs II, IV.7):
/// (M / (h γ) − J) U_i = f(t + c_i h, y0 + Σ a_ij U_j) + M Σ c_ij U_j / h + h d_i ∂f/∂t.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
internal sealed class RosenbrockStepper : Stepper
{
    // Up to this drift of the shift, a linear problem keeps its factors.
    private const double SameShift = 1e-9;

    // What an iterative solve leaves goes into the result uncorrected, times weights of up to 30. These limit it: in
    // tolerances, and with fixed steps also relative to the state.
    private const double AdaptiveTolerance = 1e-3, FixedStepTolerance = 1e-4, FixedStepAccuracy = 1e-12;

    private readonly RosenbrockMethod method;
    private readonly RosenbrockInterpolant interpolant;
    private readonly IterationMatrix matrix;
    private readonly StiffErrorChecks? checks;
    private readonly Action<double, double, AlignedArray, AlignedArray>? differentiateInTime;
    private readonly AlignedArray[] stages;
    private readonly AlignedArray startValue, timeDerivative, work, massScratch, error;
    private readonly double[] weights;
    private Memory memory;

    public RosenbrockStepper(Linearization jacobian, RosenbrockMethod method)
        : base(jacobian.System)
    {
        (this.method, interpolant) = (method, new RosenbrockInterpolant(method));
        StartingOrder = Math.Min(method.Order, method.EmbeddedOrder ?? method.Order);
        matrix = IterationMatrix.For(jacobian);

        // Only a linear problem keeps its Jacobian, and so its factors.
        bool keepsFactors = System.IsLinear && RenewalPolicy.KeepsFactors(jacobian);
        Controller = new StepSizeController(StepSizeRule.Implicit(keepsFactors));
        checks = Context.IsFixedStep ? null : new StiffErrorChecks(matrix);
        differentiateInTime = System.IsAutonomous ? null : System.CreateTimeDerivative();
        (stages, weights) = (AlignedArray.Many(method.M.Length, Context.Size), new double[method.M.Length]);
        (startValue, timeDerivative) = (Context.NewVector(), Context.NewVector());
        (work, massScratch, error) = (Context.NewVector(), Context.NewVector(), Context.NewVector());
    }

    public override string Name => method.Name;

    public override int StartingOrder { get; }

    public override int InterpolantDegree => interpolant.Degree;

    public override bool PrefersToLand => true;

    public override ShiftedMatrix Factors => matrix;

    public override AlignedArray LastError => error;

    public override bool EstimatesFixedSteps => method.EmbeddedOrder > 0 && matrix.Jacobian.IsDirect;

    public override void Restart()
    {
        (memory.HasStart, memory.IsInDoubt) = (false, true);
        Controller.Restart();
    }

    public override void Reset()
    {
        Restart();
        if (!(Context.MayKeepFactors && Context.IsFixedStep && System.IsLinear && matrix.IsExact))
        {
            memory = default;
            matrix.Reset();
        }
    }

    public override StepResult Attempt(double t, double h)
    {
        (memory.Time, memory.Step, memory.Stages) = (t, h, 0);
        if (!Linearize(t, h))
        {
            return Fail(StepResult.Singular, h);
        }

        if (!SolveStages(method.Stages))
        {
            return Fail(StepResult.NewtonFailed, h);
        }

        Context.Space.Combine(Context.End, Context.Start, method.M, stages);
        Context.Space.Combine(error, method.E, stages);
        return Context.IsFixedStep ? StepResult.Success : TestError(Context.Norm(error), h, StartingOrder + 1);
    }

    public override void Accept()
    {
        memory.HasStart = false;
        ChooseNextStep(memory.Step);
    }

    public override void Interpolate(double theta, AlignedArray y)
    {
        SolveStages(stages.Length);
        interpolant.Weights(theta, weights);
        Context.Space.Combine(y, Context.Start, weights, stages);
    }

    public override double InterpolationError(double t, double h) => checks!.InterpolationError(this, t, h);

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref memory);
        archive.Sync([.. stages, timeDerivative]);
        matrix.Jacobian.Persist(archive);
        matrix.Persist(archive);
    }

    /// <summary>Takes f and its derivatives at the start, and factorises. False if the matrix is singular.</summary>
    private bool Linearize(double t, double h)
    {
        if (!memory.HasStart)
        {
            System.Evaluate(t, Context.Start, startValue);
            bool keepsJacobian = System.IsLinear && matrix.IsCurrent
                && (!memory.IsInDoubt || matrix.Jacobian.IsUnchangedAt(t, Context.Start));
            if (!keepsJacobian)
            {
                matrix.Jacobian.Update(t, Context.Start);
            }

            (memory.HasStart, memory.IsInDoubt) = (true, false);
        }

        // A difference quotient must shrink with the step.
        differentiateInTime?.Invoke(t, h, Context.Start, timeDerivative);
        double shift = 1 / (h * method.Gamma);
        if (matrix.IsCurrent && matrix.DriftTo(shift) < SameShift)
        {
            return true;
        }

        // No Newton iteration would notice a pivot that has faded.
        matrix.Distrust();
        return matrix.Factor(shift);
    }

    /// <summary>
    /// Computes the stages that are still missing from this many. False if an iterative solver fails.
    /// </summary>
    private bool SolveStages(int count)
    {
        bool converged = true;
        for (; memory.Stages < count; memory.Stages++)
        {
            AlignedArray stage = stages[memory.Stages];
            FormRightSide(memory.Stages, stage);
            converged &= matrix.Solve(stage, matrix.IsExact ? 0 : LinearTolerance());
        }

        return converged;
    }

    private void FormRightSide(int i, AlignedArray result)
    {
        double h = memory.Step, timeWeight = differentiateInTime is null ? 0 : h * method.D[i];
        if (i == 0)
        {
            Context.Space.Combine(result, startValue, [timeWeight], [timeDerivative]);
            return;
        }

        Context.Space.Combine(work, Context.Start, method.StageA[i].AsSpan(0, i), stages);
        System.Evaluate(memory.Time + (method.C[i] * h), work, result);
        Context.Space.Combine(work, method.StageC[i].AsSpan(0, i), stages);
        Context.Space.Combine(
            result, result, [1 / h, timeWeight], [System.Mass.Times(work, massScratch), timeDerivative]);
    }

    private double LinearTolerance() => Context.IsFixedStep
        ? Math.Min(FixedStepTolerance, FixedStepAccuracy * Context.Norm(Context.Start))
        : AdaptiveTolerance;

    private struct Memory
    {
        public double Time, Step;
        public int Stages;
        public bool HasStart, IsInDoubt;
    }
}
