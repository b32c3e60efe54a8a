using System.Numerics;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Problems;

namespace Stepwell.Newton;

/// <summary>
/// Newton's method with a Jacobian and factors that are kept for as long as they converge fast. How readily they
/// are renewed follows from what that costs next to an iteration.
/// </summary>
internal sealed unsafe class SimplifiedNewton : StageSolver
{
    private const int MostIterations = 4;
    private const double SlowRate = 0.2;

    private readonly SolveContext context;
    private readonly Linearization jacobian;
    private readonly AlignedArray sum, massScratch;
    private readonly double allowedDrift;
    private readonly bool jacobianIsCheap;
    private readonly bool trustsRate;
    private readonly int longestUse;
    private Memory memory;

    public SimplifiedNewton(Linearization jacobian)
        : base(jacobian)
    {
        OdeSystem system = jacobian.System;
        (context, this.jacobian) = (system.Context, jacobian);
        (sum, massScratch) = system.Mass.IsIdentity ? default : (context.NewVector(), context.NewVector());
        double iteration = system.EvaluationCost + jacobian.SolveCost + context.Size + 20;
        bool isShared = context.Space.Distribution is not null;
        allowedDrift = isShared || jacobian.FactorCost < 4 * iteration ? 0 : 0.25;

        // The steps on which an old Jacobian does harm are the stiff ones, where a Krylov solve costs much more.
        double worth = (jacobian.IsDirect ? 2 : 6) * (iteration + jacobian.FactorCost);

        // A full Jacobian by differences costs many iterations, and more still where f is dearer than assumed.
        bool jacobianIsVeryDear = jacobian.IsDirect && system.JacobianCost > 6 * iteration;
        jacobianIsCheap = isShared || (system.JacobianCost < worth && !jacobianIsVeryDear);

        // An algebraic state has no error estimate to catch an iteration that stopped early, and under a Jacobian
        // that has gone stale it can stand still unseen.
        trustsRate = !system.Mass.IsSingular;
        longestUse = jacobianIsCheap ? (trustsRate || allowedDrift > 0 ? 20 : 1)
            : jacobianIsVeryDear && trustsRate ? 150 : 60;
    }

    public override StepResult Solve(
        in StageEquation equation, AlignedArray correction, AlignedArray y, double tolerance)
    {
        bool isFar = !Matrix.IsCurrent || Math.Abs((equation.Shift / Matrix.Shift) - 1) > allowedDrift;
        bool isWorn = !System.IsLinear && (memory.Uses >= longestUse || memory.IsSlow || (isFar && jacobianIsCheap));
        bool renew = !memory.HasJacobian || isWorn;
        while (true)
        {
            StepResult result = !(renew || isFar) || Prepare(equation, renew)
                ? Iterate(equation, correction, y, tolerance)
                : StepResult.Singular;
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
            (memory.HasJacobian, memory.IsSlow, memory.Uses) = (true, false, 0);
        }

        return Matrix.Factor(equation.Shift);
    }

    private StepResult Iterate(in StageEquation equation, AlignedArray correction, AlignedArray y, double tolerance)
    {
        // With factors for another shift, stiff modes want the increment as it is and slow ones scaled: meet halfway.
        double ratio = equation.Shift / Matrix.Shift;
        double relaxation = 2 / (1 + ratio);
        double rate = Math.Max(memory.Rate, Math.Abs(1 - relaxation));
        double previous = 0;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            context.Counters.NewtonIterations++;
            FormResidual(equation, correction, y, isFirst: iteration == 0);
            bool solved = Matrix.Solve(Residual, 0.3 * tolerance);
            double size = Update(equation, correction, y, relaxation, isFirst: iteration == 0);
            if (!double.IsFinite(size))
            {
                return StepResult.NotFinite;
            }

            if (iteration > 0)
            {
                rate = size / previous;
                (memory.Rate, memory.IsSlow) = (Math.Max(rate, 0.01), rate > SlowRate);
            }
            else
            {
                // An estimate that is not measured again grows, until it has to be.
                memory.Rate = Math.Min(1, memory.Rate * 1.1);
            }

            // On the flank of an exponential, an algebraic state creeps on after the others have converged.
            rate = trustsRate || System.IsLinear ? rate : Math.Max(rate, 0.5);
            bool isExact = System.IsLinear && ratio == 1 && Matrix.IsExact && context.IsFixedStep;
            bool mayStop = iteration > 0 || trustsRate;
            if (solved && (isExact || size <= context.Scale.RoundingLevel
                || (mayStop && rate < 1 && size * rate <= tolerance * (1 - rate))))
            {
                return StepResult.Success;
            }

            if (iteration > 0 && rate > 0.9)
            {
                // Increments this small that no longer shrink are noise in f.
                bool isNoise = solved && size < context.Scale.NoiseLevel && memory.Uses == 0;
                return isNoise ? StepResult.Success : StepResult.NewtonFailed;
            }

            previous = size;
        }

        return StepResult.NewtonFailed;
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
        double* predicted = equation.Predicted.Pointer, weights = context.Weights.Pointer;
        double squares = context.Space.Run(
            new UpdateLoop(Residual.Pointer, factor, isFirst, correction.Pointer, predicted, y.Pointer, weights));
        return Math.Sqrt(context.Space.Sum(squares) / context.Space.GlobalLength);
    }

    private readonly struct UpdateLoop(
        double* increment, double factor, bool isFirst,
        double* correction, double* predicted, double* y, double* weights) : IVectorLoop
    {
        public double Run(int start, int end)
        {
            Vector<double> squares = default;
            for (int i = start; i < end; i += Vector<double>.Count)
            {
                Vector<double> change = factor * Vector.Load(increment + i);
                Vector<double> total = isFirst ? change : change + Vector.Load(correction + i);
                total.Store(correction + i);
                (Vector.Load(predicted + i) + total).Store(y + i);
                change *= Vector.Load(weights + i);
                squares += change * change;
            }

            return Vector.Sum(squares);
        }
    }

    private struct Memory
    {
        public bool HasJacobian;
        public bool IsSlow;
        public int Uses;
        public double Rate;
    }
}
