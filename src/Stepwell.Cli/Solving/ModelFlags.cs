using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Text;

namespace Stepwell.Cli.Solving;

/// <summary>The flags that say what to solve: MODEL, <c>--set</c>, <c>--from</c> and <c>--to</c>.</summary>
internal sealed class ModelFlags(Flags flags, bool hasEnd = true)
{
    private readonly Flag<string> model = flags.Argument(
        "MODEL", "A model file (.ivp), a KPP mechanism (.def, .kpp), or a name from 'stepwell models'.");

    private readonly Flag<Dictionary<string, double>> settings = flags.Repeated(
        "--set", "NAME=VALUE", "Set a parameter or an initial value. You can repeat this flag.", [], ParseValues);

    private readonly Flag<double?> fromFlag =
        flags.Number("--from", "T", "The start time. Default: the one in the model.", Bounds.Any);
    private readonly Flag<double?> toFlag = hasEnd
        ? flags.Number("--to", "T", "The end time. Default: the one in the model.", Bounds.Any)
        : new("--to", null, _ => null);

    /// <summary>What titles and summaries call the model.</summary>
    public string Name => Path.GetFileNameWithoutExtension(model.Value);

    /// <summary>The values that were set, as lines for a checkpoint's identity.</summary>
    public IEnumerable<string> Identity => settings.Value.Select(pair => $"--set {pair.Key}={pair.Value}").Order();

    /// <summary>What <c>--from</c> and <c>--to</c> say.</summary>
    public (double? From, double? To) GivenInterval => (fromFlag.Value, toFlag.Value);

    public bool Sets(string name) => settings.Value.ContainsKey(name);

    /// <summary>Loads the file or, if there is none, the bundled model of that name.</summary>
    /// <param name="variableParameters">The params that may change after loading.</param>
    public OdeProblem Load(params string[] variableParameters) => Load(variableParameters, []);

    /// <summary>Loads with values besides those of <c>--set</c>. Null leaves all plain params variable.</summary>
    public OdeProblem Load(string[]? variableParameters, IEnumerable<KeyValuePair<string, double>> values)
    {
        string path = BundledModels.Resolve(model.Value);
        Dictionary<string, double> all = new(settings.Value);
        foreach ((string name, double value) in values)
        {
            all[name] = value;
        }

        var options = new ModelOptions { Values = all, VariableParameters = variableParameters };
        return File.Exists(path) ? OdeProblem.Load(path, options) : throw NoSuchModel(path);
    }

    /// <summary>The interval of the run. Where neither model nor flags end it, the last output time does.</summary>
    public (double From, double To) Interval(OdeProblem problem, IReadOnlyList<double>? outputTimes = null)
    {
        double from = Start(problem);
        double? stated = problem.Interval?.To is { } end && double.IsFinite(end) ? end : null;
        double to = toFlag.Value ?? stated ?? outputTimes?.MaxBy(time => Math.Abs(time - from))
            ?? throw new UsageException($"{model.Value} does not say when to stop. "
                + "Give --to T, or put a line such as 'time 0 to 10' into a model file.");
        return (from, to);
    }

    /// <summary>The interval of one period.</summary>
    public (double From, double To) Interval(OdeProblem problem, Flag<double?> period)
    {
        toFlag.Exclude(period, "exactly one period is written");
        return (Start(problem), Start(problem) + period.Value!.Value);
    }

    public double Start(OdeProblem problem) => fromFlag.Value ?? problem.Interval?.From ?? 0;

    public static Dictionary<string, double> ParseValues(string[] assignments)
    {
        Dictionary<string, double> values = [];
        foreach (string assignment in assignments)
        {
            if (assignment.Replace(" ", "", StringComparison.Ordinal).Split('=') is not [[_, ..] name, string value])
            {
                throw new UsageException($"--set needs one NAME=VALUE, such as k=0.5, not '{assignment}'.");
            }

            values[name] = Bounds.Any.Parse($"--set {name}", value);
        }

        return values;
    }

    private static UsageException NoSuchModel(string path)
    {
        if (Directory.Exists(path))
        {
            return new($"'{path}' is a folder. Name a model file.");
        }

        string folder = Path.GetDirectoryName(path) ?? "";
        IEnumerable<string> neighbours = Directory.Exists(Path.Join(folder, "."))
            ? Directory.EnumerateFiles(Path.Join(folder, ".")).Select(file => Path.Join(folder, Path.GetFileName(file)))
            : [];
        string hint = File.Exists(path + ".ivp")
            ? $" Did you mean '{path}.ivp'?"
            : Spelling.Suggest(path, neighbours.Concat(BundledModels.Names));
        return new($"there is no file '{path}'.{hint} 'stepwell models' lists the models that come with the tool.");
    }
}
