using Stepwell.Expressions;
using Stepwell.Kernels;

namespace Stepwell.Problems;

/// <summary>A model with its jumps turned into switches, and the functions that tell when those have to move.</summary>
internal sealed class FrozenModel
{
    /// <param name="model">The model.</param>
    /// <param name="asWritten">Its right side with nothing frozen.</param>
    /// <param name="mass">The pattern of M.</param>
    /// <param name="freezeEquations">False with fixed steps, where only events are located.</param>
    public FrozenModel(
        SymbolicModel model, Func<SymbolicFunction> asWritten, SparsityPattern? mass, bool freezeEquations)
    {
        bool isForced = freezeEquations
            && Array.Exists(model.RightSide, node => model.Graph.DependenceOf(node).HasFlag(Dependence.Time));
        freezeEquations = freezeEquations && JumpExtraction.HasJumps(model.Graph, model.RightSide);
        if (!freezeEquations && !isForced && model.Events.Length == 0)
        {
            (RightSide, Graph) = (asWritten(), model.Graph);
            return;
        }

        ExpressionGraph graph = model.Graph.Clone();
        var extraction = new JumpExtraction(graph, model.Origins);
        int[] rightSide = freezeEquations
            ? extraction.Freeze(HarmlessGuards.Smooth(graph, model.RightSide)) : model.RightSide;
        int[] conditions = extraction.Freeze(Array.ConvertAll(model.Events, happening => happening.Condition));
        if (isForced)
        {
            extraction.AddLandmarks([.. rightSide, .. extraction.Arguments]);
            int[] phases = extraction.Waves(rightSide);
            WaveCount = phases.Length;
            Waves = WaveCount > 0 ? new GraphFunction(graph, [.. phases, .. Derivatives.ByTime(graph, phases)]) : null;
        }

        Jumps = extraction.Describe(rightSide);
        int[] arguments = extraction.Arguments;
        int[] timed = Array.ConvertAll(Jump.Numbers(Jumps, timed: true), k => arguments[k]);
        int[] slopes = Derivatives.ByTime(graph, timed);
        TimedLines = new GraphFunction(graph, [.. timed, .. slopes]);
        (Graph, SearchedNodes) = (graph, Array.ConvertAll(Jump.Numbers(Jumps, timed: false), k => arguments[k]));
        SearchedArguments = new GraphFunction(graph, SearchedNodes);
        Conditions = new GraphFunction(graph, conditions);
        NewValues = new GraphFunction(graph, [.. model.Events.SelectMany(happening => happening.Values)]);
        RightSide = freezeEquations ? new SymbolicFunction(graph, rightSide, mass) : asWritten();
    }

    public SymbolicFunction RightSide { get; }

    /// <summary>Holds the nodes of the right side, and the <see cref="SearchedNodes"/>.</summary>
    public ExpressionGraph Graph { get; }

    /// <summary>What <see cref="SearchedArguments"/> computes.</summary>
    public int[] SearchedNodes { get; } = [];

    /// <summary>Jump k owns switch k.</summary>
    public Jump[] Jumps { get; } = [];

    /// <summary>
    /// The arguments of the timed jumps, then their slopes in t. Like the rest, null with no jump or event.
    /// </summary>
    public GraphFunction? TimedLines { get; }

    /// <summary>The phases of the sines and cosines of time, in half periods, then their rates; or null.</summary>
    public GraphFunction? Waves { get; }

    public int WaveCount { get; }

    /// <summary>The arguments of the other jumps.</summary>
    public GraphFunction? SearchedArguments { get; }

    /// <summary>The truth of each event's condition.</summary>
    public GraphFunction? Conditions { get; }

    /// <summary>The values that the events assign, event after event.</summary>
    public GraphFunction? NewValues { get; }
}
