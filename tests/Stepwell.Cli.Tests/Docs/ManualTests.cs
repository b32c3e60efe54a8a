using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;

namespace Stepwell.Cli.Tests;

/// <summary>
/// Follows each page of the manual from top to bottom in a folder that holds only <c>models/</c>: runs the
/// <c>csharp</c> blocks as programs, and the <c>stepwell</c> lines of the <c>sh</c> blocks.
/// </summary>
public sealed partial class ManualTests : IDisposable
{
    internal const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    private static readonly string[] Assemblies =
        ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator);

    private static readonly Lazy<MetadataReference[]> References = new(() =>
    [
        .. Assemblies.Where(path => ForUsers().IsMatch(Path.GetFileName(path)))
            .Select(path => MetadataReference.CreateFromFile(path)),
    ]);

    private readonly Scratch scratch = new();

    public static TheoryData<string> Pages => [.. Manual.Pages];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Pages))]
    public void ExamplesRun(string page)
    {
        Directory.CreateDirectory(scratch["models"]);
        foreach (FileInfo model in new DirectoryInfo(Repository.File("models")).EnumerateFiles())
        {
            model.CopyTo(scratch[$"models/{model.Name}"]);
        }

        foreach (Manual.Block block in Manual.Blocks(page))
        {
            if (block.FileName != "")
            {
                scratch.Write(block.FileName, block.Text);
            }

            foreach ((string what, ToolResult result) in Run(block))
            {
                Assert.True(result.ExitCode == 0, $"{page}, line {block.Line}: {what} fails: {result.Messages}");
            }
        }
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void LinksLeadSomewhere(string page) =>
        Assert.All(Manual.Links(page), link => Assert.True(Path.Exists(Repository.File(link)), $"no {link}"));

    [GeneratedRegex(@"^(System\..*|System|netstandard|MathNet\.Numerics|Stepwell(\.(Analysis|Climate|Mpi))?)\.dll$")]
    private static partial Regex ForUsers();

    [GeneratedRegex("""(?:"[^"]*"|'[^']*'|[^\s"'])+""")]
    private static partial Regex ShellWord();

    private IEnumerable<(string What, ToolResult Result)> Run(Manual.Block block) => block.Language switch
    {
        "csharp" => [("the program", RunProgram(block.Text))],
        "sh" => block.Text.Replace("\\\n", " ").Split('\n')
            .Where(line => line.StartsWith("stepwell ", StringComparison.Ordinal))
            .Select(line => (line, RunCommand(line))),
        _ => [],
    };

    /// <summary>Runs a line up to its comment or pipe. Output that the line sends to a file goes there.</summary>
    private ToolResult RunCommand(string line)
    {
        string[] words = [.. ShellWord().Matches(line).Select(word => word.Value)];
        string[] args = [.. words.Skip(1).TakeWhile(word => word[0] is not ('#' or '|' or '>'))];
        ToolResult result = Tool.Start(scratch.Folder, [.. args.Select(Unquote)]).Finish();
        if (words[(1 + args.Length)..] is [">", string file, ..] && !Path.IsPathRooted(file))
        {
            scratch.Write(file, result.Output);
        }

        return result;

        static string Unquote(string word) => Regex.Replace(word, "\"([^\"]*)\"|'([^']*)'", "$1$2");
    }

    private ToolResult RunProgram(string source)
    {
        string program = scratch["program/Example.dll"];
        Directory.CreateDirectory(scratch["program"]);
        EmitResult compiled = CSharpCompilation.Create(
            "Example",
            [CSharpSyntaxTree.ParseText(source), CSharpSyntaxTree.ParseText(ImplicitUsings)],
            References.Value,
            new CSharpCompilationOptions(OutputKind.ConsoleApplication, optimizationLevel: OptimizationLevel.Release)
                .WithNullableContextOptions(NullableContextOptions.Enable)).Emit(program);
        if (!compiled.Success)
        {
            var errors = compiled.Diagnostics.Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error);
            return new(1, "", string.Join('\n', errors));
        }

        foreach (string library in Assemblies.Where(IsOurs))
        {
            File.Copy(library, scratch[$"program/{Path.GetFileName(library)}"], overwrite: true);
        }

        string settings = Path.ChangeExtension(Tool.Assembly, "runtimeconfig.json");
        return Tool.Launch(scratch.Folder, "dotnet", "exec", "--runtimeconfig", settings, program).Finish();

        static bool IsOurs(string path) => path.StartsWith(AppContext.BaseDirectory, StringComparison.Ordinal)
            && ForUsers().IsMatch(Path.GetFileName(path));
    }
}
