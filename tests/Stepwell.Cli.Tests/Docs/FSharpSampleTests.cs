namespace Stepwell.Cli.Tests;

public class FSharpSampleTests
{
    [Fact]
    public void TheScriptRuns()
    {
        string script = Repository.File("samples/FSharp/pendulum.fsx");
        ToolResult result =
            Tool.Launch(Repository.Root, "dotnet", "fsi", $"--lib:{AppContext.BaseDirectory}", script).Finish();
        Assert.Equal(
            ["decay: 0.13534", "recorded: 0.13534"], result.Succeeded().Lines[..2].Select(line => line.Trim()));
        Assert.Contains("if(abs(angle) < 0.1 and 0 < speed, 1, 0)", result.Output);
    }
}
