using Stepwell.Expressions;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>Some nodes of a graph as a function of time and state. Shared between integrators, with its machine code.</summary>
internal sealed class GraphFunction
{
    private readonly Formula formula;
    private readonly Lazy<TapedKernel> scalar;
    private readonly Lazy<TapedKernel> lanes;

    public GraphFunction(ExpressionGraph graph, int[] outputs)
    {
        formula = Lowering.Of(graph, outputs);
        scalar = new(() => new TapedKernel(formula.Unrolled(1, 1)));
        lanes = new(() => new TapedKernel(formula.Unrolled(Hardware.Width, AlignedArray.Block)));
        int[] uses = Scheduler.CountUses(formula.Span);
        Operations = outputs.Length;
        for (int i = 0; i < uses.Length; i++)
        {
            Operations += uses[i] > 0 ? formula.Instructions[i].Cost : 0;
        }
    }

    /// <summary>The cost of one scalar evaluation, in multiplications, roughly.</summary>
    public int Operations { get; }

    public ScalarEvaluator CreateScalar(Compilation compilation, Workers workers) =>
        new(formula.Uniforms, scalar.Value.CreateRunner(compilation));

    public LaneEvaluator CreateLanes(Compilation compilation, Workers workers) =>
        new(formula.Uniforms, lanes.Value.CreateRunner(compilation));
}
