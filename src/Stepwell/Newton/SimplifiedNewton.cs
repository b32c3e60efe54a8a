using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>
/// Newton's method with a Jacobian and factors that are kept for as long as they converge fast, within the limits
/// of a <see cref="RenewalPolicy"/>.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
internal sealed class SimplifiedNewton : StageSolver
{
    private const int MostIterations = 4;

    // Above this contraction rate the next solve gets a new Jacobian.
    private const double SlowRate = 0.2;

    // The rate is carried to the next solve as at least the first, and grows by the second until it is measured again.
    private const double LeastCarriedRate = 0.01, RateAgeing = 1.1;

    private readonly SolveContext context;
    private readonly Linearization jacobian;
    private readonly AlignedArray sum, massScratch;
    private readonly RenewalPolicy renewal;
    private readonly bool isDae;
    private readonly double leastRate;
    private Memory memory;

    public SimplifiedNewton(Linearization jacobian)
        : base(jacobian)
    {
        OdeSystem system = jacobian.System;
        (context, this.jacobian) = (system.Context, jacobian);
        (sum, massScratch) = system.Mass.IsIdentity ? default : (context.NewVector(), context.NewVector());
        renewal = RenewalPolicy.For(jacobian);

        // No error estimate would catch an algebraic state that converges more slowly than the norm shows. So a DAE
        // iterates at least twice, and a nonlinear one until the increment itself is small.
        isDae = system.Mass.IsSingular;
        leastRate = isDae && !system.IsLinear ? ConvergenceTest.CautiousRate : 0;
    }

    public override StepResult Solve(
        in StageEquation equation, AlignedArray correction, AlignedArray y, double tolerance)
    {
        bool isFar = !Matrix.IsCurrent || Matrix.DriftTo(equation.Shift) > renewal.AllowedDrift;
        bool isWorn = memory.Uses >= renewal.LongestUse || memory.IsSlow || (isFar && renewal.JacobianIsCheap);
        bool renew = !memory.HasJacobian || (isWorn && !System.IsLinear);
        while (true)
        {
            bool hasFactors = (!renew && !isFar) || Prepare(equation, renew);
            StepResult result = hasFactors ? Iterate(equation, correction, y, tolerance) : StepResult.Singular;
            memory.Uses++;
            if (result == StepResult.Success)
            {
                return result;
            }

            Matrix.Distrust();
            memory.Rate = 1;
            if (renew)
            {
                // The point may have been far off, and the retry will be elsewhere.
                memory.HasJacobian = false;
                return result;
            }

            renew = true;
        }
    }

    public override void Restart() => memory = new Memory { Rate = 1 };

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref memory);
    }

    private bool Prepare(in StageEquation equation, bool renewJacobian)
    {
        if (renewJacobian)
        {
            jacobian.Update(equation.Time, equation.Predicted);
            memory = new Memory { HasJacobian = true, Rate = memory.Rate };
        }

        return Matrix.Factor(equation.Shift);
    }

    private StepResult Iterate(in StageEquation equation, AlignedArray correction, AlignedArray y, double tolerance)
    {
        // With factors for another shift, stiff modes want the increment as it is and slow ones scaled: meet halfway.
        double ratio = equation.Shift / Matrix.Shift;
        double relaxation = 2 / (1 + ratio);
        var convergence = new ConvergenceMonitor(
            new ConvergenceTest(tolerance, context.Scale.RoundingLevel, context.Scale.NoiseLevel),
            MostIterations,
            expectedRate: isDae ? 1 : Math.Max(memory.Rate, Math.Abs(1 - relaxation)),
            leastRate);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            context.Counters.NewtonIterations++;
            FormResidual(equation, correction, y, isFirst: iteration == 0);
            double residual = context.ReportNewton is null ? 0 : context.Norm(Residual) / Math.Abs(equation.Shift);
            bool solved = Matrix.Solve(Residual, ConvergenceTest.LinearShare * tolerance);
            double size = Update(equation, correction, y, relaxation, isFirst: iteration == 0);
            context.ReportNewton?.Invoke(iteration + 1, residual, size);
            Convergence verdict = convergence.Judge(size, hasFreshJacobian: memory.Uses == 0);
            if (verdict is Convergence.TooSlow or Convergence.Diverged)
            {
                return double.IsFinite(size) ? StepResult.NewtonFailed : StepResult.NotFinite;
            }

            if (solved && verdict != Convergence.Continue)
            {
                CarryRate(convergence.Rate, wasMeasured: iteration > 0);
                return StepResult.Success;
            }
        }

        return StepResult.NewtonFailed;
    }

    private void CarryRate(double rate, bool wasMeasured)
    {
        memory.Rate = wasMeasured ? Math.Max(rate, LeastCarriedRate) : Math.Min(1, memory.Rate * RateAgeing);
        memory.IsSlow = wasMeasured ? rate > SlowRate : memory.IsSlow;
    }

    private void FormResidual(in StageEquation equation, AlignedArray correction, AlignedArray y, bool isFirst)
    {
        System.Evaluate(equation.Time, isFirst ? equation.Predicted : y, Residual);
        if (isFirst)
        {
            context.Space.AddScaled(-equation.Shift, System.Mass.Times(equation.Offset, massScratch), Residual);
        }
        else if (System.Mass.IsIdentity)
        {
            double weight = -equation.Shift;
            context.Space.Combine(Residual, Residual, [weight, weight], [equation.Offset, correction]);
        }
        else
        {
            context.Space.Combine(sum, equation.Offset, [1], [correction]);
            context.Space.AddScaled(-equation.Shift, System.Mass.Times(sum, massScratch), Residual);
        }
    }

    /// <summary>Adds the increment, and returns its weighted size.</summary>
    private double Update(
        in StageEquation equation, AlignedArray correction, AlignedArray y, double factor, bool isFirst)
    {
        double squares = context.Space.RunInLanes(
            new CorrectionLoop(Residual, factor, isFirst, correction, equation.Predicted, y, context.Weights));
        return Math.Sqrt(context.Space.Sum(squares) / context.Space.GlobalLength);
    }

    private struct Memory
    {
        public bool HasJacobian;
        public bool IsSlow;
        public int Uses;
        public double Rate;
    }
}
