using System.Diagnostics.CodeAnalysis;
using Stepwell.Expressions;
using Stepwell.Kernels;
using Stepwell.Structure;
using Stepwell.Systems;

namespace Stepwell.Problems;

/// <summary>
/// Everything derived from a symbolic model, made on first use and shared by all its integrators. Copies with other
/// values share all that does not depend on the values.
/// </summary>
internal sealed class CompiledModel
{
    private readonly Lazy<SymbolicFunction> asWritten;
    private readonly Lazy<FrozenModel> adaptive, fixedStep;
    private readonly Lazy<GraphFunction> outputs, initialValues, radicands;
    private readonly Lazy<GraphFunction>? massEntries;
    private readonly Lazy<SmallStates> statedSmallStates;
    private readonly Lazy<RoundingBounds> roundingBounds;
    private readonly Lazy<OneTimeConditions?> oneTimeConditions;
    private readonly Lazy<int[]> fields;
    private readonly Lazy<int[][]> eventStates;
    private Lazy<SmallStates> smallStates;

    // The initial values that were set by name, and no longer follow the parameters.
    private KeyValuePair<int, double>[] givenValues = [];

    public CompiledModel(SymbolicModel model)
    {
        ExpressionGraph graph = model.Graph;
        outputs = new(() => new GraphFunction(graph, model.Outputs));
        initialValues = new(() => new GraphFunction(graph, model.InitialValues));
        massEntries = model.Mass?.Any(entry => !graph.IsConstant(entry.Node)) == true
            ? new(() => new GraphFunction(graph, [.. model.Mass.Select(entry => entry.Node)]))
            : null;
        TakeValues(model);
        HasComputedStart = Array.Exists(model.InitialValues, node => !graph.IsConstant(node));
        HasSchedules = Array.Exists(model.Events, rule => rule.Times.Length > 0);
        smallStates = statedSmallStates = new(() => new SmallStates(model, InitialState));
        radicands = new(() => new GraphFunction(graph, model.Radicands));
        roundingBounds = new(() => new RoundingBounds(graph, model.RightSide));
        oneTimeConditions = new(() => OneTimeConditions.Of(model));
        fields = new(() => Problems.Fields.Of(model.StateNames));
        eventStates = new(
            () => Array.ConvertAll(model.Events, rule => graph.LeavesUnder(rule.Condition, Dependence.State)));
        asWritten = new(() => new SymbolicFunction(graph, model.RightSide, Mass?.Pattern));
        adaptive = new(() => new FrozenModel(model, () => AsWritten, Mass?.Pattern, isAdaptive: true));
        fixedStep = new(() => new FrozenModel(model, () => AsWritten, Mass?.Pattern, isAdaptive: false));
    }

    public SymbolicModel Model { get; private set; }

    public double[] InitialState { get; private set; }

    /// <summary>Whether an initial value is computed from a parameter.</summary>
    public bool HasComputedStart { get; }

    /// <summary>Whether some event fires at set times.</summary>
    public bool HasSchedules { get; }

    public SmallStates SmallStates => smallStates.Value;

    /// <summary>For each state, the first state of its field; −1 if it stands alone.</summary>
    public int[] Fields => fields.Value;

    /// <summary>The states that the condition of each event reads.</summary>
    public int[][] EventStates => eventStates.Value;

    public OneTimeConditions? OneTimeConditions => oneTimeConditions.Value;

    /// <summary>The model's <see cref="SymbolicModel.Radicands"/>; null if it has none.</summary>
    public GraphFunction? Radicands => Model.Radicands.Length > 0 ? radicands.Value : null;

    public (double From, double To)? Interval { get; private set; }

    public MassMatrix? Mass { get; private set; }

    /// <summary>The right side with its jumps as the user wrote them.</summary>
    public SymbolicFunction AsWritten => asWritten.Value;

    public RoundingBounds RoundingBounds => roundingBounds.Value;

    public GraphFunction Outputs => outputs.Value;

    /// <summary>The initial values as written. <see cref="KeepGivenValues"/> completes them.</summary>
    public GraphFunction InitialValues => initialValues.Value;

    /// <summary>The entries of M in the model's order; null unless they depend on a parameter.</summary>
    public GraphFunction? VariableMass => massEntries?.Value;

    public FrozenModel Frozen(bool isFixedStep) => isFixedStep ? fixedStep.Value : adaptive.Value;

    /// <summary>The same code with other parameters, and with some initial values given outright.</summary>
    public CompiledModel With(double[] parameters, Dictionary<int, double> states)
    {
        var copy = (CompiledModel)MemberwiseClone();
        copy.givenValues = [.. givenValues.Where(given => !states.ContainsKey(given.Key)), .. states];
        copy.TakeValues(Model with { ParameterValues = parameters });
        copy.smallStates = new(() => new SmallStates(copy.statedSmallStates.Value, copy.Model, copy.InitialState));
        return copy;
    }

    /// <summary>Puts the initial values that were set by name over those computed from the parameters.</summary>
    public void KeepGivenValues(Span<double> state)
    {
        foreach ((int index, double value) in givenValues)
        {
            state[index] = value;
        }
    }

    [MemberNotNull(nameof(Model), nameof(InitialState))]
    private void TakeValues(SymbolicModel model)
    {
        double[] values = GraphValues.Of(model.Graph, 0, [], model.ParameterValues);
        Model = model;
        InitialState = Array.ConvertAll(model.InitialValues, node => values[node]);
        KeepGivenValues(InitialState);
        Interval = model.Interval is (int from, int to) ? (values[from], values[to]) : null;
        if (model.Mass is not null && (Mass is null || massEntries is not null))
        {
            Mass = MassFrom([.. model.Mass.Select(entry => values[entry.Node])]);
        }
    }

    private MassMatrix MassFrom(double[] entries) =>
        new(Model.StateNames.Length, Model.Mass!.Select((entry, k) => (entry.Row, entry.Column, entries[k])));
}
