using Stepwell.Foundation;
using Stepwell.Problems;

namespace Stepwell.Newton;

/// <summary>
/// Full, simplified and inexact Newton, for one stage or several coupled ones. An increment is taken if the next one,
/// from the same linear model, is smaller (Deuflhard's natural monotonicity test). If not, an adaptive step fails and
/// is shortened. A fixed step cannot be, so the increment is damped; and as no error test follows, it is solved to
/// rounding.
/// </summary>
internal sealed class DampedNewton : StageSolver
{
    private const double Rounding = 1e-16;

    // From this size on, the digits that a Krylov solver would add beyond the tenth are not worth their price.
    private const int LargeSystem = 2000;

    private readonly SolveContext context;
    private readonly StageStack stack;
    private readonly NewtonModel model;
    private readonly NewtonKind kind;
    private readonly double[] times;
    private readonly double fixedStepAccuracy;
    private readonly AlignedArray residual, trial, change;
    private AlignedArray increment, nextIncrement;
    private double firstSize;

    // The solve under way.
    private StageEquation equation;
    private AlignedArray correction, y;
    private double goal, magnitude;

    public DampedNewton(Linearization jacobian, StageStack stack)
        : base(stack.Count == 1 ? IterationMatrix.For(jacobian) : new CoupledIterationMatrix(jacobian, stack))
    {
        (context, this.stack, kind) = (jacobian.Context, stack, jacobian.Context.Options.Newton);
        model = new NewtonModel(stack, Matrix);
        times = new double[stack.Count];
        (residual, trial, change) = (stack.NewVector(), stack.NewVector(), stack.NewVector());
        (increment, nextIncrement) = (stack.NewVector(), stack.NewVector());
        fixedStepAccuracy = model.IsDirect && kind != NewtonKind.Inexact ? Rounding / 2
            : context.Space.GlobalLength < LargeSystem ? 10 * Rounding
            : Math.Clamp(1e-4 * context.Scale.Relative, 10 * Rounding, 1e-10);
    }

    public override Span<double> EarlierTimes => times.AsSpan(..^1);

    public override StepResult Solve(in StageEquation equation, AlignedArray correction, AlignedArray y, double tolerance)
    {
        (this.equation, this.correction, this.y, times[^1]) = (equation, correction, y, equation.Time);
        StepResult result = !model.Open(equation.Shift, times, equation.Predicted, out bool isFresh) ? StepResult.Singular
            : model.IsTheEquation(equation.Shift) ? SolveLinear()
            : Iterate(isFresh, tolerance);
        if (result != StepResult.Success)
        {
            model.NoteFailure();
            context.Space.Copy(stack.Stage(increment, stack.Count - 1), Residual);
        }

        return result;
    }

    public override void Restart()
    {
        model.Restart();
        firstSize = 0;
    }

    public override void Reset()
    {
        model.Reset();
        firstSize = 0;
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        model.Persist(archive);
        archive.Sync(ref firstSize);
    }

    private StepResult SolveLinear()
    {
        context.Counters.NewtonIterations++;
        FormResidual(equation.Predicted, equation.Offset, correction);
        model.Solve(correction, 0);
        stack.Add(equation.Predicted, 1, correction, y);
        return StepResult.Success;
    }

    private StepResult Iterate(bool isFresh, double tolerance)
    {
        correction.Span.Clear();
        MoveTo(0);
        Aim(tolerance);
        var progress = new NewtonProgress(kind, context.IsFixedStep, isFresh, isTangent: model.IsAlwaysTangent);
        Increment step = FindIncrement(increment, progress.Forcing, firstSize);
        firstSize = double.IsFinite(step.Size) ? step.Size : 0;
        while (progress.Continues())
        {
            context.Counters.NewtonIterations++;
            if (IsLast(step, progress.Rate))
            {
                return Finish();
            }

            Increment next = double.IsFinite(step.Size) ? Try(1, step) : step;
            Aim(tolerance);
            if (IsNoise(step, next, progress.IsFresh))
            {
                return Finish();
            }

            bool isTaken = next.Size < step.Size;
            if (!isTaken && progress.IsFresh)
            {
                if (!context.IsFixedStep || !double.IsFinite(step.Size) || !Damp(step, ref next))
                {
                    return double.IsFinite(next.Size) ? StepResult.NewtonFailed : StepResult.NotFinite;
                }

                Keep();
            }
            else if (isTaken)
            {
                Keep();
            }
            else
            {
                MoveTo(0);
            }

            progress.Note(isTaken ? next.Size / step.Size : 1);
            step = isTaken || progress.WasFresh ? next : step;
            if (!(isTaken && IsLast(step, progress.Rate)) && progress.WantsRenewal(goal / step.Size, model.RenewalCost))
            {
                if (!model.Renew(equation.Shift, times, y, progress.IsTangent))
                {
                    return StepResult.Singular;
                }

                step = FindIncrement(increment, progress.Forcing, step.Size);
            }
        }

        return StepResult.NewtonFailed;
    }

    /// <summary>Sets the error to reach, in tolerances, from the size of the present iterate.</summary>
    private void Aim(double tolerance)
    {
        double size = stack.Norm(y);
        magnitude = double.IsFinite(size) ? size : 0;
        goal = context.IsFixedStep ? fixedStepAccuracy * magnitude : Math.Max(tolerance, 4 * Rounding * magnitude);
    }

    /// <summary>Whether the error that is left after this increment, size · rate / (1 − rate), meets the goal.</summary>
    private bool IsLast(Increment step, double rate) => step.Error <= goal
        && (step.Size <= 4 * Rounding * magnitude || (rate < 1 && step.Size * rate <= goal * (1 - rate)));

    /// <summary>Tiny increments that no longer shrink come from rounding in f and in the solve.</summary>
    private bool IsNoise(Increment step, Increment next, bool isFresh)
    {
        double level = isFresh ? Math.Max(1e-8 * magnitude, 0.1 * goal) : 1e3 * Rounding * magnitude;
        return next.Size > 0.8 * step.Size && Math.Max(next.Size, step.Error) <= Math.Min(level, Math.Max(goal, 1e-8 * magnitude));
    }

    /// <summary>Shortens the increment until it passes. False if f is not finite anywhere along it.</summary>
    private bool Damp(Increment step, ref Increment next)
    {
        double longestFinite = 0;
        for (double damping = 1; damping > 1e-14;)
        {
            longestFinite = Math.Max(longestFinite, double.IsFinite(next.Size) ? damping : 0);
            if (damping < 1e-3 && next.Size < 1.1 * step.Size)
            {
                break;
            }

            damping *= next.Size < 10 * step.Size ? 0.5 : 0.1;
            next = Try(damping, step);
            if (next.Size < (1 - (damping / 4)) * step.Size)
            {
                return true;
            }
        }

        // Damping leads down to a fold, where the matrix is singular and no root lies. Only a leap gets past it.
        next = longestFinite > 0 ? Try(longestFinite, step) : next;
        return longestFinite > 0;
    }

    /// <summary>Goes a fraction of the increment, and finds the next one from there with the same model.</summary>
    private Increment Try(double damping, Increment step)
    {
        MoveTo(damping);
        return FindIncrement(nextIncrement, model.IsAlwaysTangent ? 0.1 : NewtonProgress.ChordForcing, 0.1 * step.Size);
    }

    private void Keep()
    {
        stack.Scale(1, trial, correction);
        (increment, nextIncrement) = (nextIncrement, increment);
    }

    private StepResult Finish()
    {
        stack.Add(correction, 1, increment, correction);
        stack.Add(equation.Predicted, 1, correction, y);
        return StepResult.Success;
    }

    private void MoveTo(double damping)
    {
        stack.Add(correction, damping, increment, trial);
        stack.Add(equation.Predicted, 1, trial, y);
        stack.Add(equation.Offset, 1, trial, change);
        FormResidual(y, change, residual);
    }

    private void FormResidual(AlignedArray point, AlignedArray fromKnown, AlignedArray result)
    {
        for (int i = 0; i < stack.Count; i++)
        {
            System.Evaluate(times[i], stack.Stage(point, i), stack.Slope(i, result));
        }

        stack.Couple(equation.Shift, fromKnown, result);
    }

    /// <summary>Solves for the increment with an error of about forcing times its size, of which it takes a guess.</summary>
    private Increment FindIncrement(AlignedArray result, double forcing, double expectedSize)
    {
        double least = 0.3 * goal;
        for (expectedSize = double.IsFinite(expectedSize) ? expectedSize : 0; ;)
        {
            double tolerance = model.SolvesExactly ? 0 : Math.Max(least, System.IsLinear ? 0 : forcing * expectedSize);
            stack.Scale(1, residual, result);
            bool converged = model.Solve(result, tolerance);
            expectedSize = stack.Norm(result);
            if (!converged || tolerance <= least || !(tolerance > 3 * forcing * expectedSize))
            {
                return new Increment(expectedSize, converged ? tolerance : double.PositiveInfinity);
            }
        }
    }

    /// <summary>The size of an increment, and the error that its linear solve left, both in tolerances.</summary>
    private readonly record struct Increment(double Size, double Error);
}
