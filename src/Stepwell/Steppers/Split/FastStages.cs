using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Steppers.Split;

/// <summary>
/// Solves y = known + γ M⁻¹ fast(t, y). A linear fast part costs one solve, and one factorisation for each γ.
/// </summary>
internal sealed class FastStages
{
    // In tolerances. Tuned on the problems in bench/.
    private const double Tolerance = 0.03;

    private readonly OdeSystem fast;
    private readonly SolveContext context;
    private readonly StageSolver newton;
    private readonly AlignedArray predicted, offset;
    private readonly bool isOneSolve;
    private bool hasJacobian, owesReset;

    public FastStages(OdeSystem fast)
    {
        (this.fast, context, newton) = (fast, fast.Context, StageSolver.For(new Linearization(fast)));
        isOneSolve = fast.IsLinear && Matrix.IsExact;
        (predicted, offset) = isOneSolve ? default : (context.NewVector(), context.NewVector());
    }

    public IterationMatrix Matrix => newton.Matrix;

    /// <summary>After a failure, large in the states that caused it.</summary>
    public AlignedArray Residual => newton.Residual;

    /// <summary>With fixed steps the factors outlive a new start, if a delegate has promised one J for ever.</summary>
    private bool KeepsFactors => isOneSolve && fast is DelegateSystem && context.IsFixedStep;

    /// <summary>Overwrites the guess in y with the solution, and leaves y − known in the change.</summary>
    public StepResult Solve(double t, double gamma, AlignedArray known, AlignedArray y, AlignedArray change)
    {
        if (isOneSolve)
        {
            return SolveLinear(t, 1 / gamma, known, y, change);
        }

        context.Space.Copy(y, predicted);
        context.Space.Combine(offset, predicted, [-1], [known]);
        StepResult result = newton.Solve(new StageEquation(t, 1 / gamma, predicted, offset), change, y, Tolerance);
        context.Space.AddScaled(1, offset, change);
        return result;
    }

    /// <summary>Puts a guess into y, unless none is needed.</summary>
    public void Guess(AlignedArray guess, AlignedArray y)
    {
        if (!isOneSolve)
        {
            context.Space.Copy(guess, y);
        }
    }

    public void Restart()
    {
        hasJacobian &= KeepsFactors && Matrix.Jacobian.HasSameParameters;
        newton.Restart();
    }

    public void Reset()
    {
        owesReset = hasJacobian && KeepsFactors && context.MayKeepFactors;
        if (!owesReset)
        {
            hasJacobian = false;
            newton.Reset();
        }
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref hasJacobian);
        archive.Sync(ref owesReset);
        newton.Persist(archive);
    }

    private StepResult SolveLinear(double t, double shift, AlignedArray known, AlignedArray y, AlignedArray change)
    {
        if (!hasJacobian)
        {
            Matrix.Jacobian.Update(t, known);
            hasJacobian = true;
        }

        bool isReady = Matrix.IsCurrent && Matrix.DriftTo(shift) < IterationMatrix.RoundingDrift;
        if (owesReset && !isReady)
        {
            Matrix.Reset();
        }

        owesReset = false;
        if (!isReady && !Matrix.Factor(shift))
        {
            return StepResult.Singular;
        }

        context.Counters.NewtonIterations++;
        fast.Evaluate(t, known, change);
        bool isSolved = Matrix.Solve(change, Tolerance);
        context.Space.Combine(y, known, [1], [change]);
        return isSolved ? StepResult.Success : StepResult.Singular;
    }
}
