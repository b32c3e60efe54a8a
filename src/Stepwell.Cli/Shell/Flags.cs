using System.CommandLine;
using System.CommandLine.Parsing;
using Stepwell.Cli.Files;
using Stepwell.Text;

namespace Stepwell.Cli.Shell;

/// <summary>
/// Declares the flags of one command, in the order of its help, and fills them from the command line.
/// A flag that is not given is null, so that its default stands at the place of use.
/// </summary>
internal sealed class Flags(Command syntax)
{
    private readonly Dictionary<Symbol, Flag> flags = [];
    private readonly List<Flag<string?>> inputs = [];
    private readonly List<Flag<string?>> outputs = [];
    private readonly Dictionary<Flag, Flag?> updaters = [];

    public Command Syntax => syntax;

    /// <summary>The command line after the name of the command.</summary>
    public IReadOnlyList<string> Words { get; private set; } = [];

    /// <summary>A positional argument that must be given.</summary>
    public Flag<string> Argument(string name, string help) => Positional(name, help, ArgumentArity.ExactlyOne, "");

    /// <summary>One or more positional arguments, joined by commas.</summary>
    public Flag<string> Arguments(string name, string help) => Positional(name, help, ArgumentArity.OneOrMore, "");

    public Flag<string?> OptionalArgument(string name, string help) =>
        Positional(name, help, ArgumentArity.ZeroOrOne, null)!;

    public Flag<bool> Switch(string name, string help)
    {
        var option = new Option<bool>(name) { Description = help, Arity = ArgumentArity.Zero };
        syntax.Add(option);
        return Bind(option, new Flag<bool>(name, false, _ => true));
    }

    public Flag<bool> Json() => Switch("--json", "Print the result as JSON.");

    public Flag<string?> Text(string name, string valueName, string help) =>
        Single<string?>(name, valueName, help, null, text => text);

    public Flag<double?> Number(string name, string valueName, string help, Bounds bounds) =>
        Single<double?>(name, valueName, help, null, text => bounds.Parse(name, text));

    public Flag<int?> Count(string name, string help, int least = 1, int most = int.MaxValue) =>
        Single<int?>(name, "N", help, null, text => (int)Bounds.Between(least, most).ParseWhole(name, text));

    /// <summary>Numbers with commas between them.</summary>
    public Flag<double[]?> Numbers(string name, string valueName, string help, Bounds bounds) =>
        Single<double[]?>(name, valueName, help, null, text =>
            Array.ConvertAll(text.Split(','), number => bounds.Parse(name, number)));

    /// <summary>One of an enumeration's members, written as in <c>gravity-wave</c>.</summary>
    public Flag<T?> Choice<T>(string name, string help)
        where T : struct, Enum
    {
        string[] words = Array.ConvertAll(typeof(T).GetEnumNames(), Wording.Hyphenate);
        (string valueName, help) = ShowChoices(words, help);
        return Single<T?>(name, valueName, help, null, text => Enum.GetValues<T>()[IndexOfChoice(name, text, words)]);
    }

    /// <summary>Members of an enumeration: one, or if there may be several, with commas between them.</summary>
    public Flag<T[]> Choices<T>(string name, string help, bool mayBeSeveral)
        where T : struct, Enum
    {
        string[] words = Array.ConvertAll(typeof(T).GetEnumNames(), Wording.Hyphenate);
        (string valueName, help) = ShowChoices(words, help);
        return Single<T[]>(name, valueName, help, [], text => Array.ConvertAll(
            mayBeSeveral ? text.Split(',') : [text], word => Enum.GetValues<T>()[IndexOfChoice(name, word, words)]));
    }

    /// <summary>One of a list of words.</summary>
    public Flag<string?> Choice(string name, string help, params string[] words)
    {
        (string valueName, help) = ShowChoices(words, help);
        return Single<string?>(name, valueName, help, null, text => words[IndexOfChoice(name, text, words)]);
    }

    /// <summary>A file to read. No output of the command may overwrite it, but the one it is updated by.</summary>
    public Flag<string?> InputFile(string name, string help, Flag? updatedBy = null)
    {
        Flag<string?> input = Text(name, "FILE", help);
        inputs.Add(input);
        updaters[input] = updatedBy;
        return input;
    }

    /// <summary>A file to write, with one of the given extensions if there are any. It is checked at once.</summary>
    public Flag<string?> OutputFile(string name, string help, params string[] extensions)
    {
        outputs.Add(Single<string?>(name, "FILE", help, null, path => OutputPath.Check(name, path, extensions)));
        return outputs[^1];
    }

    /// <summary><c>--plot</c>, for a PNG or SVG picture of <paramref name="subject"/>.</summary>
    public Flag<string?> Plot(string subject) =>
        OutputFile("--plot", $"Draw {subject} into a .png or .svg file.", ".png", ".svg");

    /// <summary>A flag with one value, read by <paramref name="parse"/>.</summary>
    public Flag<T> Single<T>(string name, string valueName, string help, T absent, Func<string, T> parse) =>
        Repeated(name, valueName, help, absent, words => words.Length == 1
            ? parse(words[0])
            : throw new UsageException($"{name} is given {words.Length} times. Keep one."));

    /// <summary>A flag that may be given many times.</summary>
    public Flag<T> Repeated<T>(string name, string valueName, string help, T absent, Func<string[], T> parse)
    {
        var option = new Option<string[]>(name) { Description = help, HelpName = valueName };
        syntax.Add(option);
        return Bind(option, new Flag<T>(name, absent, parse));
    }

    public void Parse(string[] args)
    {
        Words = args;
        RefuseUnknownFlags(args);

        // The leading name keeps a model that is called like the command from being taken for it.
        ParseResult result = syntax.Parse(
            [syntax.Name, .. args], new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (result.Errors.Count > 0)
        {
            throw new UsageException($"{Describe(result.Errors[0])} {PointToHelp()}");
        }

        foreach ((Symbol symbol, Flag flag) in flags)
        {
            if (result.GetResult(symbol) is { } given and (OptionResult { Implicit: false } or { Tokens.Count: > 0 }))
            {
                string[] words = [.. given.Tokens.Select(token => token.Value)];
                flag.Accept(words is [['-', '-', ..], ..]
                    ? throw new UsageException($"{flag.Name} needs a value. {PointToHelp()}")
                    : words);
            }
        }

        RefuseOverwriting();
    }

    // A long list would widen the help's whole first column.
    private static (string ValueName, string Help) ShowChoices(string[] words, string help) =>
        string.Join('|', words) is { Length: <= 16 } list
            ? (list, help)
            : ("KIND", $"{help} One of {string.Join(", ", words)}.");

    private static int IndexOfChoice(string flag, string text, string[] words)
    {
        int index = Array.FindIndex(words, word => word.Equals(text, StringComparison.OrdinalIgnoreCase));
        return index >= 0
            ? index
            : throw new UsageException($"{flag} must be one of {string.Join(", ", words)}, not '{text}'.");
    }

    private static string Describe(ParseError error) => error.SymbolResult switch
    {
        ArgumentResult { Parent: OptionResult parent, Tokens.Count: 0 } => $"{parent.Option.Name} needs a value.",
        OptionResult { Tokens.Count: 0 } option => $"{option.Option.Name} needs a value.",
        ArgumentResult { Tokens.Count: 0 } missing => $"{missing.Argument.Name} is missing.",
        _ => error.Message,
    };

    private Flag<string> Positional(string name, string help, ArgumentArity arity, string? absent)
    {
        Argument argument = arity.MaximumNumberOfValues > 1 ? new Argument<string[]>(name) : new Argument<string>(name);
        (argument.Description, argument.Arity) = (help, arity);
        syntax.Add(argument);
        Flag<string> flag = Bind(argument, new Flag<string>(name, absent!, words => string.Join(',', words)));
        inputs.Add(flag!);
        return flag;
    }

    private Flag<T> Bind<T>(Symbol symbol, Flag<T> flag)
    {
        flags.Add(symbol, flag);
        return flag;
    }

    // The parser would take an unknown flag for a positional argument.
    private void RefuseUnknownFlags(string[] args)
    {
        foreach (string word in args)
        {
            string name = word.Split('=')[0];
            if (word is ['-', '-', _, ..] && !syntax.Options.Any(option => option.Name == name))
            {
                string hint = Spelling.Suggest(name, syntax.Options.Select(option => option.Name));
                throw new UsageException($"there is no flag {name}.{hint} {PointToHelp()}");
            }
        }
    }

    private void RefuseOverwriting()
    {
        foreach (Flag<string?> output in outputs)
        {
            Predicate<Flag<string?>> clashes = other => other != output
                && output != updaters.GetValueOrDefault(other) && OutputPath.Same(output.Value, other.Value);
            if ((inputs.Find(clashes) ?? outputs.Find(clashes)) is { } other)
            {
                throw new UsageException($"{output.Name} and {other.Name} both name '{output.Value}'. Change one.");
            }
        }
    }

    private string PointToHelp() => $"See 'stepwell {syntax.Name} --help'.";
}
