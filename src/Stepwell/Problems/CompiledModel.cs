using Stepwell.Expressions;
using Stepwell.Kernels;
using Stepwell.Structure;
using Stepwell.Systems;

namespace Stepwell.Problems;

/// <summary>Everything derived from a symbolic model, made on first use and shared by all its integrators.</summary>
internal sealed class CompiledModel
{
    private readonly Lazy<SymbolicFunction> asWritten;
    private readonly Lazy<FrozenModel> adaptive, fixedStep;
    private readonly Lazy<GraphFunction> outputs, initialValues, radicands;
    private readonly Lazy<SmallStates> smallStates;
    private readonly Lazy<GraphFunction>? massEntries;

    public CompiledModel(SymbolicModel model)
    {
        Model = model;
        ExpressionGraph graph = model.Graph;
        outputs = new(() => new GraphFunction(graph, model.Outputs));
        initialValues = new(() => new GraphFunction(graph, model.InitialValues));
        massEntries = model.Mass?.Any(entry => !graph.IsConstant(entry.Node)) == true
            ? new(() => new GraphFunction(graph, [.. model.Mass.Select(entry => entry.Node)]))
            : null;
        double[] values = GraphValues.Of(graph, 0, [], model.ParameterValues);
        InitialState = Array.ConvertAll(model.InitialValues, node => values[node]);
        smallStates = new(() => new SmallStates(model, InitialState));
        radicands = new(() => new GraphFunction(graph, model.Radicands));
        Interval = model.Interval is (int from, int to) ? (values[from], values[to]) : null;
        Mass = model.Mass is null ? null : MassFrom([.. model.Mass.Select(entry => values[entry.Node])]);
        asWritten = new(() => new SymbolicFunction(graph, model.RightSide, Mass?.Pattern));
        adaptive = new(() => new FrozenModel(model, () => AsWritten, Mass?.Pattern, isAdaptive: true));
        fixedStep = new(() => new FrozenModel(model, () => AsWritten, Mass?.Pattern, isAdaptive: false));
    }

    public SymbolicModel Model { get; }

    public double[] InitialState { get; }

    public SmallStates SmallStates => smallStates.Value;

    /// <summary>For each state, the first state of its field; −1 if it stands alone.</summary>
    public int[] Fields => field ??= Problems.Fields.Of(Model.StateNames);

    /// <summary>The states that the condition of each event reads.</summary>
    public int[][] EventStates => field ??= Array.ConvertAll(
        Model.Events, rule => Model.Graph.LeavesUnder(rule.Condition, Dependence.State));

    /// <summary>The model's <see cref="SymbolicModel.Radicands"/>; null if it has none.</summary>
    public GraphFunction? Radicands => Model.Radicands.Length > 0 ? radicands.Value : null;

    public (double From, double To)? Interval { get; }

    public MassMatrix? Mass { get; }

    /// <summary>The right side with its jumps as the user wrote them.</summary>
    public SymbolicFunction AsWritten => asWritten.Value;

    public RoundingBounds RoundingBounds => field ??= new RoundingBounds(Model.Graph, Model.RightSide);

    public GraphFunction Outputs => outputs.Value;

    public GraphFunction InitialValues => initialValues.Value;

    /// <summary>The entries of M in the model's order; null unless they depend on a parameter.</summary>
    public GraphFunction? VariableMass => massEntries?.Value;

    public FrozenModel Frozen(bool isFixedStep) => isFixedStep ? fixedStep.Value : adaptive.Value;

    private MassMatrix MassFrom(double[] entries) =>
        new(Model.StateNames.Length, Model.Mass!.Select((entry, k) => (entry.Row, entry.Column, entries[k])));
}
