using Stepwell.Text;

namespace Stepwell.Methods;

/// <summary>A value in a JSON file, which knows where it stands so that errors can point at it.</summary>
internal sealed class JsonItem(JsonReader file, int offset)
{
    /// <summary>The key under which the value stands, or that of the list which holds it.</summary>
    public string Key { get; init; } = "";

    /// <summary>A string, or a number as it was written; null for a list or an object.</summary>
    public string? Text { get; init; }

    public List<JsonItem>? Elements { get; init; }

    public List<JsonItem>? Members { get; init; }

    /// <summary>The member with this key. One that is <c>null</c> counts as absent.</summary>
    public JsonItem? this[string key] => Members?.Find(member => member.Key == key && member.Text != "null");

    public InputException Error(string message) => file.Error(offset, message);

    public JsonItem Required(string key) => this[key] ?? throw Error($"\"{key}\" is missing.");

    /// <summary>Refuses other keys, so that a misspelt one is not passed over in silence.</summary>
    public JsonItem WithKeys(params string[] known)
    {
        foreach (JsonItem member in Members ?? throw Error($"\"{Key}\" must be an object, in braces."))
        {
            if (Array.IndexOf(known, member.Key) < 0)
            {
                string hint = Spelling.Suggest(member.Key, known, $" The keys are {string.Join(", ", known)}.");
                throw member.Error($"The key \"{member.Key}\" is not known here.{hint}");
            }
        }

        return this;
    }

    public JsonItem[] Items() =>
        Elements is { Count: > 0 }
            ? [.. Elements]
            : throw Error($"\"{Key}\" needs a list here, in square brackets and not empty.");

    public int Count() => Items().Length;

    public bool Truth() =>
        bool.TryParse(Text, out bool truth) ? truth : throw Error($"\"{Key}\" must be true or false.");

    public int Integer() =>
        Entry().Value is >= 0 and < 1000 and var value && value % 1 == 0
            ? (int)value
            : throw Error($"\"{Key}\" must be a whole number.");

    public Coefficient Entry()
    {
        try
        {
            return CoefficientFormula.Parse(Text ?? throw Error($"\"{Key}\" needs a single number here."));
        }
        catch (FormatException reason)
        {
            throw Error($"\"{Text}\" in \"{Key}\" is no entry: {reason.Message.TrimEnd('.')}. "
                + "Write a number, or a string such as \"5/12\" or \"1 - sqrt(2)/2\".");
        }
    }

    public Coefficient[] Row(int length) => Array.ConvertAll(Exactly(length, "entries"), element =>
        element.Entry() is { Value: > -1e18 and < 1e18 } entry
            ? entry
            : throw element.Error("This entry is too large to be a coefficient."));

    public Coefficient[][] Matrix(int rows, int columns) =>
        Array.ConvertAll(Exactly(rows, "rows"), row => row.Row(columns));

    private JsonItem[] Exactly(int length, string what) =>
        Count() == length ? Items() : throw Error($"\"{Key}\" needs {length} {what} here, but has {Count()}.");
}
