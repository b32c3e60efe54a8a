using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Systems;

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
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
internal sealed class NewtonIteration(OdeSystem system, StageStack stack, NewtonModel model)
{
    public const double Rounding = 1e-16;

    /// <summary>Relative to the state, an increment that cannot change it.</summary>
    public const double LeastChange = 4 * Rounding;

    // Relative to the state: what rounding may put beyond reach in an ill-conditioned problem, and in any other.
    private const double WorstNoise = 1e-8, UsualNoise = 1e3 * Rounding;

    // In tolerances. Near a state of zero, rounding in f is not relative to the state.
    private const double NoiseNearZero = 0.1;

    // Once the iterations have run out, an increment under this share of the noise level is still accepted.
    private const double LastChanceShare = 0.01;

    // The weights no longer serve once the state has grown by the first factor, both from its start and from the size
    // at which the relative tolerance, taken as at least the second, matters.
    private const double OutgrownFactor = 1e4, LeastRelativeTolerance = 1e-6;

    // The next increment is expected to be this share of the last.
    private const double ExpectedRate = 0.1;

    // What a linear solve aims at may be missed by this factor.
    private const double LinearSlack = 3;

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
        magnitude > OutgrownFactor
            * Math.Max(startMagnitude, 1 / Math.Max(system.Context.Scale.Relative, LeastRelativeTolerance));

    /// <summary>The test for the present iterate. It asks for no more than the linear solver can give.</summary>
    private ConvergenceTest Test => new(
        Tolerance: Math.Max(target, Math.Min(LinearSlack * leastLinearTolerance, WorstNoise * magnitude)),
        RoundingLevel: LeastChange * magnitude,
        NoiseLevel: system.Context.IsFixedStep ? Math.Max(WorstNoise * magnitude, NoiseNearZero) : target)
    {
        StaleNoiseLevel = UsualNoise * magnitude,
    };

    public void Restart() => firstSize = 0;

    public void Persist(Archive archive) => archive.Sync(ref firstSize);

    /// <summary>For a model that is the equation itself: one f and one solve.</summary>
    public void SolveLinear(in StageEquation linear, AlignedArray d, AlignedArray result)
    {
        system.Context.Counters.NewtonIterations++;
        stack.Residual(linear.Shift, linear.Predicted, linear.Offset, d);
        Action<int, double?, double>? report = system.Context.ReportNewton;
        double size = report is null ? 0 : ResidualSize(d, linear.Shift);
        model.Solve(d, 0);
        report?.Invoke(1, size, stack.Norm(d));
        stack.Add(linear.Predicted, 1, d, result);
    }

    /// <summary>Iterates from the prediction with a model that is ready, which it renews as it sees fit.</summary>
    public StepResult Solve(
        in StageEquation nonlinear, AlignedArray d, AlignedArray result, NewtonGoal goal, bool isFresh)
    {
        (equation, correction, y, leastLinearTolerance) = (nonlinear, d, result, 0);
        var progress = new NewtonProgress(model.Kind, goal.MayDamp, isFresh, model.IsTangent);
        correction.Span.Clear();
        MoveTo(0);
        startMagnitude = stack.Norm(y);
        Aim(goal);
        Increment step = FindIncrement(increment, progress.Forcing, firstSize);
        firstSize = step.Size;
        StepResult outcome = Iterate(step, goal, ref progress);
        model.NoteEffort(progress.Iteration);
        return outcome;
    }

    private StepResult Iterate(Increment step, NewtonGoal goal, ref NewtonProgress progress)
    {
        while (progress.Continues())
        {
            system.Context.Counters.NewtonIterations++;
            system.Context.ReportNewton?.Invoke(progress.Iteration, ResidualSize(residual, equation.Shift), step.Size);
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

        return Math.Max(step.Size, step.Error) <= LastChanceShare * Test.NoiseLevel ? Finish() : Failure();
    }

    /// <summary>In tolerances: divided by the shift, a residual has the units of the state.</summary>
    private double ResidualSize(AlignedArray values, double shift) => stack.Norm(values) / Math.Abs(shift);

    private StepResult Failure() =>
        double.IsFinite(stack.Norm(residual)) ? StepResult.NewtonFailed : StepResult.NotFinite;

    private void Aim(NewtonGoal goal)
    {
        magnitude = Math.Max(stack.Norm(y), startMagnitude);
        target = Math.Max(goal.Tolerance, goal.Accuracy * magnitude);
    }

    /// <summary>Whether this increment, and the linear solve that gave it, are good enough to end with.</summary>
    private bool IsLast(Increment step, double rate)
    {
        ConvergenceTest test = Test;
        return step.Error <= test.Tolerance && test.IsMet(step.Size, rate);
    }

    /// <summary>Whether the increments have stalled at noise, and not for the errors of the linear solves.</summary>
    private bool IsNoise(Increment step, Increment next, bool isFresh)
    {
        double size = step.Error <= target ? next.Size : Math.Max(next.Size, step.Error);
        return Test.IsNoise(size, next.Size / step.Size, isFresh);
    }

    /// <summary>Shortens the increment to λ times itself, until the next is under 1 − λ/4 times it.</summary>
    private bool Damp(Increment step, ref Increment next)
    {
        // A move under FoldDamping that is neither better nor much worse shows a fold, with no root in sight.
        const double LeastDamping = 1e-14, FoldDamping = 1e-3, NotMuchWorse = 1.1, FarWorse = 10;
        double damping = 1;
        while (damping > LeastDamping && double.IsFinite(step.Size))
        {
            if (damping < FoldDamping && next.Size < NotMuchWorse * step.Size)
            {
                return false;
            }

            damping /= next.Size < FarWorse * step.Size ? 2 : FarWorse;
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
        double forcing = model.IsTangent ? NewtonProgress.RoughForcing : NewtonProgress.ChordForcing;
        return FindIncrement(nextIncrement, forcing, ExpectedRate * step.Size);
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
        // A solver that fails is asked for Retreat times less, up to LoosestAccuracy of the state.
        const int MostAttempts = 8;
        const double Retreat = 1e3, LoosestAccuracy = 1e-3;
        double size = double.IsFinite(expectedSize) && model.NeedsIteration ? expectedSize : 0;
        for (int attempt = 0; attempt < MostAttempts; attempt++)
        {
            double least = Math.Max(ConvergenceTest.LinearShare * target, leastLinearTolerance);
            double tolerance = model.SolvesExactly ? 0 : Math.Max(least, forcing * size);
            stack.Scale(1, residual, result);
            if (!model.Solve(result, tolerance))
            {
                // An iterative solver that cannot get that far may still get far enough.
                leastLinearTolerance = Math.Min(Retreat * tolerance, LoosestAccuracy * magnitude);
                if (leastLinearTolerance > tolerance && double.IsFinite(stack.Norm(residual)))
                {
                    continue;
                }

                break;
            }

            size = stack.Norm(result);
            if (tolerance <= least || !(tolerance > LinearSlack * forcing * size))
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
