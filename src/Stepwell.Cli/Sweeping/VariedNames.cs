using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Sweeping;

/// <summary>
/// What the members' columns are to the model. Most can change once it is loaded; for a param that shapes it, as the
/// size of an array does, it has to be loaded again.
/// </summary>
internal sealed class VariedNames
{
    private readonly ModelFlags model;
    private readonly MemberSource source;
    private readonly KeyValuePair<string, double>[] needed = [];

    public VariedNames(ModelFlags model, MemberSource source)
    {
        (this.model, this.source, Names) = (model, source, [.. source.Names]);
        int[] columns = [.. Enumerable.Range(0, Names.Length)];
        if (TryLoad(Names) is null && TryLoad([]) is null)
        {
            // A mechanism may leave a value to the user. If the model has another fault, this reports it.
            needed = Pairs(columns, source.First);
            model.Load([], needed);
        }

        bool allCanChange = TryLoad(Names) is { } whole
            && Array.TrueForAll(Names, name => Spelling(name, whole) is not null);
        Shaping = allCanChange ? [] : Array.FindAll(columns, IsShaping);
        Changing = [.. columns.Except(Shaping)];
        Array.ForEach(columns, RefuseRepeat);
    }

    public string[] Names { get; }

    public int[] Shaping { get; }

    public int[] Changing { get; }

    /// <summary>Whether a model has a param or a state of this name.</summary>
    public static bool IsKnown(ModelFlags model, string name) => name.Length > 0
        && (Try(() => model.Load([], [new(name, 1)])) is not null
            || (Try(() => model.Load(null, [])) is { } problem && Spelling(name, problem) is not null));

    /// <summary>The model for a member's values, and what it calls the <see cref="Changing"/> columns.</summary>
    public (OdeProblem Problem, string[] Varied) Load(double[] member)
    {
        string[] changing = Array.ConvertAll(Changing, column => Names[column]);
        OdeProblem problem = model.Load(changing, [.. needed, .. Pairs(Shaping, member)]);
        return (problem, Array.ConvertAll(changing, name => Spelling(name, problem) ?? name));
    }

    private static OdeProblem? Try(Func<OdeProblem> load)
    {
        try
        {
            return load();
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>The name as the problem has it, in another letter case if that is not ambiguous.</summary>
    private static string? Spelling(string name, OdeProblem problem)
    {
        string[] matches =
        [
            .. problem.ParameterNames.Concat(problem.StateNames)
                .SelectMany(known => new[] { known, Quantity.Stem(known) })
                .Where(known => known.Equals(name, StringComparison.OrdinalIgnoreCase))
                .Distinct(),
        ];
        return matches.Contains(name) ? name : matches is [string only] ? only : null;
    }

    private KeyValuePair<string, double>[] Pairs(int[] columns, double[] values) =>
        Array.ConvertAll(columns, column => KeyValuePair.Create(Names[column], values[column]));

    private bool IsShaping(int column)
    {
        if (TryLoad([Names[column]]) is { } problem && Spelling(Names[column], problem) is not null)
        {
            return false;
        }

        try
        {
            model.Load([], [.. needed, .. Pairs([column], source.First)]);
            return true;
        }
        catch (InputException mistake)
        {
            Names[column] = Spelling(Names[column], model.Load(null, needed))
                ?? throw source.Blame(column, mistake.Message);
            return false;
        }
    }

    private void RefuseRepeat(int column)
    {
        if (Array.IndexOf(Names, Names[column]) < column || model.Sets(Names[column]))
        {
            string where = model.Sets(Names[column]) ? "also given by --set" : "named twice";
            throw source.Blame(column, $"'{Names[column]}' is {where}. Keep one.");
        }
    }

    private OdeProblem? TryLoad(string[] variable) => Try(() => model.Load(variable, needed));
}
