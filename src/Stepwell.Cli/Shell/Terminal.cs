using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Stepwell.Cli.Files;

namespace Stepwell.Cli.Shell;

/// <summary>A command's surroundings: results go to standard output, remarks for people to standard error.</summary>
internal sealed class Terminal(Stream output, Stream messages) : IDisposable
{
    private const int WidthOffScreen = 110;

    private readonly CancellationTokenSource interruption = new();
    private PosixSignalRegistration[]? signals;
    private ProgressBar? bar;

    public bool OutputIsScreen { get; private init; }

    public bool MessagesAreScreen { get; private init; }

    public int Width => OutputIsScreen && Console.WindowWidth >= 40 ? Console.WindowWidth : WidthOffScreen;

    private bool OutputIsPipe { get; init; }

    private bool HearsSignals { get; init; }

    public static Terminal OfProcess() => new(StandardStream.OpenOutput(), StandardStream.OpenError())
    {
        OutputIsScreen = !Console.IsOutputRedirected,
        MessagesAreScreen = !Console.IsErrorRedirected,
        OutputIsPipe = !Console.IsErrorRedirected && StandardStream.OutputIsPipe(),
        HearsSignals = true,
    };

    /// <summary>
    /// From this call on, the first Ctrl-C or SIGTERM only cancels the token, so that the command can end in good
    /// order. A second one, like any before this call, ends the process at once.
    /// </summary>
    public CancellationToken CatchInterrupt()
    {
        if (HearsSignals)
        {
            signals ??=
            [
                PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal),
                PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal),
            ];
        }

        return interruption.Token;
    }

    /// <summary>Writes part of the command's result to standard output.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty)
        {
            return;
        }

        if (OutputIsScreen)
        {
            bar?.StepAside();
        }
        else if (OutputIsPipe)
        {
            // The pipe's reader may be writing to the screen, as a pager does.
            bar?.Dispose();
        }

        output.Write(bytes);
    }

    /// <summary>Writes a line of the command's result to standard output.</summary>
    public void Print(string line = "") => Write(Encoding.UTF8.GetBytes(line + "\n"));

    public void Print(Table table) => Print(table.Render(OutputIsScreen ? Width : null));

    /// <summary>Prints one JSON object, whose fields <paramref name="writeFields"/> writes.</summary>
    public void PrintJson(Action<Utf8JsonWriter> writeFields) => Write(Json.Object(writeFields));

    /// <summary>Writes a remark to standard error.</summary>
    public void Tell(string line)
    {
        bar?.StepAside();
        try
        {
            messages.Write(Encoding.UTF8.GetBytes(line + "\n"));
        }
        catch (IOException)
        {
            // With standard error gone there is nobody left to tell, and the work is still worth finishing.
        }
    }

    public void Warn(string line) => Tell("warning: " + line);

    public void Error(string line) => Tell("error: " + line);

    /// <summary>A bar that appears on a screen once the work has taken a while, and gives way to other text.</summary>
    public ProgressBar StartProgress(string label) => bar = new(label, isVisible: MessagesAreScreen);

    public void Dispose()
    {
        Array.ForEach(signals ?? [], signal => signal.Dispose());
        interruption.Dispose();
    }

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = !interruption.IsCancellationRequested;
        if (MessagesAreScreen)
        {
            // Ends the line on which the terminal has echoed ^C.
            Tell("");
        }

        interruption.Cancel();
    }
}
