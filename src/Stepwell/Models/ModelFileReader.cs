using Stepwell.Expressions;
using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>Carries out the statements of a model file.</summary>
internal sealed class ModelFileReader
{
    private readonly SourceText source;
    private readonly List<Statement> statements;
    private readonly Settings settings;
    private readonly ModelDraft draft = new();
    private readonly SymbolTable symbols;
    private readonly Evaluator evaluator;
    private readonly EquationReader equations;

    public ModelFileReader(SourceText source, List<Statement> statements, Settings settings, Budget budget)
    {
        (this.source, this.statements, this.settings) = (source, statements, settings);
        budget.Spent += 10 * statements.Count;
        budget.Check(0, budget.Spent, 0, 0);
        symbols = new SymbolTable(source, statements);
        evaluator = new Evaluator(source, symbols, draft, settings, budget);
        equations = new EquationReader(source, evaluator, StateOf);
    }

    /// <summary>The model, or null if a variable param turned out to shape it.</summary>
    public SymbolicModel? Read()
    {
        int fixedBefore = settings.Shaping.Count;
        foreach (Action<Statement> pass in (Action<Statement>[])[DeclareStates, Define, Apply])
        {
            foreach (Statement statement in statements)
            {
                pass(statement);
            }

            if (settings.Shaping.Count > fixedBefore)
            {
                return null;
            }
        }

        CheckSettings();
        return draft.Finish(new Place(source, 0));
    }

    private void DeclareStates(Statement statement)
    {
        if (statement is Declaration { Kind: SymbolKind.State } declaration)
        {
            foreach (Element element in evaluator.Expand(declaration))
            {
                element.Value = draft.AddState(element.Name, new Place(source, element.Definition.Target.At));
                element.IsKnown = true;
            }
        }
    }

    private void Define(Statement statement)
    {
        if (statement is DataStatement data)
        {
            evaluator.SeriesOf(symbols.Get(data.Name, SymbolKind.Data), data.At);
        }

        foreach (Element element in statement is Declaration declaration ? evaluator.Expand(declaration) : [])
        {
            Expr value = evaluator.ValueOf(element, statement.At);
            if (element.Symbol.Kind == SymbolKind.State)
            {
                SetInitialValue(element);
            }
            else if (element.Symbol.Kind == SymbolKind.Output)
            {
                draft.Outputs.Add(symbols.Find(element.Symbol.Name)!.Kind != SymbolKind.State
                    ? (element.Name, value)
                    : throw source.Error(
                        element.Definition.Target.At, "A state has this name, and its column. Choose another."));
            }
        }
    }

    private void SetInitialValue(Element element)
    {
        Formula formula = element.Definition.Value;
        Expr written = evaluator.Fixed(formula, element.Scope, "An initial value");
        Expr value = evaluator.Override(element) ?? written;
        evaluator.IsVariable(element, byDefault: false);
        draft.States[draft.StateIndex(element.Value)].Initial =
            Finite(value, formula, $"initial value of '{element.Name}'");
    }

    private Expr Finite(Expr value, Formula formula, string what) => double.IsFinite(draft.Current(value))
        ? value
        : throw source.Error(formula.At, $"The {what} is {Numbers.Show(draft.Current(value))}, not a finite number.");

    private void Apply(Statement statement)
    {
        foreach (Scope? scope in statement is Declaration ? [] : evaluator.Rounds(statement))
        {
            switch (statement)
            {
                case EquationStatement equation:
                    draft.Equations.Add(equations.Read(equation, scope));
                    break;
                case EventStatement @event:
                    AddEvent(@event, scope);
                    break;
                case ScheduleStatement schedule:
                    AddEvent(schedule, scope);
                    break;
                case TimeStatement time:
                    SetInterval(time);
                    break;
                case NonNegativeStatement bounds:
                    Array.ForEach(bounds.States, state => KeepNonNegative(state, scope));
                    break;
                case ToleranceStatement tolerances:
                    Array.ForEach(tolerances.Items, item => SetTolerance(item, scope));
                    break;
            }

            if (draft.Equations.Count + draft.Events.Count > Limits.Definitions)
            {
                throw source.Error(
                    statement.At, Limits.Exceeded("The model", Limits.Definitions, "equations and events"));
            }
        }
    }

    private void SetInterval(TimeStatement time)
    {
        draft.Interval = draft.Interval is null
            ? (End(time.From), End(time.To))
            : throw source.Error(time.At, "The interval is given twice. Keep one 'time' statement.");

        Expr End(Formula formula) =>
            Finite(evaluator.Fixed(formula, null, "The interval"), formula, "end of the interval");
    }

    private void KeepNonNegative(Reference reference, Scope? scope)
    {
        foreach (StateDraft state in StatesOf(reference, scope))
        {
            state.NonNegative = true;
            if (draft.Current(state.Initial) < 0)
            {
                throw source.Error(reference.At, $"'{state.Name}' is to stay non-negative, but it starts at "
                    + $"{Numbers.Show(draft.Current(state.Initial))}.");
            }
        }
    }

    private void SetTolerance(Assignment item, Scope? scope)
    {
        double tolerance = evaluator.Known(item.Value, scope, "A tolerance");
        foreach (StateDraft state in StatesOf(item.Target, scope))
        {
            state.Tolerance = tolerance >= 0 && double.IsFinite(tolerance)
                ? tolerance
                : throw source.Error(item.Value.At, "A tolerance must be finite and not negative.");
        }
    }

    private void AddEvent(EventStatement statement, Scope? scope) => draft.AddEvent(
        evaluator.Evaluate(statement.Condition, scope),
        Actions(statement.Actions, scope),
        statement.Stops,
        new Place(source, statement.Condition.At));

    private void AddEvent(ScheduleStatement statement, Scope? scope)
    {
        Expr Time(Formula formula) => evaluator.Fixed(formula, scope, "A time after 'at' (unlike a 'when')");
        Expr[] times = Array.ConvertAll(statement.Times, Time);
        if (statement.Every is { } every)
        {
            times = [times[0], Time(every), statement.Until is { } last ? Time(last) : double.PositiveInfinity];
        }

        var place = new Place(source, statement.Times[0].At);
        draft.AddEvent(times, statement.Every is not null, Actions(statement.Actions, scope), statement.Stops, place);
    }

    private (int State, Expr Value)[] Actions(Assignment[] actions, Scope? scope) =>
        Array.ConvertAll(actions, set => (StateOf(set.Target, scope), evaluator.Evaluate(set.Value, scope)));

    private Symbol StateSymbol(Reference reference, Scope? scope) => evaluator.SymbolOf(reference, scope) switch
    {
        { Kind: SymbolKind.State } state => state,
        var other => throw source.Error(reference.At, $"'{other.Name}' is {other}, but only a state can stand here. "
            + $"To let it change, declare it with 'state' on line {source.LineOf(other.At)} and give it an equation."),
    };

    private int StateOf(Reference reference, Scope? scope) =>
        draft.StateIndex(evaluator.ElementOf(StateSymbol(reference, scope), reference, scope).Value);

    /// <summary>One state, or all of an array that is named without indices.</summary>
    private IEnumerable<StateDraft> StatesOf(Reference reference, Scope? scope) => reference.Indices.Length > 0
        ? [draft.States[StateOf(reference, scope)]]
        : StateSymbol(reference, scope).Elements.Values.Select(
            element => draft.States[draft.StateIndex(element.Value)]);

    private void CheckSettings()
    {
        if (settings.FirstUnused() is not { } name)
        {
            return;
        }

        IEnumerable<string> known = symbols.All
            .Where(symbol => symbol.Kind is SymbolKind.Param or SymbolKind.State)
            .SelectMany(
                symbol => symbol.Elements.Values.Take(1000).Select(element => element.Name).Prepend(symbol.Name));
        throw symbols.Find(name) is { Kind: not (SymbolKind.Param or SymbolKind.State) } other
            ? source.Error(other.At, $"'{name}' is {other}. Only params and the initial values of states can be set.")
            : Settings.Unknown(name, known, source.File);
    }
}
