using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Stepwell.Cli.Tests;

/// <summary>Holds the library to what docs/architecture.md says of its folders.</summary>
public partial class ArchitectureTests
{
    private static readonly string Library = Repository.File("src/Stepwell");

    [Fact]
    public void AFolderRefersOnlyToThoseAboveItInTheTable()
    {
        SyntaxTree[] sources = Sources();
        Dictionary<string, int> rows = RowsOfFolders();

        Assert.Empty(sources.Select(FolderOf).Distinct().Except(rows.Keys));
        string[] wrong = WrongReferences(sources, rows);
        Assert.True(wrong.Length == 0, string.Join('\n', wrong));
    }

    [Fact]
    public void AReferenceDownTheTableIsSeenWithinOneNamespaceAndOnePartialType()
    {
        SyntaxTree[] sources =
        [
            Parse("Upper/A.cs", "partial class A { int F() => Late() + B.Value; }"),
            Parse("Lower/B.cs", "partial class A { int Late() => F(); } class B { public const int Value = 1; }"),
        ];

        Assert.Equal(
            ["Upper/A.cs uses A.Late() of Lower", "Upper/A.cs uses B of Lower", "Upper/A.cs uses B.Value of Lower"],
            WrongReferences(sources, new() { ["Upper"] = 0, ["Lower"] = 1 }));
    }

    [Fact]
    public void PointersStayInTheLowestFolders()
    {
        string[] allowed = ["Foundation", "LinearAlgebra", "Kernels"];
        SyntaxTree[] withPointers = Array.FindAll(
            Sources(), file => file.GetRoot().DescendantTokens().Any(token => token.IsKind(SyntaxKind.UnsafeKeyword)));

        Assert.NotEmpty(withPointers);
        Assert.Empty(withPointers.ExceptBy(allowed, FolderOf).Select(file => file.FilePath));
    }

    [GeneratedRegex(@"`(\w+)`")]
    private static partial Regex Name();

    /// <summary>Folders in one row may not refer to each other.</summary>
    private static Dictionary<string, int> RowsOfFolders() => File.ReadLines(Repository.File("docs/architecture.md"))
        .SkipWhile(line => !line.StartsWith("| Folder |", StringComparison.Ordinal))
        .TakeWhile(line => line.StartsWith('|'))
        .SelectMany((line, row) => Name().Matches(line.Split('|')[1]).Select(name => (name.Groups[1].Value, row)))
        .ToDictionary();

    private static SyntaxTree[] Sources() =>
    [
        .. Directory.EnumerateFiles(Library, "*.cs", SearchOption.AllDirectories)
            .Select(path => Parse(Path.GetRelativePath(Library, path).Replace('\\', '/'), File.ReadAllText(path))),
    ];

    private static SyntaxTree Parse(string path, string text) => CSharpSyntaxTree.ParseText(text, path: path);

    private static string FolderOf(SyntaxTree file) => file.FilePath.Split('/')[0];

    /// <summary>A partial type is in reach if any of its parts is. Each member is where it is declared.</summary>
    private static string[] WrongReferences(SyntaxTree[] sources, Dictionary<string, int> rows)
    {
        IEnumerable<MetadataReference> framework = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES"))
            .Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path).StartsWith("System.", StringComparison.Ordinal))
            .Select(path => MetadataReference.CreateFromFile(path));
        var compilation = CSharpCompilation.Create(
            "Library", [.. sources, Parse("", ManualTests.ImplicitUsings)], framework,
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true));

        // A name that does not bind would refer to nothing, and pass.
        Assert.DoesNotContain(
            compilation.GetDeclarationDiagnostics(), found => found.Severity == DiagnosticSeverity.Error);

        IEnumerable<string> wrong =
            from file in sources
            let folder = FolderOf(file)
            from symbol in SymbolsUsedIn(file, compilation.GetSemanticModel(file))
            let homes = symbol.Locations.Where(at => at.IsInSource).Select(at => FolderOf(at.SourceTree)).ToArray()
            where homes.Length > 0 && !homes.Any(home => home == folder || rows[home] < rows[folder])
            select $"{file.FilePath} uses {symbol} of {homes[0]}";
        return [.. wrong.Distinct().Order(StringComparer.Ordinal)];
    }

    private static IEnumerable<ISymbol> SymbolsUsedIn(SyntaxTree file, SemanticModel model) =>
        file.GetRoot().DescendantNodes()
            .Where(node => node is SimpleNameSyntax or BaseObjectCreationExpressionSyntax)
            .Select(node => model.GetSymbolInfo(node).Symbol?.OriginalDefinition)
            .Where(symbol => symbol is not (null or INamespaceSymbol));
}
