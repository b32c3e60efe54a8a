using Stepwell.Text;

namespace Stepwell.Methods;

/// <summary>The named methods. Each table is an embedded method file, read when it is first asked for.</summary>
internal static class MethodCatalogue
{
    public static readonly string[] Names =
    [
        "auto", "radau", "bdf",
        "forward-euler", "heun", "ssprk3", "wicker-skamarock3", "rk4", "bs3", "dopri5", "tsit5", "vern7",
        "theta", "backward-euler", "crank-nicolson", "implicit-midpoint",
        "sdirk2", "trbdf2", "sdirk3", "crouzeix3", "dirk-wso3", "esdirk3", "sdirk4", "esdirk4", "esdirk5",
        "gauss4", "gauss6", "lobatto3c4", "radau3", "radau5", "radau9", "radau13",
        "rodas3", "rodas4", "rodas4p", "rodas5p", "rodas6p",
        "bdf1", "bdf2", "bdf3", "bdf4", "bdf5", "bdf6", "bdf7", "ab2", "ab3", "leapfrog",
        "imex-euler", "ars222", "ars343", "ark2", "ark3", "ark4", "ark5",
        "semi-implicit", "split-explicit", "mri-gark-erk33a",
    ];

    private static readonly Method?[] Loaded = new Method?[Names.Length];
    private static readonly object Gate = new();

    public static Method Find(string name)
    {
        int index = Array.FindIndex(Names, known => known.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (index < 0)
        {
            throw Unknown(name);
        }

        lock (Gate)
        {
            return Loaded[index] ??= Create(Names[index]);
        }
    }

    private static Method Create(string name) => name switch
    {
        "auto" => Method.Auto,
        "radau" => Method.Radau,
        "bdf" => Method.Bdf,
        "semi-implicit" => new SemiImplicitMethod(),
        "split-explicit" => Method.SplitExplicit,
        "theta" => Method.Theta(0.5),
        _ => MethodFile.LoadEmbedded(name),
    };

    private static ArgumentException Unknown(string name) =>
        new($"There is no method '{name}'."
            + Spelling.Suggest(name, Names, $" The methods are {string.Join(", ", Names)}."));
}
