using Stepwell.Expressions;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>
/// Some nodes of a graph as a function of time and state. Shared between integrators, with its machine code.
/// </summary>
internal sealed class GraphFunction
{
    /// <summary>With fewer outputs, straight-line code is as fast as loops.</summary>
    private const int FewestLoopedOutputs = 96;

    /// <summary>Above this cost, even loops without SIMD are better than compiling and fetching so much code.</summary>
    private const int LargestUnrolledCost = 30_000;

    /// <summary>Below that cost, loops are taken if they make the code this many times shorter.</summary>
    private const int LeastShrinking = 8;

    private readonly Uniforms uniforms;
    private readonly (int States, int Outputs) extent;
    private readonly Lazy<UnrolledFunction>? scalar;
    private readonly Lazy<UnrolledFunction>? lanes;
    private readonly LoopProgram? scalarLoops;
    private readonly Lazy<LoopProgram>? laneLoops;

    public GraphFunction(ExpressionGraph graph, int[] outputs)
    {
        Formula formula = Lowering.Of(graph, outputs);
        uniforms = formula.Uniforms;
        extent = (formula.StatesRead(), outputs.Length);
        Operations = formula.Cost();
        if (outputs.Length >= FewestLoopedOutputs || Operations > LargestUnrolledCost)
        {
            (scalarLoops, laneLoops) = Reroll(formula, Operations);
        }

        if (!HasLoops)
        {
            (scalar, lanes) = (Unroll(formula, 1, 1), Unroll(formula, Hardware.Width, AlignedArray.Block));
        }
    }

    /// <summary>The cost of one scalar evaluation, in multiplications, roughly.</summary>
    public int Operations { get; }

    /// <summary>Whether repeated expressions run as loops.</summary>
    public bool HasLoops => scalarLoops is not null;

    public ScalarEvaluator CreateScalar(Compilation compilation, Workers workers) => HasLoops
        ? new(uniforms, new LoopRunner(scalarLoops!, compilation, workers)) { Extent = extent }
        : new(uniforms, scalar!.Value, compilation) { Extent = extent };

    public LaneEvaluator CreateLanes(Compilation compilation, Workers workers) => HasLoops
        ? new(uniforms, new LoopRunner(laneLoops!.Value, compilation, workers)) { Extent = extent }
        : new(uniforms, lanes!.Value, compilation) { Extent = extent };

    private static Lazy<UnrolledFunction> Unroll(Formula formula, int width, int stride) =>
        new(() => new UnrolledFunction(formula, width, stride));

    private static (LoopProgram?, Lazy<LoopProgram>?) Reroll(Formula formula, int cost)
    {
        Rerolled rerolled = Rerolling.Of(formula);
        return cost > LargestUnrolledCost || rerolled.CodeCost() * LeastShrinking <= cost
            ? (new GridLayout(rerolled).Build(), new Lazy<LoopProgram>(() => new StageLayout(rerolled).Build()))
            : (null, null);
    }
}
