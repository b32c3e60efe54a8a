using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>The species, reactions, initial values and program code of a KPP mechanism, as they are written.</summary>
internal sealed class Mechanism(string file, ModelFiles files)
{
    private readonly Dictionary<bool, double> defaultByFixedness = [];

    public OrderedDictionary<string, Species> Species { get; } = new(StringComparer.OrdinalIgnoreCase);

    public List<Reaction> Reactions { get; } = [];

    public InlineCode Code { get; } = new(file, files);

    /// <summary>CFACTOR, which turns the initial values into molecules per cm³.</summary>
    public double UnitFactor { get; private set; } = 1;

    public double InitialValue(Species species) =>
        species.Initial ?? defaultByFixedness.GetValueOrDefault(species.IsFixed);

    public void Add(string section, Fragment item)
    {
        switch (section)
        {
            // Exports of the Master Chemical Mechanism begin with a species that has no name.
            case "DEFVAR" or "DEFRAD" or "DEFFIX" when item.Text[0] != '=':
                Declare(item, '=').IsFixed = section == "DEFFIX";
                break;
            case "SETVAR" or "SETRAD" or "SETFIX":
                Group(item).ForEach(species => species.IsFixed = section == "SETFIX");
                break;
            case "EQUATIONS":
                Reactions.Add(ReadReaction(item));
                break;
            case "INITVALUES":
                ReadInitialValue(item);
                break;
            case "FAMILIES":
                Declare(item, ':').Members = item.Text[0] is 'P' or 'p' or 'L' or 'l' && item.AfterWord.Length > 0
                    ? ReadSide(item.AfterWord[1..], signed: false)
                    : throw item.Error("A family is written 'POx : O3 + NO2', with P for production or L for loss.");
                break;
        }
    }

    private static bool IsPlaceholder(string name) => name.ToUpperInvariant() is "HV" or "PROD" or "HΝ";

    private Species Declare(Fragment item, char separator)
    {
        Fragment rest = item.AfterWord;
        if (item.Word == "" || (rest.Length > 0 && (rest.Text[0] != separator || rest.Text.LastIndexOf(separator) > 0)))
        {
            throw item.Error($"Expected a name, then '{separator}' and its parts, then ';'. Is the ';' missing?");
        }

        var species = new Species(item.Word, item.Place);
        if (!IsPlaceholder(item.Word) && !Species.TryAdd(item.Word, species))
        {
            throw item.Error($"'{item.Word}' is already declared in {Species[item.Word].Place}.");
        }

        return Species.Count <= Limits.Unknowns
            ? species
            : throw item.Error(Limits.Exceeded("The mechanism", Limits.Unknowns, "species"));
    }

    private Species Find(Fragment name) => Species.GetValueOrDefault(name.Text) ?? throw name.Error(
        $"The species '{name.Text}' is not declared."
        + Spelling.Suggest(name.Text, Species.Keys, $" Add '{name.Text} = IGNORE;' under #DEFVAR or #DEFFIX."));

    private List<Species> Group(Fragment name) => name.Text.ToUpperInvariant() switch
    {
        "ALL_SPEC" => [.. Species.Values],
        "VAR_SPEC" => [.. Species.Values.Where(species => !species.IsFixed)],
        "FIX_SPEC" => [.. Species.Values.Where(species => species.IsFixed)],
        _ => [Find(name)],
    };

    private void ReadInitialValue(Fragment item)
    {
        Fragment number = item.AfterWord.Text is ['=', ..]
            ? item.AfterWord[1..]
            : throw item.Error("Expected 'NAME = number;'.");
        string digits = FortranText.Translate(number).Text.Trim().Trim('(', ')');
        if (digits.Contains(',') || !Numbers.TryParse(digits, out double value) || value < 0)
        {
            throw number.Error("An initial value is a plain number, not below zero, with a ';' after it.");
        }

        switch (item.Word.ToUpperInvariant())
        {
            case "CFACTOR":
                UnitFactor = value;
                break;
            case "ALL_SPEC":
                defaultByFixedness[false] = defaultByFixedness[true] = value;
                break;
            case "VAR_SPEC" or "FIX_SPEC":
                defaultByFixedness[item.Text[0] is 'F' or 'f'] = value;
                break;
            default:
                Find(item[..item.Word.Length]).Initial = value;
                break;
        }
    }

    private Reaction ReadReaction(Fragment item)
    {
        item = item.Text[0] == '<' ? item[(item.Text.IndexOf('>') + 1)..] : item;
        int equals = item.Text.IndexOf('='), colon = item.Text.IndexOf(':');
        if (equals < 0 || colon < equals)
        {
            throw item.Error("A reaction is written 'A + B = C + D : rate;'.");
        }

        Fragment rate = item[(colon + 1)..];
        return rate.Find(':') < 0 || rate.Find('=') < 0
            ? new Reaction(
                ReadSide(item[..equals], signed: false), ReadSide(item[(equals + 1)..colon], signed: true), rate)
            : throw rate.Error("The ';' after this rate is missing.");
    }

    private List<Share> ReadSide(Fragment side, bool signed)
    {
        var shares = new List<Share>();
        string text = side.Text;
        for (int i = 0; i < text.Length;)
        {
            int start = i;
            i = Skip(text, i, c => c is '+' or '-' || char.IsWhiteSpace(c));
            int sign = text.AsSpan(start..i).Count('-') % 2 == 0 ? 1 : -1;
            bool joined = start == 0 || text.AsSpan(start..i).ContainsAny('+', '-');
            double count = ReadCoefficient(text, ref i);
            int nameStart = i = Skip(text, i, c => c == '*' || char.IsWhiteSpace(c));
            Fragment name = side[nameStart..(i = Skip(text, i, c => char.IsLetterOrDigit(c) || c == '_'))];
            if (name.Word == "" || !joined || double.IsNaN(count) || (sign < 0 && !signed))
            {
                throw name.Error(
                    "Expected species such as 2NO2 or 0.5 OH, joined by '+' (among products also by '-').");
            }

            if (!IsPlaceholder(name.Text))
            {
                shares.Add(new Share(Find(name), sign * count));
            }
        }

        return shares;
    }

    private static double ReadCoefficient(string text, ref int position)
    {
        int start = position;
        position = Skip(text, position, c => char.IsAsciiDigit(c) || c == '.');
        if (position == start)
        {
            return 1;
        }

        // As in KPP, 2E2X is 200 X, while 2ETH is two of ETH.
        int exponent = text.AsSpan(position) switch
        {
            ['e' or 'E' or 'd' or 'D', >= '0' and <= '9', ..] => 1,
            ['e' or 'E' or 'd' or 'D', '+' or '-', >= '0' and <= '9', ..] => 2,
            _ => 0,
        };
        position = Skip(text, position + exponent, char.IsAsciiDigit);
        return Numbers.TryParse(text.AsSpan(start..position), out double count) ? count : double.NaN;
    }

    private static int Skip(string text, int position, Func<char, bool> skips)
    {
        while (position < text.Length && skips(text[position]))
        {
            position++;
        }

        return position;
    }
}

internal sealed class Species(string name, Place place)
{
    public string Name => name;

    public Place Place => place;

    public bool IsFixed { get; set; }

    public double? Initial { get; set; }

    /// <summary>For a family, whose production or loss this species counts.</summary>
    public List<Share>? Members { get; set; }
}

/// <summary>So many molecules of a species.</summary>
internal readonly record struct Share(Species Species, double Count);

internal sealed record Reaction(List<Share> Reactants, List<Share> Products, Fragment Rate);
