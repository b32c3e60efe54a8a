using Stepwell.Expressions;
using Stepwell.Text;

namespace Stepwell.Models;

// Statements come in any order, so a definition is written out and evaluated when it is first needed.
internal sealed partial class Evaluator
{
    private readonly Dictionary<Declaration, List<Element>> expanded = new(ReferenceEqualityComparer.Instance);
    private readonly List<Element> beingEvaluated = [];
    private readonly HashSet<int> shapingNodes = [];

    /// <summary>The elements that a statement defines, in order.</summary>
    public List<Element> Expand(Declaration declaration)
    {
        if (expanded.TryGetValue(declaration, out List<Element>? elements))
        {
            return elements;
        }

        expanded[declaration] = elements = [];
        foreach (Scope? scope in Rounds(declaration))
        {
            foreach (Assignment item in declaration.Items)
            {
                Symbol symbol = symbols.Get(item.Target.Name, declaration.Kind);
                elements.Add(symbols.Define(symbol, SubscriptOf(item.Target, scope), item, scope));
            }
        }

        return elements;
    }

    public Expr ValueOf(Element element, int at)
    {
        if (element.IsKnown)
        {
            return element.Value;
        }

        if (element.IsBeingEvaluated || element.Symbol.Kind == SymbolKind.State)
        {
            throw element.IsBeingEvaluated ? Cycle(element, at) : source.Error(
                at, $"'{element.Name}' is a state, but this must be known when the model is loaded. Use a param.");
        }

        Expr outerGuard = guard;
        (guard, element.IsBeingEvaluated) = (default, true);
        beingEvaluated.Add(element);
        element.Value = element.Symbol.Kind == SymbolKind.Param
            ? ParamValue(element)
            : Evaluate(element.Definition.Value, element.Scope);
        beingEvaluated.RemoveAt(beingEvaluated.Count - 1);
        (guard, element.IsBeingEvaluated, element.IsKnown) = (outerGuard, false, true);
        return element.Value;
    }

    /// <summary>The value that the options give to an element or to its whole array.</summary>
    public double? Override(Element element)
    {
        if (settings.IsEmpty)
        {
            return null;
        }

        double? shared = settings.ValueOf(element.Symbol.Name);
        return settings.ValueOf(element.Name) ?? shared;
    }

    /// <summary>Whether the options make a param variable. An element of an array is so only if they say it.</summary>
    public bool IsVariable(Element element, bool byDefault)
    {
        bool shared = settings.IsVariable(element.Symbol.Name, byDefault && element.Symbol.Rank == 0);
        return (!settings.IsEmpty && settings.IsVariable(element.Name, byDefault: false)) || shared;
    }

    public Symbol SymbolOf(Reference reference, Scope? scope) =>
        symbols.Find(reference.Name) ?? throw symbols.Unknown(reference.Name, reference.At, scope);

    public Element ElementOf(Symbol symbol, Reference reference, Scope? scope)
    {
        if (symbol.Rank != reference.Indices.Length || symbol.Kind == SymbolKind.Data)
        {
            throw symbols.WrongRank(symbol, reference);
        }

        Subscript index = SubscriptOf(reference, scope);
        Element? element;
        while (!symbol.Elements.TryGetValue(index, out element))
        {
            if (!symbol.Pending.TryDequeue(out Declaration? declaration))
            {
                FixParameters(guard, reference.At);
                throw symbols.OutOfRange(symbol, index, reference.At);
            }

            Expand(declaration);
        }

        return element;
    }

    public Series SeriesOf(Symbol symbol, int at)
    {
        if (symbol.Series is null)
        {
            DataStatement data = symbol.Data ?? throw source.Error(at, "A period cannot be read from its own series.");
            symbol.Data = null;
            double? period = data.Period is null ? null : Known(data.Period, null, "A period");
            symbol.Series = Series.Load($"the series '{data.Name}'", PathOf(data.File), data.Column, data.Hold, period);
        }

        return symbol.Series;
    }

    private string PathOf(Token file)
    {
        (string folder, string name) = (Path.GetDirectoryName(source.File) ?? "", file.Text.Replace('\\', '/'));
        return settings.Files.Find(folder, name) ?? throw source.Error(file.At, settings.Files.Refusal
            ?? $"There is no file '{Path.Combine(folder, name)}'. The path of a series is relative to the model file.");
    }

    private Expr Evaluate(Reference reference, Scope? scope)
    {
        if (reference.Indices.Length == 0)
        {
            for (Scope? loop = scope; loop is not null; loop = loop.Outer)
            {
                if (loop.Variable == reference.Name)
                {
                    return loop.Value;
                }
            }

            if (reference.Name is "t" or "pi" or "π"
                && symbols.Find(reference.Name) is null or { Kind: SymbolKind.Output })
            {
                return reference.Name == "t" ? draft.Time : Math.PI;
            }
        }

        return ValueOf(ElementOf(SymbolOf(reference, scope), reference, scope), reference.At);
    }

    private Subscript SubscriptOf(Reference reference, Scope? scope)
    {
        Formula[] indices = reference.Indices;
        return indices.Length == 0 ? default : new Subscript(Index(0), Index(1), Index(2), Index(3));

        int Index(int axis) => axis < indices.Length ? Whole(indices[axis], scope, "An index") : 0;
    }

    private Expr ParamValue(Element element)
    {
        Expr value = Fixed(element.Definition.Value, element.Scope, "A param (unlike a 'let')");
        double? given = Override(element);
        value = given ?? value;
        bool isPlain = given is not null || IsPlainNumber(element.Definition.Value, levels: 8);
        if (IsVariable(element, isPlain))
        {
            return draft.AddParameter(element.Name, draft.Current(value));
        }

        draft.FixedParameterNames.Add(element.Symbol.Name);
        return value;
    }

    private bool IsPlainNumber(Formula formula, int levels) => levels > 0 && formula switch
    {
        Literal => true,
        Reference reference => symbols.Find(reference.Name) is null,
        Negation negation => IsPlainNumber(negation.Operand, levels - 1),
        Chain chain =>
            IsPlainNumber(chain.First, levels - 1) && chain.Links.All(l => IsPlainNumber(l.Operand, levels - 1)),
        Call call => call.Loops.Length == 0 && call.Arguments.All(argument => IsPlainNumber(argument, levels - 1)),
        _ => false,
    };

    /// <summary>
    /// Notes that the params in a value shape the model, which is a mistake if they were asked to vary.
    /// </summary>
    private void FixParameters(Expr value, int at)
    {
        var waiting = new Stack<int>(value.IsNumber ? [] : [value.In(draft.Graph)]);
        while (waiting.TryPop(out int number))
        {
            if (draft.Graph.DependenceOf(number).HasFlag(Dependence.Parameter) && shapingNodes.Add(number))
            {
                Node node = draft.Graph[number];
                Array.ForEach([node.A, node.B, node.C], waiting.Push);
                if (node.Op == Op.Parameter && draft.ParameterNames[node.Index] is var name
                    && (settings.ListsVariables || !settings.Shaping.Add(name)))
                {
                    throw source.Error(at, $"The param '{name}' shapes the model here, so it cannot vary once the "
                        + "model is loaded. Load the model again for each of its values.");
                }
            }
        }
    }

    private InputException Cycle(Element element, int at)
    {
        List<string> names = [.. beingEvaluated.SkipWhile(other => other != element).Select(other => other.Name)];
        names = names.Count > 8 ? [.. names[..4], "...", .. names[^3..]] : names;
        return source.Error(at, $"'{element.Name}' is defined by itself, in the cycle {string.Join(" -> ", names)} -> "
            + $"{element.Name}. If that is meant, make it a state with an algebraic equation 0 = ...");
    }
}
