using Stepwell.Text;

namespace Stepwell.Models;

internal sealed partial class InlineRunner
{
    private readonly Dictionary<Place, (Formula? Formula, string Problem)> parsed = [];
    private readonly Dictionary<string, List<string>> arrays = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The value of an expression that must be well formed, such as a rate.</summary>
    public Expr Evaluate(Fragment expression) =>
        Evaluate(FortranText.Parse(expression), expression.Place.Source!).Value;

    public Expr Global(string name, Place place) =>
        pinned(name) ?? Variables[name] ?? BuiltIn(name) ?? gaps.Undefined(name, place);

    /// <summary>The value of an expression in code, which may be beyond this reader and yet do no harm.</summary>
    private Expr Attempt(string name, Fragment expression) => TryParse(expression) is ({ } formula, _)
        ? Evaluate(formula, expression.Place.Source!).Value
        : gaps.Unevaluated(name, expression.Place, TryParse(expression).Problem);

    private (Formula? Formula, string Problem) TryParse(Fragment expression)
    {
        if (!parsed.TryGetValue(expression.Place, out (Formula?, string) result))
        {
            try
            {
                result = (FortranText.Parse(expression), "");
            }
            catch (InputException error)
            {
                Spend(expression.Place, 100);
                result = (null, $"the expression is not plain arithmetic (line {error.Line}, column {error.Column}).");
            }

            parsed[expression.Place] = result;
        }

        return result;
    }

    private Expr? BuiltIn(string name) => name.ToUpperInvariant() switch
    {
        "PI" => Math.PI,
        "ASSOC" => 1,
        "DISSOC" => 2,
        "DP" or "SP" => 8,
        _ => mechanism.Species.GetValueOrDefault(name) is { } species ? BareSpecies(species) : default(Expr?),
    };

    // The MCM declares a species H2O that it never uses, while its rates read a variable H2O from the host.
    private Expr? BareSpecies(Species species) =>
        pinned(NameOf(species))
        ?? (species is { IsFixed: true, Initial: not null } ? Variables[NameOf(species)] : null);

    /// <summary>The variable that an assignment changes: the whole array if the element cannot be told.</summary>
    private string TargetKey(Fragment target)
    {
        string array = Key(target.Word);
        string? element = target.Word.Length == target.Length ? null : TryParse(target).Formula switch
        {
            Call call => ElementKey(call.Name, call.Arguments, target.Place.Source!),
            Reference reference => ElementKey(reference.Name, reference.Indices, target.Place.Source!),
            _ => null,
        };
        if (element is not null)
        {
            arrays.TryAdd(array, []);
            arrays[array].Add(element);
        }

        return element ?? array;
    }

    /// <summary>
    /// Such as "J(4)"; "J(J_NO2)" if the index has no value; null if it is neither a number nor a name.
    /// </summary>
    private string? ElementKey(string array, Formula[] indices, SourceText source)
    {
        if (array.ToUpperInvariant() is "C" or "VAR" or "FIX" && Key(array) == array)
        {
            return indices is [Reference { Name: var index }] && index.Split('_', 2) is [var prefix, var name]
                && prefix.ToUpperInvariant() is "IND" or "INDF" or "I"
                ? mechanism.Species.GetValueOrDefault(name) is { } species ? NameOf(species) : $"C(ind_{name})"
                : null;
        }

        string?[] parts = Array.ConvertAll(indices, index => SpellIndex(index, source));
        return parts.Length == 0 || parts.Contains(null) ? null : $"{Key(array)}({string.Join(',', parts)})";
    }

    private string? SpellIndex(Formula index, SourceText source)
    {
        (Expr value, bool isInteger) = Evaluate(index, source);
        string? name = index is Reference { Indices: [] } reference ? reference.Name : null;
        if (double.IsInteger(value.Number) && (isInteger || name is not null))
        {
            return Numbers.Show(value.Number);
        }

        return name is not null && Variables[Key(name)] is null ? name : null;
    }

    private Typed Evaluate(Formula formula, SourceText source)
    {
        if (StackGuard.IsLow)
        {
            return StackGuard.OnFreshStack<(Formula Formula, SourceText Source), Typed>(
                rest => Evaluate(rest.Formula, rest.Source), (formula, source));
        }

        var place = new Place(source, formula.At);
        Spend(place, 1);
        return formula switch
        {
            Literal literal => new(literal.Value, literal.IsWhole),
            Reference { Indices: [] } name => Variable(name.Name, place),
            Reference element => new(Element(element.Name, element.Indices, place)),
            Negation negation when Evaluate(negation.Operand, source) is var operand =>
                operand with { Value = -operand.Value },
            Denial denial => new(!Evaluate(denial.Operand, source).Value),
            Chain chain => Evaluate(chain, source),
            Call { Loops: [] } call => Evaluate(call, place),
            _ => new(gaps.Unevaluated("the expression", place, "it is not plain arithmetic.")),
        };
    }

    private Typed Variable(string name, Place place) => new(
        Key(name) == name ? Global(name, place)
            : Variables[Key(name)] ?? gaps.Add(
                name, place, $"The local variable '{name}' is read before it has a value."),
        integers.Contains(Key(name)));

    private Typed Evaluate(Chain chain, SourceText source)
    {
        Typed left = Evaluate(chain.First, source);
        foreach ((TokenKind op, Formula operand) in chain.Links)
        {
            Typed right = Evaluate(operand, source);
            Expr value = Functions.Apply(op, left.Value, right.Value);
            bool isInteger = left.IsInteger && right.IsInteger;
            bool truncates = isInteger && mechanism.Code.HasIntegers && op is TokenKind.Divide or TokenKind.Power;
            left = new(truncates ? RateLaws.Truncate(value) : value, isInteger);
        }

        return left;
    }

    private Typed Evaluate(Call call, Place place)
    {
        string name = call.Name.ToUpperInvariant();
        if (name is "C" or "VAR" or "FIX" || arrays.ContainsKey(Key(name)))
        {
            return new(Element(call.Name, call.Arguments, place));
        }

        Typed[] typed = Array.ConvertAll(call.Arguments, argument => Evaluate(argument, place.Source!));
        Expr[] arguments = Array.ConvertAll(typed, argument => argument.Value);
        if (mechanism.Code.Routines.GetValueOrDefault(name) is { } routine
            && routine.Parameters.Length == arguments.Length)
        {
            string result = Enter(routine, arguments, place, doubt: null) + routine.Result;
            return new(Variables[result] ?? gaps.Add(call.Name, place, $"The function '{call.Name}' sets no value."));
        }

        bool isInteger = name is "INT" or "NINT" or "FLOOR" or "CEILING"
            || (name is "MOD" or "MIN" or "MAX" or "ABS" && Array.TrueForAll(typed, argument => argument.IsInteger));
        return RateLaws.Apply(name, arguments, variable => Global(variable, place)) is { } value
            ? new(value, isInteger)
            : new(Element(call.Name, call.Arguments, place));
    }

    private Expr Element(string array, Formula[] indices, Place place)
    {
        string? key = ElementKey(array, indices, place.Source!);
        Expr? spelt = indices is [Reference index] ? pinned($"{array}({index.Name})") : null;
        if ((spelt ?? (key is null ? null : pinned(key) ?? Variables[key] ?? Variables[Key(array)])) is { } value)
        {
            return value;
        }

        if (key is null || indices.Length > 2)
        {
            return gaps.Add(array, place, $"'{array}' with these arguments is not a rate law of KPP, nor an element of "
                + "an array. Define the function in an #INLINE F90_RATES block.");
        }

        return key.StartsWith("C(ind_", StringComparison.Ordinal)
            ? gaps.Add(key, place, $"The species in {key} is not declared.")
            : gaps.Undefined(key, place);
    }

    /// <summary>A value, and whether Fortran and C would do integer arithmetic with it.</summary>
    private readonly record struct Typed(Expr Value, bool IsInteger = false);
}
