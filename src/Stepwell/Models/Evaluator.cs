using Stepwell.Expressions;
using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>Turns the formulas of a model file into nodes, writing out loops and folding what is constant.</summary>
internal sealed partial class Evaluator(
    SourceText source, SymbolTable symbols, ModelDraft draft, Settings settings, Budget budget)
{
    private int depth;

    // The innermost condition on variable params that guards what is being evaluated, or a number if there is none.
    private Expr guard;

    public Expr Evaluate(Formula formula, Scope? scope)
    {
        budget.Spent++;
        if (formula is Literal literal)
        {
            return literal.Value;
        }

        if (depth % 16 == 0 && StackGuard.IsLow)
        {
            return StackGuard.OnFreshStack<(Formula Formula, Scope? Scope), Expr>(
                rest => Evaluate(rest.Formula, rest.Scope), (formula, scope));
        }

        if (++depth > Limits.DefinitionDepth || draft.Graph.Count > Limits.Operations)
        {
            throw TooLarge(formula);
        }

        Expr value = formula switch
        {
            Reference reference => Evaluate(reference, scope),
            Chain chain => chain.IsComparison ? Compare(chain, scope) : Evaluate(chain, scope),
            Call call => Evaluate(call, scope),
            Negation negation => -Evaluate(negation.Operand, scope),
            Denial denial => !Evaluate(denial.Operand, scope),
            _ => throw source.Error(formula.At, "A derivative can only be a term of an equation. "
                + "Name its right side with 'let', and use that here."),
        };
        depth--;
        return value;
    }

    /// <summary>The value of a formula that must not change during a run.</summary>
    public Expr Fixed(Formula formula, Scope? scope, string what)
    {
        Expr value = Evaluate(formula, scope);
        return value.IsFixed ? value : throw source.Error(formula.At, $"{what} can only use numbers and params, "
            + $"but this depends on {(value.Dependence.HasFlag(Dependence.State) ? "a state" : "the time")}.");
    }

    /// <summary>The value of a formula that shapes the model, and so must be known now.</summary>
    public double Known(Formula formula, Scope? scope, string what)
    {
        Expr value = Fixed(formula, scope, what);
        if (!value.IsNumber)
        {
            FixParameters(value, formula.At);
        }

        return draft.Current(value);
    }

    /// <summary>The values of the loop variables in each round. The last varies fastest.</summary>
    public IEnumerable<Scope?> Rounds(Loop[] loops, Scope? scope) => Rounds(loops, 0, scope, double.PositiveInfinity);

    public IEnumerable<Scope?> Rounds(Statement statement) =>
        statement.Loops.Length == 0 ? [null] : Rounds(statement.Loops, 0, null, Limits.Definitions);

    private IEnumerable<Scope?> Rounds(Loop[] loops, int level, Scope? outer, double most)
    {
        Loop loop = loops[level];
        (long from, long to) = (Whole(loop.From, outer, "A range"), Whole(loop.To, outer, "A range"));
        if (to - from + 1 > most)
        {
            throw source.Error(loop.At, Limits.Exceeded("This statement", Limits.Definitions, "repetitions"));
        }

        long start = budget.Spent;
        for (long value = from; value <= to; value++)
        {
            budget.Check(loop.At, start, value - from, to - from + 1);
            budget.Spent++;
            var scope = new Scope(loop.Variable, (int)value, outer);
            if (level == loops.Length - 1)
            {
                yield return scope;
                continue;
            }

            foreach (Scope? inner in Rounds(loops, level + 1, scope, most / (to - from + 1)))
            {
                yield return inner;
            }
        }
    }

    private int Whole(Formula formula, Scope? scope, string what)
    {
        double value = Known(formula, scope, what);
        double whole = Math.Round(value);
        return Math.Abs(value - whole) <= 1e-9 && Math.Abs(whole) <= int.MaxValue ? (int)whole : throw source.Error(
            formula.At, $"{what} needs a whole number of at most nine digits, but this is {Numbers.Show(value)}.");
    }

    private InputException TooLarge(Formula formula) => source.Error(formula.At, depth > Limits.DefinitionDepth
        ? Limits.Exceeded("This chain of definitions", Limits.DefinitionDepth, "levels")
            + " Define names before their use."
        : Limits.Exceeded("The model", Limits.Operations, "operations"));

    private Expr Evaluate(Chain chain, Scope? scope)
    {
        Expr value = Evaluate(chain.First, scope);
        foreach ((TokenKind op, Formula operand) in chain.Links)
        {
            // As with 'if', what is decided when the model is loaded is not read further: i > 1 and u[i-1] > 0.
            bool isLogical = op is TokenKind.And or TokenKind.Or;
            if (isLogical && value.IsNumber && (value.Number != 0) == (op == TokenKind.Or))
            {
                return op == TokenKind.Or ? 1 : 0;
            }

            Expr next = isLogical ? Guarded(value, operand, scope) : Evaluate(operand, scope);
            value = Functions.Apply(op, value, next);
        }

        return value;
    }

    private Expr Compare(Chain chain, Scope? scope)
    {
        Expr left = Evaluate(chain.First, scope);
        Expr? all = null;
        foreach ((TokenKind op, Formula operand) in chain.Links)
        {
            Expr right = Evaluate(operand, scope);
            int first = draft.Graph.Count;
            Expr holds = Functions.Apply(op, left, right);
            draft.NoteOrigins(first, new Place(source, chain.At));
            (left, all) = (right, all is { } before ? before & holds : holds);
        }

        return all!.Value;
    }

    private Expr Evaluate(Call call, Scope? scope)
    {
        Series? series = symbols.Find(call.Name) is { Kind: SymbolKind.Data } data ? SeriesOf(data, call.At) : null;
        if (series is null && call is { Name: "if", Arguments: [var test, var then, var otherwise], Loops: [] })
        {
            Expr condition = Evaluate(test, scope);
            return condition.IsNumber
                ? Evaluate(condition.Number != 0 ? then : otherwise, scope)
                : Expr.If(condition, Guarded(condition, then, scope), Guarded(condition, otherwise, scope));
        }

        if (call.Loops.Length > 0)
        {
            return Reduce(call, scope);
        }

        var arguments = new Expr[call.Arguments.Length];
        for (int i = 0; i < arguments.Length; i++)
        {
            arguments[i] = Evaluate(call.Arguments[i], scope);
        }

        int first = draft.Graph.Count;
        Expr value = series is not null && arguments is [var time]
            ? Read(series, time, call)
            : Functions.Apply(call.Name, arguments) ?? throw BadCall(call);
        draft.NoteOrigins(first, new Place(source, call.At));
        return value;
    }

    private Expr Read(Series series, Expr time, Call call)
    {
        Expr value = series.At(time);
        return value.IsNumber && double.IsNaN(value.Number)
            ? throw source.Error(call.At, $"{Numbers.Show(time.Number)} is outside {series.Description}.")
            : value;
    }

    private Expr Guarded(Expr condition, Formula formula, Scope? scope)
    {
        Expr outer = guard;
        guard = condition.Dependence.HasFlag(Dependence.Parameter) && (condition.IsFixed || outer.IsNumber)
            ? condition
            : outer;
        Expr value = Evaluate(formula, scope);
        guard = outer;
        return value;
    }

    private Expr Reduce(Call call, Scope? scope)
    {
        Op op = call.Arguments.Length == 1 && Functions.Reduction(call.Name) is { } known ? known : throw BadCall(call);
        Expr? total = op == Op.Add ? 0 : op == Op.Multiply ? 1 : default(Expr?);
        foreach (Scope? round in Rounds(call.Loops, scope))
        {
            Expr term = Evaluate(call.Arguments[0], round);
            total = total is { } before ? Expr.Apply(op, before, term) : term;
        }

        return total ?? throw source.Error(call.At, $"The range is empty, so there is no {call.Name}.");
    }

    private InputException BadCall(Call call) => source.Error(call.At, symbols.Find(call.Name) switch
    {
        { Kind: SymbolKind.Data } => $"A data series takes one argument: {call.Name}(t).",
        _ when Functions.Names.Contains(call.Name) => $"'{call.Name}' is written {Functions.Usage(call.Name)}.",
        { Rank: > 0 } => $"'{call.Name}' is an array. Its indices go in square brackets.",
        { } symbol => $"'{call.Name}' is {symbol}, not a function. Write it without brackets, or put '*' before them.",
        _ => $"There is no function '{call.Name}'." + Spelling.Suggest(
            call.Name,
            [.. symbols.All.Where(s => s.Kind == SymbolKind.Data).Select(s => s.Name), .. Functions.Names],
            $" There are {string.Join(", ", Functions.Names)}."),
    });
}
