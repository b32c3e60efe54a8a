using Stepwell.Foundation;
using Stepwell.Problems;

namespace Stepwell.Newton;

/// <summary>What a Newton iteration is to reach, and by what means.</summary>
/// <param name="Tolerance">The error to get under, in tolerances.</param>
/// <param name="Accuracy">An error relative to the state that is enough too.</param>
/// <param name="MayDamp">Whether to persevere with shortened increments, instead of giving up early.</param>
internal readonly record struct NewtonGoal(double Tolerance, double Accuracy, bool MayDamp);

/// <summary>
/// Newton's method for one stage or several coupled ones. An increment is taken if the next one, from the same linear
/// model, is smaller (the natural monotonicity test of Deuflhard, Newton Methods for Nonlinear Problems, 2004).
/// </summary>
internal sealed class NewtonIteration(OdeSystem system, StageStack stack, NewtonModel model)
{
    public const double Rounding = 1e-16;

    // Relative to the state: what rounding in an ill-conditioned problem may put beyond reach.
    private const double WorstNoise = 1e-8;

    private readonly AlignedArray residual = stack.NewVector(), trial = stack.NewVector(), change = stack.NewVector();
    private AlignedArray increment = stack.NewVector(), nextIncrement = stack.NewVector();
    private double firstSize;

    // The solve under way. Sizes are in tolerances.
    private StageEquation equation;
    private AlignedArray correction, y;
    private double target, startMagnitude, magnitude, leastLinearTolerance;

    public AlignedArray LastIncrement => increment;

    /// <summary>
    /// Whether a state has grown so far beyond its weight that the last solve was blind to the others.
    /// </summary>
    public bool HasOutgrownWeights =>
        magnitude > 1e4 * Math.Max(startMagnitude, 1 / Math.Max(system.Context.Scale.Relative, 1e-6));

    /// <summary>
    /// Near a state of zero, rounding in f is not relative to the state, and only the tolerance gives a scale.
    /// </summary>
    private double NoiseLevel => system.Context.IsFixedStep ? Math.Max(WorstNoise * magnitude, 0.1) : target;

    public void Restart() => firstSize = 0;

    public void Persist(Archive archive) => archive.Sync(ref firstSize);

    /// <summary>For a model that is the equation itself: one f and one solve.</summary>
    public void SolveLinear(in StageEquation linear, AlignedArray d, AlignedArray result)
    {
        system.Context.Counters.NewtonIterations++;
        stack.Residual(linear.Shift, linear.Predicted, linear.Offset, d);
        model.Solve(d, 0);
        stack.Add(linear.Predicted, 1, d, result);
    }

    /// <summary>Iterates from the prediction with a model that is ready, which it renews as it sees fit.</summary>
    public StepResult Solve(
        in StageEquation nonlinear, AlignedArray d, AlignedArray result, NewtonGoal goal, bool isFresh)
    {
        (equation, correction, y, leastLinearTolerance) = (nonlinear, d, result, 0);
        var progress = new NewtonProgress(system.Context.Options.Newton, goal.MayDamp, isFresh, model.IsTangent);
        correction.Span.Clear();
        MoveTo(0);
        startMagnitude = stack.Norm(y);
        Aim(goal);
        Increment step = FindIncrement(increment, progress.Forcing, firstSize);
        firstSize = step.Size;
        return Iterate(step, goal, ref progress);
    }

    private StepResult Iterate(Increment step, NewtonGoal goal, ref NewtonProgress progress)
    {
        while (progress.Continues())
        {
            system.Context.Counters.NewtonIterations++;
            if (IsLast(step, progress.Rate))
            {
                return Finish();
            }

            Increment next = double.IsFinite(step.Size) ? Try(1, step) : step;
            if (IsNoise(step, next, progress.IsFresh))
            {
                return Finish();
            }

            progress.Note(next.Size < step.Size ? next.Size / step.Size : 1);
            if (progress.Rate < 1 || (progress.WasFresh && goal.MayDamp && Damp(step, ref next)))
            {
                step = Keep(next);
                Aim(goal);
            }
            else if (progress.WasFresh)
            {
                return Failure();
            }
            else
            {
                // An old model has misled: go back, and renew it there.
                MoveTo(0);
            }

            if (!IsLast(step, progress.Rate) && progress.WantsRenewal(target / step.Size, model.RenewalCost))
            {
                if (!model.Renew(equation.Shift, y, progress.IsTangent))
                {
                    return StepResult.Singular;
                }

                step = FindIncrement(increment, progress.Forcing, step.Size);
            }
        }

        return Math.Max(step.Size, step.Error) <= 0.01 * NoiseLevel ? Finish() : Failure();
    }

    private StepResult Failure() =>
        double.IsFinite(stack.Norm(residual)) ? StepResult.NewtonFailed : StepResult.NotFinite;

    private void Aim(NewtonGoal goal)
    {
        magnitude = Math.Max(stack.Norm(y), startMagnitude);
        target = Math.Max(goal.Tolerance, goal.Accuracy * magnitude);
    }

    /// <summary>
    /// Whether the error that is left after this increment, size · rate / (1 − rate), meets the target.
    /// </summary>
    private bool IsLast(Increment step, double rate)
    {
        double enough = Math.Max(target, Math.Min(3 * leastLinearTolerance, WorstNoise * magnitude));
        return step.Error <= enough
            && (step.Size <= 4 * Rounding * magnitude || (rate < 1 && step.Size * rate <= enough * (1 - rate)));
    }

    /// <summary>
    /// Tiny increments that no longer shrink come from rounding. With an old model they must be tinier.
    /// </summary>
    private bool IsNoise(Increment step, Increment next, bool isFresh)
    {
        double level = isFresh ? NoiseLevel : 1e3 * Rounding * magnitude;
        return next.Size > 0.8 * step.Size && next.Size <= level && step.Error <= Math.Max(level, target);
    }

    /// <summary>Shortens the increment until it passes the test.</summary>
    private bool Damp(Increment step, ref Increment next)
    {
        double damping = 1;
        while (damping > 1e-14 && double.IsFinite(step.Size))
        {
            if (damping < 1e-3 && next.Size < 1.1 * step.Size)
            {
                // So short a move, neither better nor much worse: this is a fold, and no root is in sight.
                return false;
            }

            damping *= next.Size < 10 * step.Size ? 0.5 : 0.1;
            next = Try(damping, step);
            if (next.Size < (1 - (damping / 4)) * step.Size)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Goes a fraction of the increment, and finds the next one from there with the same model.</summary>
    private Increment Try(double damping, Increment step)
    {
        // Where the model is about to be renewed, only the size is wanted.
        MoveTo(damping);
        return FindIncrement(nextIncrement, model.IsTangent ? 0.1 : NewtonProgress.ChordForcing, 0.1 * step.Size);
    }

    private Increment Keep(Increment next)
    {
        stack.Scale(1, trial, correction);
        (increment, nextIncrement) = (nextIncrement, increment);
        return next;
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
        stack.Residual(equation.Shift, y, change, residual);
    }

    /// <summary>
    /// Solves for the increment with an error of about forcing times its size, of which it takes a guess.
    /// </summary>
    private Increment FindIncrement(AlignedArray result, double forcing, double expectedSize)
    {
        double size = double.IsFinite(expectedSize) && model.NeedsIteration ? expectedSize : 0;
        for (int attempt = 0; attempt < 8; attempt++)
        {
            double least = Math.Max(0.3 * target, leastLinearTolerance);
            double tolerance = model.SolvesExactly ? 0 : Math.Max(least, forcing * size);
            stack.Scale(1, residual, result);
            if (!model.Solve(result, tolerance))
            {
                // An iterative solver that cannot get that far may still get far enough.
                leastLinearTolerance = Math.Min(1e3 * tolerance, 1e-3 * magnitude);
                if (leastLinearTolerance > tolerance && double.IsFinite(stack.Norm(residual)))
                {
                    continue;
                }

                break;
            }

            size = stack.Norm(result);
            if (tolerance <= least || !(tolerance > 3 * forcing * size))
            {
                return new Increment(size, tolerance);
            }
        }

        leastLinearTolerance = 0;
        return new Increment(double.PositiveInfinity, double.PositiveInfinity);
    }

    /// <summary>The size of an increment, and the error that its linear solve left.</summary>
    private readonly record struct Increment(double Size, double Error);
}
