using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Foundation;

namespace Stepwell.Cli.Solving;

/// <summary>The flags that pick a method: <c>--method</c> and <c>--theta</c>.</summary>
internal sealed class MethodFlags(Flags flags, string byDefault, bool compares = false)
{
    private const string Help = "A name from 'stepwell methods', or a method file";

    private readonly Flag<string?> methodFlag = compares
        ? flags.Repeated<string?>(
            "--method", "NAME,...", $"{Help}. Give several to compare them. Default: {byDefault}.", null,
            words => string.Join(',', words))
        : flags.Text("--method", "NAME", $"{Help}. Default: {byDefault}.");

    private readonly Flag<double?> thetaFlag = flags.Number(
        "--theta", "X",
        "The implicit weight: 0 (forward Euler) to 1 (backward Euler) for theta, 0.5 to 1 for semi-implicit.",
        Bounds.Between(0, 1));

    /// <summary>What a method's name leaves unsaid, as lines for a checkpoint's identity.</summary>
    public string[] Identity =>
        thetaFlag.Value is { } theta ? [$"--theta {theta}"]
        : methodFlag.Value is { } file && IsFile(file) ? [$"method file {Checksum.Of(File.ReadAllBytes(file)):x8}"]
        : [];

    /// <summary>A method of the catalogue, or the one in a file.</summary>
    public static Method Find(string nameOrFile) =>
        IsFile(nameOrFile) ? Method.Load(nameOrFile) : Method.Named(nameOrFile);

    /// <summary>Null if neither flag is given.</summary>
    public Method? Chosen() => Choose(methodFlag.Value, thetaFlag.Value);

    /// <summary>
    /// Each method of a list, with the word that names it. <c>--theta</c> goes to those that have one.
    /// </summary>
    public (string Word, Method? Method)[] AllChosen()
    {
        if (methodFlag.Value is not { } list || !list.Contains(',') || File.Exists(list))
        {
            Method? only = Chosen();
            return [(only?.Name ?? byDefault, only)];
        }

        string[] words = list.Split(',', StringSplitOptions.TrimEntries);
        if (thetaFlag.IsGiven && !words.Any(HasTheta))
        {
            throw StrayTheta(list);
        }

        return Array.ConvertAll(words, word => (word, Choose(word, HasTheta(word) ? thetaFlag.Value : null)));

        static bool HasTheta(string word) => word is "theta" or "semi-implicit";
    }

    /// <summary>Refuses a command line that picks a method and has <paramref name="other"/>.</summary>
    public void Exclude(Flag other, string reason)
    {
        methodFlag.Exclude(other, reason);
        thetaFlag.Exclude(other, reason);
    }

    private static Method? Choose(string? nameOrFile, double? givenTheta) => (nameOrFile, givenTheta) switch
    {
        (null or "theta", { } theta) => Method.Theta(theta),
        ("semi-implicit", { } theta) => new SemiImplicitMethod(theta),
        (string name, not null) => throw StrayTheta(name),
        (string name, null) => Find(name),
        _ => null,
    };

    private static UsageException StrayTheta(string name) =>
        new($"--theta belongs to --method theta or semi-implicit, not to {name}.");

    private static bool IsFile(string method) =>
        OutputPath.HasExtension(method, ".json") || Path.GetFileName(method) != method
        || (Path.HasExtension(method) && File.Exists(method));
}
