using Stepwell.Analysis;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Commands;

/// <summary><c>stepwell methods</c>: the catalogue.</summary>
internal sealed class MethodsCommand(Flags flags) : ICommand
{
    private readonly Flag<bool> json = flags.Json();

    public string[] Examples => ["stepwell methods", "stepwell methods | grep L-stable"];

    public ExitCode Run(Terminal terminal)
    {
        (Method Method, MethodGuide Guide)[] entries = [.. Method.Catalogue.Select(m => (m, MethodGuide.For(m)))];
        if (json.Value)
        {
            terminal.PrintJson(json => json.Objects("methods", entries, entry =>
            {
                json.Field("name", entry.Method.Name);
                json.Field("family", entry.Guide.Family);
                json.Field("order", entry.Method.Order);
                json.Field("embeddedOrder", (entry.Method as TabulatedMethod)?.EmbeddedOrder);
                json.Field("stability", entry.Guide.Stability);
                json.Field("goodFor", entry.Guide.GoodFor);
                json.Field("source", entry.Method.Source);
            }));
            return ExitCode.Success;
        }

        var table = new Table("name", "family", "order", "stability", "good for");
        foreach ((Method method, MethodGuide guide) in entries)
        {
            table.Add(method.Name, guide.Family, method.Order, guide.Stability, guide.GoodFor);
        }

        terminal.Print(table);
        return ExitCode.Success;
    }
}
