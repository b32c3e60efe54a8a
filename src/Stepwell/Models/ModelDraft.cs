using System.Runtime.InteropServices;
using Stepwell.Expressions;
using Stepwell.Structure;
using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>A model in the making, whether from a model file, a mechanism or C#.</summary>
internal sealed class ModelDraft
{
    private readonly List<double> parameterValues = [];
    private readonly List<double> nodeValues = [];
    private readonly Dictionary<int, string> origins = [];

    public ModelDraft() => Graph.NameOf = leaf => leaf.Op switch
    {
        Op.State => States[leaf.Index].Name,
        Op.Parameter => ParameterNames[leaf.Index],
        _ => "?",
    };

    public ExpressionGraph Graph { get; } = new();

    public Expr Time => new(Graph, Graph.Time);

    public List<string> ParameterNames { get; } = [];

    public HashSet<string> FixedParameterNames { get; } = [];

    public List<StateDraft> States { get; } = [];

    public List<Equation> Equations { get; } = [];

    public List<(string Name, Expr Value)> Outputs { get; } = [];

    public List<SymbolicEvent> Events { get; } = [];

    public (Expr From, Expr To)? Interval { get; set; }

    public Expr AddParameter(string name, double value)
    {
        ParameterNames.Add(name);
        parameterValues.Add(value);
        return new Expr(Graph, Graph.Parameter(ParameterNames.Count - 1));
    }

    public Expr AddState(string name, Place place)
    {
        if (States.Count == Limits.Unknowns)
        {
            throw place.Error(Limits.Exceeded("The model", Limits.Unknowns, "unknowns"));
        }

        States.Add(new StateDraft(name, place));
        return new Expr(Graph, Graph.State(States.Count - 1));
    }

    public void AddEvent(Expr condition, (int State, Expr Value)[] actions, bool stops, Place place)
    {
        if (Graph[condition.In(Graph)].Op is not (Op.Less or Op.LessOrEqual or Op.Equal or Op.And or Op.Or or Op.Not
            or Op.Select or Op.Smooth or Op.Constant))
        {
            throw place.Error("This is a number, not a condition. Compare it, as in 'when x > 0'.");
        }

        int[] states = Array.ConvertAll(actions, action => action.State);
        var seen = new HashSet<int>();
        if (Array.FindIndex(states, state => !seen.Add(state)) is >= 0 and var twice)
        {
            throw place.Error($"This event sets '{States[states[twice]].Name}' twice. Keep one of the two.");
        }

        string origin = place.Source is null ? $"event {Events.Count + 1}" : place.ToString();
        int[] values = Array.ConvertAll(actions, action => action.Value.In(Graph));
        Events.Add(new SymbolicEvent(condition.In(Graph), states, values, stops, origin));
    }

    /// <summary>Adds an event at a list of times, or at the first time, the spacing and the last of a series.</summary>
    public void AddEvent(Expr[] times, bool repeats, (int State, Expr Value)[] actions, bool stops, Place place)
    {
        if (EventTimes.Mistake(Array.ConvertAll(times, Current), repeats) is { } mistake)
        {
            throw place.Error($"This event {mistake}.");
        }

        AddEvent(condition: 0, actions, stops, place);
        Events[^1] = Events[^1] with { Times = Array.ConvertAll(times, time => time.In(Graph)), Repeats = repeats };
    }

    /// <summary>The index of the state that an expression is, or -1.</summary>
    public int StateIndex(Expr state) => Graph[state.In(Graph)] is { Op: Op.State } node ? node.Index : -1;

    /// <summary>The value of an expression of the parameters, as they are now.</summary>
    public double Current(Expr value)
    {
        if (value.IsNumber)
        {
            return value.Number;
        }

        int known = nodeValues.Count;
        CollectionsMarshal.SetCount(nodeValues, Graph.Count);
        Span<double> values = CollectionsMarshal.AsSpan(nodeValues);
        GraphValues.Fill(Graph, values, known, double.NaN, [], CollectionsMarshal.AsSpan(parameterValues));
        return values[value.In(Graph)];
    }

    /// <summary>Notes where the jumps among the nodes from <paramref name="first"/> on were written.</summary>
    public void NoteOrigins(int first, Place place)
    {
        string? origin = null;
        for (int node = first; node < Graph.Count; node++)
        {
            if (Graph[node].Op is Op.Less or Op.LessOrEqual or Op.Equal or Op.Sign or Op.Floor or Op.Segment)
            {
                origins.TryAdd(node, origin ??= place.ToString());
            }
        }
    }

    /// <summary>Checks the structure of the model and puts its equations in order.</summary>
    public SymbolicModel Finish(Place start = default)
    {
        if (States.Count == 0)
        {
            throw start.Error("The model has no states. Declare one as in 'state x = 1', with an equation x' = ...");
        }

        var system = new EquationSystem(this);
        bool hasTolerances = States.Exists(state => !double.IsNaN(state.Tolerance));
        var written = new SymbolicModel
        {
            Graph = Graph,
            StateNames = [.. States.ConvertAll(state => state.Name)],
            InitialValues = [.. States.ConvertAll(state => state.Initial.In(Graph))],
            RightSide = system.RightSide,
            Mass = system.Mass,
            ParameterNames = [.. ParameterNames],
            ParameterValues = [.. parameterValues],
            FixedParameterNames = [.. FixedParameterNames],
            OutputNames = [.. Outputs.ConvertAll(output => output.Name)],
            Outputs = [.. Outputs.ConvertAll(output => output.Value.In(Graph))],
            Events = [.. Events],
            NonNegative = NonNegativeStates(),
            AbsoluteTolerances = hasTolerances ? [.. States.ConvertAll(state => state.Tolerance)] : null,
            Interval = Interval is var (from, to) ? (from.In(Graph), to.In(Graph)) : null,
            Origins = origins,
        };
        return UndecidedConditions.Expose(Roots.Protect(written));
    }

    private int[] NonNegativeStates()
    {
        List<int> indices = [];
        for (int i = 0; i < States.Count; i++)
        {
            if (States[i].NonNegative)
            {
                indices.Add(i);
            }
        }

        return [.. indices];
    }
}

internal sealed class StateDraft(string name, Place place)
{
    public string Name => name;

    public Place Place => place;

    public Expr Initial { get; set; }

    public bool NonNegative { get; set; }

    public double Tolerance { get; set; } = double.NaN;
}

/// <summary>The sum of the terms equals the right side. An algebraic equation has no terms.</summary>
internal sealed record Equation(DerivativeTerm[] Terms, Expr Right, Place Place)
{
    /// <summary>Adds up the terms of each state, and drops those that come to zero.</summary>
    public static Equation Of(DerivativeTerm[] terms, Expr right, Place place)
    {
        if (terms.Length > 1)
        {
            terms = [.. terms
                .AggregateBy(term => term.State, default(Expr), (sum, term) => sum + term.Coefficient)
                .Select(sum => new DerivativeTerm(sum.Key, sum.Value))];
        }

        return new Equation(Array.FindAll(terms, term => term.Coefficient.Number != 0), right, place);
    }
}

/// <summary>A coefficient times the derivative of a state.</summary>
internal readonly record struct DerivativeTerm(int State, Expr Coefficient);
