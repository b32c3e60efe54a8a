using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;

namespace Stepwell.Systems;

/// <summary>A system whose functions are kernels made from the expression graph.</summary>
internal sealed class SymbolicSystem(SymbolicFunction function, SolveContext context, MassOperator mass)
    : OdeSystem(context, mass)
{
    private readonly ScalarEvaluator values = context.Bindings.Scalar(function.Values);

    public SymbolicFunction Function => function;

    public override MatrixStructure Structure => function.Structure;

    public override bool IsLinear => function.IsLinear;

    public override bool IsAutonomous => function.IsAutonomous;

    public override double EvaluationCost => CostModel.Kernel(function.Values.Operations, function.Values.HasLoops);

    public override double JacobianCost => CostModel.Kernel(function.Jacobian.Operations);

    public override double? LaneCost => CostModel.KernelInLanes(function.Values.Operations);

    public override void Evaluate(double t, AlignedArray y, AlignedArray f)
    {
        Context.Counters.RhsEvaluations++;
        values.Run(t, y, f);
    }

    public override Action<double, AlignedArray, AlignedArray> CreateExactJacobian()
    {
        ScalarEvaluator entries = Context.Bindings.Scalar(function.Jacobian);
        return (t, y, result) => entries.Run(t, y, result);
    }

    public override Action<double, double, AlignedArray, AlignedArray> CreateTimeDerivative()
    {
        ScalarEvaluator slopes = Context.Bindings.Scalar(function.TimeDerivative);
        return (t, _, y, result) => slopes.Run(t, y, result);
    }

    public override IStageFunction CreateStageFunction() =>
        new StagesInLanes(Context.Bindings.Lanes(function.Values), Context);

    private sealed class StagesInLanes(LaneEvaluator lanes, SolveContext context) : IStageFunction
    {
        public void Evaluate(AlignedArray times, AlignedArray y, AlignedArray f, int count, bool startIsKnown)
        {
            context.Counters.RhsEvaluations += startIsKnown ? count - 1 : count;
            lanes.Run(times, y, f, count);
        }
    }
}
