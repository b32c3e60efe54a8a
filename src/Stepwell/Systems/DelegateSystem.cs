using Stepwell.Foundation;
using Stepwell.Problems;

namespace Stepwell.Systems;

/// <summary>A system whose functions are the user's delegates.</summary>
internal sealed class DelegateSystem(OdeProblem problem, RightSide rightSide, SolveContext context, MassOperator mass)
    : OdeSystem(context, mass)
{
    public override MatrixStructure? Structure => problem.DelegateStructure;

    public override bool IsLinear => problem.IsLinear;

    public override bool IsAutonomous => false;

    public override double EvaluationCost => CostModel.Delegate(problem.Size);

    public override double JacobianCost => Structure switch
    {
        null => EvaluationCost,
        var known when problem.Jacobian is null => CostModel.DifferenceJacobian(problem.Size, known.Colours.Length),
        var known => CostModel.DelegateJacobian(problem.Size, known.Pattern.Count),
    };

    public override StateHalo? Halo => Context.Space.Distribution is null ? null : problem.Halo;

    public override JacobianProduct? Product => problem.JacobianProduct;

    public override void Evaluate(double t, AlignedArray y, AlignedArray f)
    {
        Context.Counters.RhsEvaluations++;
        rightSide(Within(t), y, f);
    }

    public override Action<double, AlignedArray, AlignedArray>? CreateExactJacobian()
    {
        MatrixStructure structure = Structure!;
        if (problem.Jacobian is not { } jacobian)
        {
            return null;
        }

        return (t, y, result) =>
        {
            result.Span.Clear();
            jacobian(Within(t), y, new JacobianMatrix(structure.Pattern, result));
        };
    }

    public override Action<double, double, AlignedArray, AlignedArray> CreateTimeDerivative()
    {
        AlignedArray[] samples = AlignedArray.Many(3, problem.Size);
        return (t, h, y, result) =>
        {
            // One-sided and of second order, so that it stays inside the step.
            double delta = t + Math.CopySign(Math.Max(1e-4 * Math.Abs(h), 1e-15 * Math.Abs(t)), h) - t;
            for (int k = 0; k < 3; k++)
            {
                Evaluate(t + (k * delta), y, samples[k]);
            }

            for (int i = 0; i < y.Length; i++)
            {
                result[i] = ((2 * (samples[1][i] - samples[0][i])) - (0.5 * (samples[2][i] - samples[0][i]))) / delta;
            }
        };
    }

    public override IStageFunction CreateStageFunction() => new StagesInTurn(this);

    private double Within(double t) => double.MinNative(double.MaxNative(t, Context.Window.First), Context.Window.Last);

    private sealed class StagesInTurn(DelegateSystem system) : IStageFunction
    {
        private readonly AlignedArray state = system.Context.NewVector(), slope = system.Context.NewVector();

        public void Evaluate(AlignedArray times, AlignedArray y, AlignedArray f, int count, bool startIsKnown)
        {
            int lanes = startIsKnown ? count - 1 : count;
            for (int lane = 0; lane < lanes; lane++)
            {
                LaneLayout.Extract(y, lane, state);
                system.Evaluate(times[lane], state, slope);
                LaneLayout.Insert(slope, f, lane);
            }
        }
    }
}
