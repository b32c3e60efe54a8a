using Stepwell.Foundation;
using Stepwell.Kernels;

namespace Stepwell.Systems;

/// <summary>One integrator's values of the parameters and switches, and the evaluators that depend on them.</summary>
internal sealed class Bindings(ReadOnlySpan<double> parameters, Compilation compilation, Workers workers)
{
    private readonly List<ScalarEvaluator> scalars = [];
    private readonly List<LaneEvaluator> lanes = [];

    public double[] Parameters { get; } = parameters.ToArray();

    /// <summary>Sized before the first evaluator that reads a switch is made.</summary>
    public double[] Switches { get; set; } = [];

    public ScalarEvaluator Scalar(GraphFunction function)
    {
        ScalarEvaluator evaluator = function.CreateScalar(compilation, workers);
        evaluator.Bind(Parameters, Switches);
        scalars.Add(evaluator);
        return evaluator;
    }

    public LaneEvaluator Lanes(GraphFunction function)
    {
        LaneEvaluator evaluator = function.CreateLanes(compilation, workers);
        evaluator.Bind(Parameters, Switches);
        lanes.Add(evaluator);
        return evaluator;
    }

    /// <summary>Makes a change of the values take effect.</summary>
    public void Apply()
    {
        foreach (ScalarEvaluator evaluator in scalars)
        {
            evaluator.Bind(Parameters, Switches);
        }

        foreach (LaneEvaluator evaluator in lanes)
        {
            evaluator.Bind(Parameters, Switches);
        }
    }
}
