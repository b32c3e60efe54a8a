using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>The names of a model file. An output may share its name with the let or param that it shows.</summary>
internal sealed class SymbolTable
{
    private readonly SourceText source;
    private readonly Dictionary<string, Symbol> symbols = [];
    private readonly Dictionary<string, Symbol> outputs = [];
    private int definitions;

    public SymbolTable(SourceText source, List<Statement> statements)
    {
        this.source = source;
        foreach (Statement statement in statements)
        {
            if (statement is DataStatement data)
            {
                Declare(data.Name, SymbolKind.Data, 0, data.At).Data = data;
            }
            else if (statement is Declaration declaration)
            {
                foreach ((Reference target, _) in declaration.Items)
                {
                    Symbol symbol = Declare(target.Name, declaration.Kind, target.Indices.Length, target.At);
                    symbol.Pending.Enqueue(declaration);
                }
            }
        }
    }

    public IEnumerable<Symbol> All => symbols.Values;

    public Symbol? Find(string name) => symbols.GetValueOrDefault(name) ?? outputs.GetValueOrDefault(name);

    public Symbol Get(string name, SymbolKind kind) => (kind == SymbolKind.Output ? outputs : symbols)[name];

    public Element Define(Symbol symbol, Subscript index, Assignment definition, Scope? scope)
    {
        var element = new Element(symbol, index, definition, scope);
        int at = definition.Target.At;
        if (!symbol.Elements.TryAdd(index, element))
        {
            int first = source.LineOf(symbol.Elements[index].Definition.Target.At);
            throw source.Error(at, $"'{element.Name}' is already defined on line {first}.");
        }

        return ++definitions <= Limits.Definitions
            ? element
            : throw source.Error(
                at, Limits.Exceeded("The model", Limits.Definitions, "params, states, lets and outputs"));
    }

    public InputException Unknown(string name, int at, Scope? scope)
    {
        List<string> known = [.. symbols.Keys, "pi"];
        for (; scope is not null; scope = scope.Outer)
        {
            known.Add(scope.Variable);
        }

        string advice = name switch
        {
            "time" or "T" => " The time is called 't'.",
            "e" => " Write exp(x) for e^x.",
            "i" or "j" => $" A loop variable needs a 'for {name} in 1..N' at the end of the statement.",
            _ when Functions.Names.Contains(name) => $" The function needs its argument in brackets: {name}(...).",
            _ => Spelling.Suggest(name, known, " Declare it with 'param', 'state' or 'let'."),
        };
        return source.Error(at, $"'{name}' is not defined.{advice}");
    }

    public InputException WrongRank(Symbol symbol, Reference reference) => source.Error(reference.At, symbol switch
    {
        { Kind: SymbolKind.Data } => $"'{symbol.Name}' is a data series. Write {symbol.Name}(t).",
        { Rank: 0 } => $"'{symbol.Name}' is not an array, so it takes no index.",
        _ => $"'{symbol.Name}' is an array. Write {symbol.Name}[{"i,j,k,l"[..((2 * symbol.Rank) - 1)]}].",
    });

    public InputException OutOfRange(Symbol symbol, Subscript index, int at)
    {
        string known = symbol.Elements.Count == 0
            ? "has no elements so far"
            : $"runs over {string.Join(", ", Enumerable.Range(0, symbol.Rank).Select(Extent))}";
        return source.Error(at, $"There is no {symbol.NameOf(index)}: '{symbol.Name}' {known}. "
            + "Mend the range, or guard the boundary as in if(i > 1, u[i-1], 0).");

        string Extent(int axis)
        {
            int[] indices = [.. symbol.Elements.Keys.Select(key => key[axis])];
            return $"{Numbers.Show(indices.Min())}..{Numbers.Show(indices.Max())}";
        }
    }

    private Symbol Declare(string name, SymbolKind kind, int rank, int at)
    {
        if (name == "t")
        {
            throw source.Error(at, "'t' is the time, and cannot be defined. Choose another name.");
        }

        Dictionary<string, Symbol> names = kind == SymbolKind.Output ? outputs : symbols;
        if (!names.TryGetValue(name, out Symbol? symbol))
        {
            return names[name] = new Symbol(name, kind, rank, at);
        }

        return symbol.Kind == kind && symbol.Rank == rank && rank > 0 ? symbol : throw source.Error(
            at, $"'{name}' is already defined on line {source.LineOf(symbol.At)}, as {symbol}. Choose another name.");
    }
}
