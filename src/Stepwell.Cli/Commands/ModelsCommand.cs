using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Text;

namespace Stepwell.Cli.Commands;

/// <summary><c>stepwell models</c>: the bundled models.</summary>
internal sealed class ModelsCommand(Flags flags) : ICommand
{
    private readonly Flag<string?> modelName = flags.OptionalArgument("NAME", "The model to print.");

    public string[] Examples => ["stepwell models", "stepwell models robertson > mine.ivp"];

    public ExitCode Run(Terminal terminal)
    {
        if (modelName.Value is { } name)
        {
            terminal.Write(File.ReadAllBytes(BundledModels.Find(name) ?? throw NoSuchModel(name)));
            return ExitCode.Success;
        }

        var table = new Table("name", "what it is");
        foreach (string model in BundledModels.Names)
        {
            table.Add(model, OpeningComment(BundledModels.Find(model)!));
        }

        terminal.Print(table);
        terminal.Tell($"\nThese files, and the data that they read, are in {BundledModels.Folder}");
        return ExitCode.Success;
    }

    private static string OpeningComment(string path) => File.ReadLines(path).First().TrimStart('#', '/').Trim();

    private static UsageException NoSuchModel(string name) =>
        new($"there is no model '{name}'.{Spelling.Suggest(name, BundledModels.Names)} 'stepwell models' lists them.");
}
