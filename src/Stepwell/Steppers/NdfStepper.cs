using Stepwell.Foundation;
using Stepwell.Newton;
using Stepwell.Problems;

namespace Stepwell.Steppers;

/// <summary>
/// The numerical differentiation formulas of orders 1 to 5, in backward differences at a step that changes only now
/// and then (Shampine and Reichelt, SIAM J. Sci. Comput. 18, 1997). With d = ∇^(k+1) y at the new point, order k is
/// M (Σ γ_j ∇^j y_n + (1 − κ) γ_k d) = h f, where γ_j = 1 + 1/2 + … + 1/j.
/// </summary>
internal sealed class NdfStepper : Stepper
{
    private const int HighestOrder = 5;

    private readonly StageSolver newton;
    private readonly BackwardDifferences history;
    private readonly AlignedArray predicted, offset, correction;
    private Memory memory;

    public NdfStepper(Linearization jacobian)
        : base(jacobian.System)
    {
        newton = StageSolver.For(jacobian);
        history = new BackwardDifferences(Context, HighestOrder);
        (predicted, offset, correction) = (Context.NewVector(), Context.NewVector(), Context.NewVector());
    }

    public override string Name => "bdf";

    public override int StartingOrder => 1;

    public override int InterpolantDegree => memory.Order;

    public override ShiftedMatrix Factors => newton.Matrix;

    public override AlignedArray LastError => correction;

    private static ReadOnlySpan<double> Kappa => [0, -0.1850, -1.0 / 9, -0.0823, -0.0415, 0];

    private static ReadOnlySpan<double> Gamma => [0, 1, 3.0 / 2, 11.0 / 6, 25.0 / 12, 137.0 / 60];

    public override void Restart()
    {
        memory = new Memory { Order = 1 };
        newton.Restart();
    }

    public override void Reset()
    {
        Restart();
        newton.Reset();
    }

    public override StepResult Attempt(double t, double h)
    {
        AdjustHistory(t, h);
        int order = memory.Order;
        double leading = (1 - Kappa[order]) * Gamma[order];
        history.Predict(order, Gamma, 1 / leading, predicted, offset);

        var equation = new StageEquation(t + h, leading / h, predicted, offset);
        StepResult result = newton.Solve(equation, correction, Context.End, 0.05);
        if (result != StepResult.Success)
        {
            NextStep = 0.3 * h;
            return result;
        }

        memory.Error = ErrorConstant(order) * Context.Norm(correction);
        if (memory.Error > 1 && !Context.IsFixedStep)
        {
            Retreat(h);
            return StepResult.ErrorTooLarge;
        }

        return StepResult.Success;
    }

    public override void Accept()
    {
        int order = memory.Order;
        (double below, double above) = history.Advance(order, correction);

        // A difference that is only passing through zero must not make the lower order look good.
        (below, memory.Below) = (Math.Max(below, memory.EqualSteps > 0 ? memory.Below : 0), below);
        (memory.Rejections, NextStep) = (0, memory.Step);
        double best = Growth(memory.Error, order);

        // Differences of higher order mean something only after enough equal steps. At orders 1 and 2 each change
        // stirs up a transient of its own that can trap the method there, so it waits longer and leans upward.
        bool isLow = order < 3;
        if (++memory.EqualSteps <= (isLow && memory.HasClimbed ? order + 2 : order))
        {
            NextStep *= best < 0.85 ? best : 1;
            return;
        }

        memory.HasClimbed |= order > 1;
        double lowerBias = isLow ? 0.7 : 0.95, higherBias = isLow ? 1.1 : 1;
        double lower = order > 1 ? lowerBias * Growth(ErrorConstant(order - 1) * below, order - 1) : 0;
        double higher = order < HighestOrder ? higherBias * Growth(ErrorConstant(order + 1) * above, order + 1) : 0;
        int choice = lower > best && lower >= higher ? order - 1 : higher > best ? order + 1 : order;
        best = Math.Max(best, Math.Max(lower, higher));
        if (best > 1.15 || best < 0.85 || choice != order)
        {
            (memory.Order, memory.EqualSteps) = (choice, 0);
            NextStep *= Math.Min(best, 10);
        }
    }

    public override void Interpolate(double theta, AlignedArray y) =>
        history.Interpolate(memory.Order, correction, theta, y);

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref memory);
        archive.Sync(correction);
        history.Persist(archive);
        newton.Persist(archive);
    }

    private static double ErrorConstant(int order) => (Kappa[order] * Gamma[order]) + (1.0 / (order + 1));

    /// <summary>Aims well under the tolerance, since the errors of a multistep method's many steps add up.</summary>
    private static double Growth(double error, int order) => StepSizeRule.Factor(16 * error, order + 1);

    private void AdjustHistory(double t, double h)
    {
        if (memory.Step == 0)
        {
            // With a singular M the slope is unknown, and the first step is as short as that requires.
            System.Evaluate(t, Context.Start, offset);
            if (!System.Mass.IsSingular)
            {
                System.Mass.Solve(offset);
            }

            history.Begin(System.Mass.IsSingular ? 0 : h, offset);
        }
        else if (h != memory.Step)
        {
            history.Rescale(memory.Order, h / memory.Step);
            memory.EqualSteps = 0;
        }

        memory.Step = h;
    }

    private void Retreat(double h)
    {
        NextStep = h * Math.Max(0.1, Growth(memory.Error, memory.Order));

        // Repeated failure means that the history no longer describes the solution.
        if (++memory.Rejections >= 2)
        {
            memory.Order = Math.Max(1, memory.Order - 1);
            NextStep = h * Math.Min(NextStep / h, 0.5);
        }
    }

    private struct Memory
    {
        public int Order;
        public bool HasClimbed;
        public int EqualSteps;
        public int Rejections;
        public double Step;
        public double Error;
        public double Below;
    }
}
