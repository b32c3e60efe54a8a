using System.CommandLine;
using System.CommandLine.Help;
using System.Reflection;
using Stepwell.Text;

namespace Stepwell.Cli.Shell;

/// <summary>Finds the command that was asked for, runs it, and turns what it throws into a message.</summary>
internal static class Dispatcher
{
    public static ExitCode Run(CommandEntry[] commands, string[] args, Terminal terminal)
    {
        try
        {
            return Dispatch(commands, args, terminal);
        }
        catch (ClosedPipeException)
        {
            return ExitCode.Success;
        }
        catch (Exception exception)
        {
            (ExitCode code, string message) = Explain(exception);
            terminal.Error(message);
            return code;
        }
    }

    private static ExitCode Dispatch(CommandEntry[] commands, string[] args, Terminal terminal)
    {
        switch (args)
        {
            case []:
                terminal.Tell(Overview(commands));
                return ExitCode.BadInput;
            case ["--help" or "-h" or "-?" or "help"]:
                terminal.Print(Overview(commands));
                return ExitCode.Success;
            case ["--version"]:
                terminal.Print(Version());
                return ExitCode.Success;
            case ["help" or "--help" or "-h", string name]:
                return Invoke(Find(commands, name), ["--help"], terminal);
            default:
                return Invoke(Find(commands, args[0]), args[1..], terminal);
        }
    }

    private static CommandEntry Find(CommandEntry[] commands, string name) =>
        Array.Find(commands, entry => entry.Name == name) ?? throw new UsageException(
            $"there is no command '{name}'.{Spelling.Suggest(name, commands.Select(entry => entry.Name))} "
            + "'stepwell --help' lists the commands.");

    private static ExitCode Invoke(CommandEntry entry, string[] args, Terminal terminal)
    {
        var flags = new Flags(new Command(entry.Name, entry.Summary));
        ICommand command = entry.Create(flags);
        if (Array.Exists(args, argument => argument is "--help" or "-h" or "-?"))
        {
            terminal.Print(Help(flags.Syntax, command.Examples, terminal.Width));
            return ExitCode.Success;
        }

        flags.Parse(args);
        return command.Run(terminal);
    }

    private static (ExitCode Code, string Message) Explain(Exception exception) => exception switch
    {
        AggregateException { InnerException: { } inner } => Explain(inner),
        UsageException or InputException or InvalidDataException => (ExitCode.BadInput, exception.Message),
        FileNotFoundException or DirectoryNotFoundException or UnauthorizedAccessException =>
            (ExitCode.BadInput, exception.Message),
        ArgumentException bad =>
            (ExitCode.BadInput, bad.Message.Replace($" (Parameter '{bad.ParamName}')", "", StringComparison.Ordinal)),
        OperationCanceledException => (ExitCode.Failed, "interrupted."),
        IOException or SolveException => (ExitCode.Failed, exception.Message),
        OutOfMemoryException => (ExitCode.Failed, "out of memory. Try a smaller model or grid."),
        _ when Environment.GetEnvironmentVariable("STEPWELL_TRACE") is not null =>
            (ExitCode.Failed, exception.ToString()),
        _ => (ExitCode.Failed, $"{exception.Message} This is a fault in Stepwell ({exception.GetType().Name}); "
            + "set STEPWELL_TRACE=1 to see where."),
    };

    private static string Overview(CommandEntry[] commands)
    {
        int width = commands.Aggregate(0, (widest, entry) => Math.Max(widest, entry.Name.Length));
        return $"""
            Stepwell: time integration for stiff systems.

            Usage:
              stepwell COMMAND [options]

            Commands:
            {string.Join('\n', commands.Select(entry => $"  {entry.Name.PadRight(width)}  {entry.Summary}"))}

            Examples:
              stepwell solve robertson --plot robertson.png
              stepwell solve --help
            """;
    }

    private static string Help(Command syntax, string[] examples, int width)
    {
        syntax.Add(new HelpOption { Action = new HelpAction { MaxWidth = width } });
        using var text = new StringWriter();
        new Command("stepwell") { syntax }
            .Parse([syntax.Name, "--help"])
            .Invoke(new InvocationConfiguration { Output = text, ProcessTerminationTimeout = null });
        return $"{text.ToString().TrimEnd()}\n\nExamples:\n  {string.Join("\n  ", examples)}";
    }

    private static string Version() =>
        typeof(Dispatcher).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
}
