namespace Stepwell.Cli.Shell;

/// <summary>
/// A command of the tool. Its constructor declares its flags; by the time it runs, they hold checked values.
/// </summary>
internal interface ICommand
{
    /// <summary>Whole command lines, shown at the end of the help.</summary>
    string[] Examples { get; }

    ExitCode Run(Terminal terminal);
}

/// <summary>What the tool knows of a command without building it.</summary>
internal sealed record CommandEntry(string Name, string Summary, Func<Flags, ICommand> Create);

internal enum ExitCode
{
    Success = 0,

    /// <summary>The work began, and failed or was interrupted.</summary>
    Failed = 1,

    /// <summary>The command line or an input file is at fault.</summary>
    BadInput = 2,
}

/// <summary>A mistake on the command line. The message says what is wrong and how to mend it.</summary>
internal sealed class UsageException(string message) : Exception(message);
