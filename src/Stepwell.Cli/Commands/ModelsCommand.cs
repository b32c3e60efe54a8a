using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Text;

namespace Stepwell.Cli.Commands;

/// <summary><c>stepwell models</c>: the bundled models.</summary>
internal sealed class ModelsCommand(Flags flags) : ICommand
{
    private readonly Flag<string?> _name = flags.OptionalArgument("NAME", "The model to print.");

    public string[] Examples => ["stepwell models", "stepwell models robertson > mine.ivp"];

    public ExitCode Run(Terminal terminal)
    {
        if (_name.Value is { } name)
        {
            terminal.Print(BundledModels.Read(name)?.TrimEnd() ?? throw new UsageException(
                $"there is no model '{name}'.{Spelling.Suggest(name, BundledModels.Names)} 'stepwell models' lists them."));
            return ExitCode.Success;
        }

        var table = new Table("name", "what it is");
        foreach (string model in BundledModels.Names)
        {
            table.Add(model, OpeningComment(BundledModels.Read(model)!));
        }

        terminal.Print(table);
        return ExitCode.Success;
    }

    private static string OpeningComment(string text) => text.Split('\n')[0].TrimStart('#', '/').Trim();
}
