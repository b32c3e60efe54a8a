using Stepwell.Expressions;
using Stepwell.Kernels;
using Stepwell.Structure;

namespace Stepwell.Problems;

/// <summary>A model with its jumps turned into switches, and the functions that tell when those have to move.</summary>
internal sealed class FrozenModel
{
    /// <param name="model">The model.</param>
    /// <param name="asWritten">Its right side with nothing frozen.</param>
    /// <param name="mass">The pattern of M.</param>
    /// <param name="isAdaptive">False with fixed steps, where only events are located.</param>
    public FrozenModel(SymbolicModel model, Func<SymbolicFunction> asWritten, SparsityPattern? mass, bool isAdaptive)
    {
        bool freezesEquations = isAdaptive && JumpExtraction.HasJumps(model.Graph, model.RightSide);
        bool hasSharpEquations = isAdaptive && SharpTerms.AreIn(model.Graph, model.RightSide);
        if (!freezesEquations && !hasSharpEquations && model.Events.Length == 0)
        {
            (RightSide, Graph) = (asWritten(), model.Graph);
            return;
        }

        ExpressionGraph graph = Graph = model.Graph.Clone();
        var extraction = new JumpExtraction(graph, model.Origins);
        int[] rightSide = freezesEquations
            ? extraction.Freeze(model.RightSide, ContinuousChoices.Of(graph, model.RightSide))
            : model.RightSide;
        int[] written = Array.ConvertAll(model.Events, happening => happening.Condition);
        int[] conditions = extraction.Freeze(written, []);
        Jumps = extraction.Describe(rightSide);
        int[] arguments = extraction.Arguments;
        int[] timed = Array.ConvertAll(Jump.Numbers(Jumps, timed: true), k => arguments[k]);
        SearchedNodes = Array.ConvertAll(Jump.Numbers(Jumps, timed: false), k => arguments[k]);

        TimedLines = new GraphFunction(graph, [.. timed, .. Derivatives.ByTime(graph, timed)]);
        SearchedArguments = new GraphFunction(graph, SearchedNodes);
        Conditions = new GraphFunction(graph, conditions);
        UndecidedNodes = UndecidedConditions.Markers(graph, written) ?? [];
        Undecided = UndecidedNodes.Length > 0 ? new GraphFunction(graph, UndecidedNodes) : null;
        NewValues = new GraphFunction(graph, [.. model.Events.SelectMany(happening => happening.Values)]);
        int[] times = [.. model.Events.SelectMany(happening => happening.Times)];
        EventTimes = times.Length > 0 ? new GraphFunction(graph, times) : null;
        SharpEquations = isAdaptive ? CompiledTerms.Of(graph, rightSide, enclosesFormulas: false) : null;
        SharpArguments = CompiledTerms.Of(graph, SearchedNodes, enclosesFormulas: true);
        RightSide = freezesEquations ? new SymbolicFunction(graph, rightSide, mass) : asWritten();
    }

    public SymbolicFunction RightSide { get; }

    /// <summary>Holds the nodes of the right side, and the <see cref="SearchedNodes"/>.</summary>
    public ExpressionGraph Graph { get; }

    /// <summary>What <see cref="SearchedArguments"/> computes.</summary>
    public int[] SearchedNodes { get; } = [];

    /// <summary>For each of the <see cref="SearchedNodes"/>, the switches that it reads.</summary>
    public int[][] SwitchesRead =>
        field ??= Array.ConvertAll(SearchedNodes, node => Graph.LeavesUnder(node, Dependence.Switch));

    /// <summary>Jump k owns switch k.</summary>
    public Jump[] Jumps { get; } = [];

    /// <summary>
    /// The arguments of the timed jumps, then their slopes in t. Like the rest, null with no jump or event.
    /// </summary>
    public GraphFunction? TimedLines { get; }

    /// <summary>What can hide between the stages in the right side; null if nothing can, or steps are fixed.</summary>
    public CompiledTerms? SharpEquations { get; }

    /// <summary>The same in the <see cref="SearchedArguments"/>.</summary>
    public CompiledTerms? SharpArguments { get; }

    /// <summary>The arguments of the other jumps.</summary>
    public GraphFunction? SearchedArguments { get; }

    /// <summary>The truth of each event's condition.</summary>
    public GraphFunction? Conditions { get; }

    /// <summary>For each event, NaN where its condition has no value; null if all always have one.</summary>
    public GraphFunction? Undecided { get; }

    /// <summary>What <see cref="Undecided"/> computes.</summary>
    public int[] UndecidedNodes { get; } = [];

    /// <summary>The values that the events assign, event after event.</summary>
    public GraphFunction? NewValues { get; }

    /// <summary>The <see cref="SymbolicEvent.Times"/>, event after event; null if there are none.</summary>
    public GraphFunction? EventTimes { get; }
}
