using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>Answers, name by name, what the options ask for, and notices the names that nobody asked about.</summary>
internal sealed class Settings
{
    private readonly Dictionary<string, double> values;
    private readonly HashSet<string>? variable;
    private readonly HashSet<string> used;

    public Settings(ModelOptions? options, StringComparer? comparer = null)
    {
        (values, used, Files) = (new(comparer), new(comparer), options?.Files ?? ModelFiles.Any);
        variable = options?.VariableParameters?.Select(WithoutBlanks).ToHashSet(comparer);
        foreach ((string name, double value) in options?.Values ?? new Dictionary<string, double>())
        {
            values[WithoutBlanks(name)] = double.IsFinite(value)
                ? value
                : throw new InputException($"The value given for '{name}' is not a finite number.");
        }
    }

    public ModelFiles Files { get; }

    /// <summary>The params that were found to set sizes or indices, and so cannot vary.</summary>
    public HashSet<string> Shaping { get; } = [];

    /// <summary>Whether the user named the variable params.</summary>
    public bool ListsVariables => variable is not null;

    /// <summary>Whether any name is mentioned at all.</summary>
    public bool IsEmpty => values.Count == 0 && variable is not { Count: > 0 };

    public double? ValueOf(string name)
    {
        if (!values.TryGetValue(name, out double value))
        {
            return null;
        }

        used.Add(name);
        return value;
    }

    public bool IsVariable(string name, bool byDefault)
    {
        bool listed = variable is not null && variable.Contains(name);
        if (listed)
        {
            used.Add(name);
        }

        return listed || (variable is null && byDefault && !Shaping.Contains(name));
    }

    /// <summary>A name in the options that was never asked about, or null.</summary>
    public string? FirstUnused() =>
        IsEmpty ? null : values.Keys.Concat(variable ?? []).FirstOrDefault(n => !used.Contains(n));

    public static InputException Unknown(string name, IEnumerable<string> known, string file) =>
        new($"There is no param or state '{name}' to set.{Spelling.Suggest(name, known)}", file);

    private static string WithoutBlanks(string name) => name.Replace(" ", "", StringComparison.Ordinal);
}
