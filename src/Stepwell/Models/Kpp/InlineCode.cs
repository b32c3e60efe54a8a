using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>The #INLINE blocks of a mechanism, and the Fortran modules beside it that they use.</summary>
internal sealed class InlineCode(string mainFile, ModelFiles files)
{
    private readonly List<Block> blocks = [];
    private readonly HashSet<string> modules = new(StringComparer.OrdinalIgnoreCase);
    private Language? preferred;

    public Dictionary<string, InlineRoutine> Routines { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>What runs once, before the first step: a list for each module and each kind of block.</summary>
    public List<List<InlineStep>> Start { get; } = [];

    /// <summary>What runs before every evaluation of the rates.</summary>
    public List<InlineStep> Update { get; } = [];

    public ModelFiles Files => files;

    /// <summary>Whether 1/2 is 0.</summary>
    public bool HasIntegers => preferred != Language.Matlab;

    /// <summary>The kinds of block, in the order in which they run.</summary>
    private static string[] Kinds => ["GLOBAL", "DECL", "DATA", "RATES", "UTIL", "RCONST_USE", "INIT", "RCONST"];

    public void Prefer(string language) => preferred = LanguageOf(language);

    public void Add(Fragment kind, Fragment text)
    {
        string[] parts = kind.Text.ToUpperInvariant().Split('_', 2);
        if (parts is not [var language, var purpose] || !Kinds.Contains(purpose)
            || LanguageOf(language) is not { } known)
        {
            throw kind.Error("Expected the kind of the block, such as F90_INIT, F90_RCONST or F90_RATES.");
        }

        blocks.Add(new Block(known, purpose, text));
    }

    /// <summary>
    /// Parses the blocks. Where one kind comes in several languages, they say the same, so one is read.
    /// </summary>
    public void Parse()
    {
        foreach (string kind in Kinds)
        {
            var candidates = blocks.FindAll(block => block.Kind == kind);
            Language? chosen = candidates.Exists(block => block.Language == preferred)
                ? preferred
                : candidates.Min(block => (Language?)block.Language);
            List<InlineStep> steps = kind == "RCONST" ? Update : [];
            foreach ((Language language, _, Fragment text) in candidates.Where(block => block.Language == chosen))
            {
                // Only Fortran's routines are read, and the bodies of others must not run as statements.
                if (language <= Language.F77 || kind is not ("RATES" or "UTIL"))
                {
                    steps.AddRange(new InlineParser(this, text, language).ReadAll());
                }
            }

            if (kind != "RCONST")
            {
                Start.Add(steps);
            }
        }
    }

    /// <summary>Reads a module if its source is at hand, as constants_mcm.f90 is beside an export of the MCM.</summary>
    public void Use(Fragment module)
    {
        string name = module.Word;
        if (modules.Add(name) && modules.Count <= Limits.IncludeDepth * Limits.IncludeDepth
            && FindFile(module.Place, name + ".f90", name + ".F90") is { } path)
        {
            var source = new SourceText(path, TextFile.Read(path));
            Start.Add(new InlineParser(this, new(new Place(source, 0), source.Text), Language.F90).ReadAll());
        }
    }

    /// <summary>The first file with one of the names, in the folders where KPP's users keep them.</summary>
    public string? FindFile(Place from, params string[] names)
    {
        string? home = Environment.GetEnvironmentVariable("KPP_HOME");
        string?[] folders =
        [
            Path.GetDirectoryName(from.Source!.File), Path.GetDirectoryName(mainFile), "",
            home is null ? null : Path.Combine(home, "models"),
        ];
        return folders.OfType<string>().SelectMany(_ => names, files.Find).FirstOrDefault(path => path is not null);
    }

    private static Language? LanguageOf(string name) => name.ToUpperInvariant() switch
    {
        "F90" or "F95" or "FORTRAN90" => Language.F90,
        "F77" or "F" or "FORTRAN77" or "FORTRAN" => Language.F77,
        "C" => Language.C,
        "MATLAB" => Language.Matlab,
        _ => null,
    };

    private sealed record Block(Language Language, string Kind, Fragment Text);
}
