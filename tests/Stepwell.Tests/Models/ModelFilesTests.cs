using Stepwell.Tests.Text;

namespace Stepwell.Tests.Models;

/// <summary>All files are in the test's own folder, of which the models may read the part called "open".</summary>
public sealed class ModelFilesTests : IDisposable
{
    private const string Secret = "hidden";
    private const string Species = "#DEFVAR\nA = IGNORE; B = IGNORE;\n";

    private readonly ScratchFolder scratch = new();
    private readonly string open, top;

    public ModelFilesTests()
    {
        open = Path.GetDirectoryName(scratch.Write("open/rate.csv", "t,v\n0,2\n1,2\n"));
        top = Path.GetDirectoryName(scratch.Write("private.csv", $"{Secret}\n{Secret}\n"));
        scratch.Write("open-too/private.csv", $"{Secret}\n{Secret}\n");
        scratch.Write("open/deep/other.csv", "t,v\n0,2\n1,2\n");
    }

    private ModelOptions Confined => new() { Files = ModelFiles.Within(open) };

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("rate.csv")]
    [InlineData("deep/other.csv")]
    [InlineData("deep/../rate.csv")]
    [InlineData("TOP/open/rate.csv")]
    public void AFileInTheFolderIsRead(string path)
    {
        Assert.Equal(2, OdeProblem.Parse(Reading(path), Confined).Solve(0, 1).Final[0], 1e-9);
        Assert.Contains("may not read files", Refusal(path, new() { Files = ModelFiles.None }));
    }

    [Theory]
    [InlineData("../private.csv")]
    [InlineData("..\\private.csv")]
    [InlineData("deep/../../private.csv")]
    [InlineData("../open-too/private.csv")]
    [InlineData("TOP/private.csv")]
    [InlineData("TOP/open/../private.csv")]
    [InlineData("..")]
    [InlineData("")]
    public void AFileOutsideIsRefusedJustAsOneThatIsMissing(string path)
    {
        string whileThere = Refusal(path, Confined);
        File.Delete(Path.Join(top, "private.csv"));
        File.Delete(Path.Join(top, "open-too/private.csv"));

        Assert.Contains("folder that this model may read", whileThere);
        Assert.Equal(Refusal(path, Confined), whileThere);
    }

    [Fact]
    public void ByDefaultAnyFileIsRead() =>
        Assert.Equal(2, OdeProblem.Parse(Reading("TOP/open/rate.csv")).Solve(0, 1).Final[0], 1e-9);

    [Fact]
    public void LinksAreFollowedOnlyWithinTheFolder()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs the right to make symbolic links");
        (string Name, string Target)[] links =
        [
            ("inner", "deep"), ("deep/up.csv", "../rate.csv"), ("file.csv", "../private.csv"), ("folder", top),
            ("chain.csv", "file.csv"), ("circle.csv", "circle.csv"), ("deep/self", ".."), ("dangling.csv", "../none"),
        ];
        Array.ForEach(links, link => File.CreateSymbolicLink(Path.Join(open, link.Name), link.Target));
        string alias = Directory.CreateSymbolicLink(Path.Join(top, "alias"), open).FullName;

        Assert.Equal(1, OdeProblem.Parse(Reading("inner/up.csv"), Confined).Size);
        Assert.Equal(1, OdeProblem.Parse(Reading("rate.csv"), new() { Files = ModelFiles.Within(alias) }).Size);
        Assert.All(
            [
                "file.csv", "folder/private.csv", "chain.csv", "circle.csv", "dangling.csv", "inner/self/file.csv",
                "deep/self/../private.csv",
            ],
            path => Assert.Contains("folder that this model may read", Refusal(path, Confined)));
    }

    [Fact]
    public void ALoadedModelReadsBesideItselfOnlyWithinTheFolder()
    {
        Assert.Equal(1, OdeProblem.Load(scratch.Write("open/deep/m.ivp", Reading("other.csv")), Confined).Size);
        string outside = scratch.Write("m.ivp", Reading("private.csv"));

        Assert.Contains("may read", Assert.Throws<InputException>(() => OdeProblem.Load(outside, Confined)).Message);
    }

    [Theory]
    [InlineData("#INCLUDE NAME.spc", "spc")]
    [InlineData("#MODEL NAME", "def")]
    public void TheIncludesOfAMechanismAreConfined(string command, string extension)
    {
        scratch.Write($"open/near.{extension}", Species);
        scratch.Write($"far.{extension}", Species);
        scratch.Write($"open/relay.{extension}", $"#INCLUDE ../far.{extension}\n");
        OdeProblem Load(string name, ModelOptions options) => OdeProblem.Load(
            scratch.Write("open/main.kpp", $"{command.Replace("NAME", name)}\n#EQUATIONS\nA = B : 1;\n"), options);

        Assert.Equal(2, Load("near", Confined).Size);
        Assert.All(["../far", Path.Join(top, "far"), "relay"], name =>
        {
            Assert.Equal(2, Load(name, null).Size);
            Assert.Contains("may read", Assert.Throws<InputException>(() => Load(name, Confined)).Message);
        });
        Assert.Throws<InputException>(() => Load("near", new() { Files = ModelFiles.None }));
    }

    [Fact]
    public void AFortranModuleIsConfined()
    {
        scratch.Write("rates.f90", "MODULE rates\nREAL(dp), PARAMETER :: K1 = 3.0\nEND MODULE rates\n");
        string main = scratch.Write(
            "main.kpp", $"{Species}#INLINE F90_RCONST\nUSE rates\n#ENDINLINE\n#EQUATIONS\nA = B : K1;\n");

        Assert.Equal(-3, OdeProblem.Load(main).Evaluate(0, [1, 0])[0]);
        Assert.Contains("K1", Assert.Throws<InputException>(() => OdeProblem.Load(main, Confined)).Message);
    }

    [Fact]
    public void AMissingFolderIsTheHostsMistake() =>
        Assert.Throws<DirectoryNotFoundException>(() => ModelFiles.Within(Path.Join(top, "none")));

    private string Reading(string path) => $"data v = \"{path.Replace("TOP", top)}\"\nstate x = 0\nx' = v(t)\n";

    private string Refusal(string path, ModelOptions options)
    {
        string message = Assert.Throws<InputException>(() => OdeProblem.Parse(Reading(path), options)).Message;
        Assert.DoesNotContain(Secret, message);
        return message;
    }
}
