using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Foundation;

namespace Stepwell.Cli.Solving;

/// <summary>The flags that pick a method: <c>--method</c> and <c>--theta</c>.</summary>
internal sealed class MethodFlags(Flags flags, string byDefault)
{
    private readonly Flag<string?> methodFlag = flags.Text(
        "--method", "NAME", $"A name from 'stepwell methods', or a method file. Default: {byDefault}.");

    private readonly Flag<double?> thetaFlag = flags.Number(
        "--theta", "X",
        "For theta: 0 is forward Euler, 1 backward Euler. For semi-implicit: the off-centring, from 0.5.",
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
    public Method? Chosen() => (methodFlag.Value, thetaFlag.Value) switch
    {
        (null or "theta", { } theta) => Method.Theta(theta),
        ("semi-implicit", { } theta) => new SemiImplicitMethod(theta),
        (string name, not null) =>
            throw new UsageException($"--theta belongs to --method theta or semi-implicit, not to {name}."),
        (string name, null) => Find(name),
        _ => null,
    };

    /// <summary>Refuses a command line that picks a method and has <paramref name="other"/>.</summary>
    public void Exclude(Flag other, string reason)
    {
        methodFlag.Exclude(other, reason);
        thetaFlag.Exclude(other, reason);
    }

    private static bool IsFile(string method) =>
        OutputPath.HasExtension(method, ".json") || Path.GetFileName(method) != method
        || (Path.HasExtension(method) && File.Exists(method));
}
