using Stepwell.Expressions;
using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>Turns model files and KPP mechanisms into symbolic models.</summary>
internal static class ModelLoader
{
    public static SymbolicModel Load(string path, ModelOptions? options = null)
    {
        // A confined model has its folder as the working directory, but its own neighbours are still beside it.
        bool isBare = options?.Files.Refusal is not null && Path.GetDirectoryName(path) == "";
        var source = new SourceText(isBare ? Path.Join(".", path) : path, TextFile.Read(path));
        return Path.GetExtension(path).ToUpperInvariant() is ".DEF" or ".KPP" or ".EQN"
            ? MechanismReader.Read(source, options)
            : Read(source, options);
    }

    /// <summary>Reads the text of a model file. Its data files are relative to the working directory.</summary>
    public static SymbolicModel Parse(string text, ModelOptions? options = null) =>
        Read(new SourceText("model", text), options);

    // That a param shapes the model shows only while reading it. The reading then starts again with that param fixed.
    private static SymbolicModel Read(SourceText source, ModelOptions? options)
    {
        List<Statement> statements = new StatementParser(source).ReadAll();
        var settings = new Settings(options);
        var budget = new Budget(source);
        while (true)
        {
            int fixedBefore = settings.Shaping.Count;
            try
            {
                if (new ModelFileReader(source, statements, settings, budget).Read() is { } model)
                {
                    return model;
                }
            }
            catch (InputException) when (settings.Shaping.Count > fixedBefore)
            {
                // If the mistake is real, it comes again.
            }
        }
    }
}
