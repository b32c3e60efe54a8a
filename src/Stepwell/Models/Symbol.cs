namespace Stepwell.Models;

/// <summary>A name that a model file defines: one value, an array of them, or a series.</summary>
internal sealed class Symbol(string name, SymbolKind kind, int rank, int at)
{
    public string Name => name;

    public SymbolKind Kind => kind;

    /// <summary>The number of indices.</summary>
    public int Rank => rank;

    public int At => at;

    /// <summary>The statements that define elements and are not yet written out.</summary>
    public Queue<Declaration> Pending { get; } = new(1);

    public Dictionary<Subscript, Element> Elements { get; } = [];

    /// <summary>The statement of a series that is not yet loaded.</summary>
    public DataStatement? Data { get; set; }

    public Series? Series { get; set; }

    public string NameOf(Subscript index) => rank == 0 ? name : $"{name}[{index.ToString(rank)}]";

    public override string ToString() => kind switch
    {
        SymbolKind.Param => "a param",
        SymbolKind.State => "a state",
        SymbolKind.Let => "a let",
        SymbolKind.Output => "an output",
        _ => "a data series",
    };
}

/// <summary>A scalar, or one element of an array. Its formula is evaluated once, when it is first needed.</summary>
internal sealed class Element(Symbol symbol, Subscript index, Assignment definition, Scope? scope)
{
    public Symbol Symbol => symbol;

    public string Name => symbol.NameOf(index);

    public Assignment Definition => definition;

    public Scope? Scope => scope;

    public Expr Value { get; set; }

    public bool IsKnown { get; set; }

    public bool IsBeingEvaluated { get; set; }
}

/// <summary>The indices of an element, with 0 for those that it does not have.</summary>
internal readonly record struct Subscript(int I, int J, int K, int L)
{
    public int this[int axis] => axis switch { 0 => I, 1 => J, 2 => K, _ => L };

    public string ToString(int rank) =>
        string.Join(',', Array.ConvertAll(new[] { I, J, K, L }[..rank], index => Text.Numbers.Show(index)));
}

/// <summary>The values of the loop variables, innermost first.</summary>
internal sealed record Scope(string Variable, int Value, Scope? Outer);
