using Stepwell.Expressions;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>Some nodes of a graph as a function of time and state. Shared between integrators, with its machine code.</summary>
internal sealed class GraphFunction
{
    /// <summary>With fewer outputs, straight-line code is as fast as loops.</summary>
    private const int FewestLoopedOutputs = 96;

    /// <summary>Above this cost, even loops without SIMD are better than compiling and fetching so much code.</summary>
    private const int LargestUnrolledCost = 30_000;

    /// <summary>Below that cost, the share of the work that must run in SIMD for loops to win.</summary>
    private const double LeastVectorShare = 0.5;

    private readonly Uniforms uniforms;
    private readonly Lazy<TapedKernel>? scalar;
    private readonly Lazy<TapedKernel>? lanes;
    private readonly LoopProgram? scalarLoops;
    private readonly Lazy<LoopProgram>? laneLoops;

    public GraphFunction(ExpressionGraph graph, int[] outputs)
    {
        Formula formula = Lowering.Of(graph, outputs);
        uniforms = formula.Uniforms;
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
        ? new(uniforms, default, new LoopRunner(scalarLoops!, compilation, workers))
        : new(uniforms, scalar!.Value.CreateRunner(compilation));

    public LaneEvaluator CreateLanes(Compilation compilation, Workers workers) => HasLoops
        ? new(uniforms, default, new LoopRunner(laneLoops!.Value, compilation, workers))
        : new(uniforms, lanes!.Value.CreateRunner(compilation));

    private static Lazy<TapedKernel> Unroll(Formula formula, int width, int stride) =>
        new(() => new TapedKernel(formula.Unrolled(width, stride)));

    private static (LoopProgram?, Lazy<LoopProgram>?) Reroll(Formula formula, int cost)
    {
        Rerolled rerolled = Rerolling.Of(formula);
        var layout = new GridLayout(rerolled);
        LoopProgram program = layout.Build();
        return cost > LargestUnrolledCost || layout.VectorCost >= LeastVectorShare * cost
            ? (program, new Lazy<LoopProgram>(() => new StageLayout(rerolled).Build()))
            : (null, null);
    }
}
