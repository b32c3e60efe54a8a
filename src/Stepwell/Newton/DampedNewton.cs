using Stepwell.Foundation;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>
/// Full, simplified and inexact Newton, for one stage or several coupled ones. An adaptive step gives up early and is
/// shortened. A fixed step cannot be: its iteration is damped, and if that fails, led to the root in pseudo-time. As no
/// error test follows, it is solved to rounding.
/// </summary>
/// <remarks>The numbers were tuned on the problems in bench/.</remarks>
internal sealed class DampedNewton : StageSolver
{
    private const double Rounding = NewtonIteration.Rounding;

    // From this size on, the digits that a Krylov solver would add beyond the tenth are not worth their price.
    private const int LargeSystem = 2000;
    private const double LargeSystemAccuracy = 1e-10, LargeSystemShareOfTolerance = 1e-4;

    // Pseudo-time: the steps, and the accuracy of each relative to the state.
    private const int MostPseudoSteps = 500;
    private const double PseudoStepAccuracy = 1e-7;

    // The inertia rises after a failed pseudo-step and falls after a good one, to 0 once it is negligible.
    private const double InertiaRise = 4, InertiaFall = 3;
    private const double NegligibleInertia = 0.03, LeastInertiaAfterFailure = 0.1, MostInertia = 1e20;

    private readonly SolveContext context;
    private readonly StageStack stack;
    private readonly NewtonModel model;
    private readonly NewtonIteration iteration;
    private readonly NewtonGoal fixedStepGoal;
    private readonly AlignedArray travelled, point, offset;

    public DampedNewton(Linearization jacobian, StageStack stack)
        : base(stack.Count == 1 ? IterationMatrix.For(jacobian) : new CoupledIterationMatrix(jacobian, stack))
    {
        (context, this.stack) = (jacobian.Context, stack);
        model = new NewtonModel(stack, Matrix);
        iteration = new NewtonIteration(System, stack, model);
        if (context.IsFixedStep)
        {
            (travelled, point, offset) = (stack.NewVector(), stack.NewVector(), stack.NewVector());
        }

        fixedStepGoal = new NewtonGoal(0, FixedStepAccuracy(), MayDamp: true);
    }

    public override StepResult Solve(
        in StageEquation equation, AlignedArray correction, AlignedArray y, double tolerance)
    {
        stack.Times[^1] = equation.Time;
        NewtonGoal goal = context.IsFixedStep
            ? fixedStepGoal
            : new NewtonGoal(tolerance, NewtonIteration.LeastChange, MayDamp: false);
        StepResult result = StepResult.Singular;
        if (model.Open(equation.Shift, equation.Predicted, out bool isFresh))
        {
            if (model.IsTheEquation(equation.Shift))
            {
                iteration.SolveLinear(equation, correction, y);
                return StepResult.Success;
            }

            result = iteration.Solve(equation, correction, y, goal, isFresh);
        }

        if (result != StepResult.Success)
        {
            model.NoteFailure();
            context.Space.Copy(stack.Stage(iteration.LastIncrement, stack.Count - 1), Residual);
            correction.Span.Clear();
            bool isRescued = context.IsFixedStep && !System.IsLinear && Relax(equation, correction, y, inertia: 1);
            return isRescued ? StepResult.Success : result;
        }

        if (context.IsFixedStep && iteration.HasOutgrownWeights)
        {
            context.Scale.Update(stack.Stage(y, stack.Count - 1));
            return Relax(equation, correction, y, inertia: 0) ? result : StepResult.NewtonFailed;
        }

        return result;
    }

    public override void Restart()
    {
        model.Restart();
        iteration.Restart();
    }

    public override void Reset()
    {
        model.Reset();
        iteration.Restart();
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        model.Persist(archive);
        iteration.Persist(archive);
    }

    /// <summary>Relative to the state: to rounding by elimination, and to near that by a Krylov solver.</summary>
    private double FixedStepAccuracy()
    {
        const double KrylovAccuracy = 10 * Rounding;
        if (model.IsDirect && context.Options.Newton != NewtonKind.Inexact)
        {
            return Rounding / 2;
        }

        return context.Space.GlobalLength < LargeSystem
            ? KrylovAccuracy
            : Math.Clamp(LargeSystemShareOfTolerance * context.Scale.Relative, KrylovAccuracy, LargeSystemAccuracy);
    }

    /// <summary>
    /// Pseudo-transient continuation (Kelley and Keyes, SIAM J. Numer. Anal. 35, 1998): follows M d' = residual to its
    /// rest by backward Euler steps of 1 / (inertia · shift), each of them a stage equation with a larger shift. Unlike
    /// damping, this gets past a fold where the nearby root has vanished. It starts from the given correction.
    /// </summary>
    private bool Relax(in StageEquation equation, AlignedArray correction, AlignedArray y, double inertia)
    {
        stack.Scale(1, correction, travelled);
        for (int step = 0; step < MostPseudoSteps && inertia < MostInertia; step++)
        {
            stack.Add(equation.Predicted, 1, travelled, point);
            stack.Add(equation.Offset, 1, travelled, offset);
            stack.Scale(1 / (1 + inertia), offset, offset);
            var nearer = new StageEquation(equation.Time, (1 + inertia) * equation.Shift, point, offset);
            NewtonGoal goal = inertia == 0 ? fixedStepGoal : new NewtonGoal(0, PseudoStepAccuracy, MayDamp: false);
            if (!model.Renew(nearer.Shift, point, asTangent: true)
                || iteration.Solve(nearer, correction, y, goal, isFresh: true) != StepResult.Success)
            {
                inertia = Math.Max(InertiaRise * inertia, LeastInertiaAfterFailure);
                continue;
            }

            stack.Add(travelled, 1, correction, travelled);
            if (inertia == 0)
            {
                stack.Scale(1, travelled, correction);
                return true;
            }

            inertia = inertia < NegligibleInertia ? 0 : inertia / InertiaFall;
        }

        return false;
    }
}
