using Stepwell.Foundation;
using Stepwell.Kernels;

namespace Stepwell.Problems;

/// <summary>A system whose functions are kernels made from the expression graph.</summary>
internal sealed class SymbolicSystem(SymbolicFunction function, SolveContext context, MassOperator mass)
    : OdeSystem(context, mass)
{
    private const double NanosecondsPerOperation = 0.15, LoopSpeedUp = 4;

    private readonly ScalarEvaluator values = context.Bindings.Scalar(function.Values);

    public SymbolicFunction Function => function;

    public override MatrixStructure Structure => function.Structure;

    public override bool IsLinear => function.IsLinear;

    public override bool IsAutonomous => function.IsAutonomous;

    public override double EvaluationCost =>
        NanosecondsPerOperation * function.Values.Operations / (function.Values.HasLoops ? LoopSpeedUp : 1);

    public override double JacobianCost => NanosecondsPerOperation * function.Jacobian.Operations;

    public override double? LaneCost => 1.3 * NanosecondsPerOperation * function.Values.Operations;

    public override void Evaluate(double t, AlignedArray y, AlignedArray f)
    {
        Context.Counters.RhsEvaluations++;
        values.Run(t, y, f);
    }

    public override Action<double, AlignedArray, AlignedArray> CreateJacobian()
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
