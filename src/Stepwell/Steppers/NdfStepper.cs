using System.Runtime.CompilerServices;
using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Newton;

namespace Stepwell.Steppers;

/// <summary>
/// The numerical differentiation formulas of orders 1 to 5, in backward differences at a step that changes only now
/// and then (Shampine and Reichelt, SIAM J. Sci. Comput. 18, 1997). With d = ∇^(k+1) y at the new point, order k is
/// M (Σ γ_j ∇^j y_n + (1 − κ) γ_k d) = h f, where γ_j = 1 + 1/2 + … + 1/j.
/// </summary>
internal sealed class NdfStepper : Stepper
{
    // In tolerances. Tuned on the problems in bench/.
    private const double NewtonTolerance = 0.05;

    // Up to this many unknowns, a solve costs little beside the rest of a step.
    private const int SmallSystem = 50;

    private readonly StageSolver newton;
    private readonly BackwardDifferences history;
    private readonly NdfStability stability;
    private readonly AlignedArray predicted, offset, correction;
    private NdfOrderChoice orders;

    // The spacing of the history; 0 before the first attempt.
    private double step;

    public NdfStepper(Linearization jacobian)
        : base(jacobian.System)
    {
        Controller = new StepSizeController(StepSizeRule.Ndf);
        newton = StageSolver.For(jacobian);
        stability = new NdfStability(System, newton);
        history = new BackwardDifferences(Context, NdfOrderChoice.Highest);
        (predicted, offset, correction) = (Context.NewVector(), Context.NewVector(), Context.NewVector());
    }

    public override string Name => "bdf";

    public override int StartingOrder => 1;

    public override int InterpolantDegree => orders.Order;

    public override ShiftedMatrix Factors => newton.Matrix;

    public override AlignedArray LastError => correction;

    /// <inheritdoc cref="NdfStability.HasMetWaves"/>
    public bool HasMetWaves => stability.HasMetWaves;

    public override double TrueErrorShare => ErrorConstant(orders.Order);

    // A step is little more than one solve, and about a sixth as long as one of Radau. Where solves are what costs, the
    // error waits for more steps.
    public override int StepsPerCarry => Context.Size > SmallSystem ? 14 : 4;

    private static ReadOnlySpan<double> Kappa => [0, -0.1850, -1.0 / 9, -0.0823, -0.0415, 0];

    private static ReadOnlySpan<double> Gamma => [0, 1, 3.0 / 2, 11.0 / 6, 25.0 / 12, 137.0 / 60];

    public override void Restart()
    {
        orders = new NdfOrderChoice();
        step = 0;
        Controller.Restart();
        newton.Restart();
    }

    public override void Reset()
    {
        Restart();
        newton.Reset();
        stability.Reset();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public override StepResult Attempt(double t, double h)
    {
        AdjustHistory(t, h);
        int order = orders.Order;
        double leading = (1 - Kappa[order]) * Gamma[order];
        history.Predict(order, Gamma, 1 / leading, predicted, offset);

        var equation = new StageEquation(t + h, leading / h, predicted, offset);
        StepResult result = newton.Solve(equation, correction, Context.End, NewtonTolerance);
        if (result != StepResult.Success)
        {
            return Fail(result, h);
        }

        if (Controller.Passes(ErrorConstant(order) * Context.Norm(correction), h, order + 1))
        {
            return StepResult.Success;
        }

        NextStep = orders.AfterRejection(ref Controller, h);
        return StepResult.ErrorTooLarge;
    }

    public override void Accept()
    {
        int order = orders.Order;
        (double below, double above) = history.Advance(order, correction);
        double errorAbove = order < NdfOrderChoice.Highest ? ErrorConstant(order + 1) * above : 0;
        bool isRough = Controller.Error > NdfStability.Rough * ErrorConstant(order) * below;
        int highest = stability.HighestOrder(order, step, isRough, correction);
        NextStep = orders.AfterAcceptance(ref Controller, ErrorConstant(order - 1) * below, errorAbove, highest);
    }

    public override void Interpolate(double theta, AlignedArray y) =>
        history.Interpolate(orders.Order, correction, theta, y);

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref orders);
        archive.Sync(ref step);
        archive.Sync(correction);
        history.Persist(archive);
        newton.Persist(archive);
        stability.Persist(archive);
    }

    private static double ErrorConstant(int order) => (Kappa[order] * Gamma[order]) + (1.0 / (order + 1));

    private void AdjustHistory(double t, double h)
    {
        if (step == 0)
        {
            // With a singular M the slope is unknown, and the first step is as short as that requires.
            System.Evaluate(t, Context.Start, offset);
            if (!System.Mass.IsSingular)
            {
                System.Mass.Solve(offset);
            }

            history.Begin(System.Mass.IsSingular ? 0 : h, offset);
        }
        else if (h != step)
        {
            history.Rescale(orders.Order, h / step);
            orders.NoteNewStepSize();
        }

        step = h;
    }
}
