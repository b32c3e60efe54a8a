using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Tests;

/// <summary>Runs the <c>stepwell</c> tool.</summary>
internal static class Tool
{
    public static string Assembly { get; } = typeof(Program).Assembly.Location;

    /// <summary>Runs it inside the test process, which is quick. Paths must be absolute.</summary>
    public static ToolResult Run(params string[] args) => Run(Program.Commands, args);

    public static ToolResult Run(CommandEntry[] commands, params string[] args)
    {
        MemoryStream output = new(), messages = new();
        using var terminal = new Terminal(output, messages);
        ExitCode code = Dispatcher.Run(commands, args, terminal);
        return new((int)code, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(messages.ToArray()));
    }

    /// <summary>Starts it as a process of its own, for tests of signals, pipes and the working folder.</summary>
    public static Process Start(string folder, params string[] args) => Launch(folder, "dotnet", [Assembly, .. args]);

    public static Process Launch(string folder, string program, params string[] args) =>
        Process.Start(new ProcessStartInfo(program, args)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        });

    /// <summary>Waits for a process to end, and collects what it wrote.</summary>
    public static ToolResult Finish(this Process process)
    {
        using (process)
        {
            Task<string> output = process.StandardOutput.ReadToEndAsync();
            Task<string> messages = process.StandardError.ReadToEndAsync();
            if (!process.WaitForExit(TimeSpan.FromMinutes(5)))
            {
                process.Kill(entireProcessTree: true);
                Assert.Fail($"{string.Join(' ', process.StartInfo.ArgumentList)} hangs.");
            }

            return new(process.ExitCode, output.Result, messages.Result);
        }
    }

    /// <summary>Runs NetCDF's own reader. Skips the calling test where it is not installed.</summary>
    public static string NcDump(params string[] args)
    {
        string[] folders = Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator);
        Assert.SkipUnless(folders.Any(folder => File.Exists(Path.Combine(folder, "ncdump"))), "needs ncdump");
        return Launch(".", "ncdump", args).Finish().Succeeded().Output;
    }
}

internal sealed record ToolResult(int ExitCode, string Output, string Messages)
{
    public JsonElement Json => JsonDocument.Parse(Output).RootElement;

    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The numbers of CSV output, without its header.</summary>
    public double[][] Rows =>
        [.. Lines.Skip(1).Select(line => Array.ConvertAll(line.Split(','), ParseNumber))];

    public ToolResult Succeeded()
    {
        Assert.True(ExitCode == 0, $"exit status {ExitCode}: {Messages}");
        return this;
    }

    /// <summary>Asserts exit status 2, no data, and a message that holds each of the phrases.</summary>
    public void Refused(params string[] phrases)
    {
        Assert.True(ExitCode == 2, $"exit status {ExitCode}: {Messages}");
        Assert.Empty(Output);
        Assert.All(phrases, phrase => Assert.True(Messages.Contains(phrase), $"no '{phrase}' in: {Messages}"));
    }

    private static double ParseNumber(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);
}
