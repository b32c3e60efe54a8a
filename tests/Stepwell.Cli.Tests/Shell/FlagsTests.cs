using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Tests;

public sealed class FlagsTests
{
    private enum Case
    {
        Wave,
        DensityCurrent,
    }

    public static TheoryData<string> CommandNames => [.. Program.Commands.Select(entry => entry.Name)];

    [Fact]
    public void ValuesReachTheCommand()
    {
        var json = Echo("echo --step 1.5D-3 --count 1e3 --at -1,−2.5 --case density-current --loud").Succeeded().Json;

        Assert.Equal("echo", json.GetProperty("model").GetString());
        Assert.Equal(1.5e-3, json.GetProperty("step").GetDouble());
        Assert.Equal(1000, json.GetProperty("count").GetInt32());
        Assert.Equal([-1, -2.5], json.GetProperty("at").EnumerateArray().Select(item => item.GetDouble()));
        Assert.Equal("DensityCurrent", json.GetProperty("case").GetString());
        Assert.True(json.GetProperty("loud").GetBoolean());
    }

    [Fact]
    public void FlagsThatAreNotGivenAreNull()
    {
        var json = Echo("@model").Succeeded().Json;

        Assert.Equal("@model", json.GetProperty("model").GetString());
        Assert.Null(json.GetProperty("step").GetString());
        Assert.False(json.GetProperty("loud").GetBoolean());
    }

    [Theory]
    [InlineData("m --step 1,5", "decimal mark is a point")]
    [InlineData("m --step 0", "--step must be positive")]
    [InlineData("m --step NaN", "finite number")]
    [InlineData("m --step 1e999", "finite number")]
    [InlineData("m --step", "--step needs a value")]
    [InlineData("m --step --loud", "--step needs a value")]
    [InlineData("m --step 1 --step 2", "given 2 times")]
    [InlineData("m --count 2.5", "whole number")]
    [InlineData("m --count 0", "--count must be at least 1")]
    [InlineData("m --at 1,,2", "finite number")]
    [InlineData("m --case jet", "one of wave, density-current")]
    [InlineData("--stpe 1", "Did you mean '--step'?")]
    [InlineData("--loud", "MODEL is missing")]
    [InlineData("m n", "'n'")]
    [InlineData("m --out no/such/folder.csv", "folder does not exist")]
    [InlineData("m --out rows.xlsx", "must end in .csv or .nc")]
    [InlineData("m --out .", "it is a folder")]
    [InlineData("m.csv --out ./m.csv", "--out and MODEL both name")]
    public void MistakesAreExplained(string line, string explanation) => Echo(line).Refused(explanation);

    [Fact]
    public void AMistypedCommandGetsAHint() => Tool.Run("modles").Refused("Did you mean 'models'?");

    [Theory]
    [MemberData(nameof(CommandNames))]
    public void EveryCommandHasHelpWithExamplesOfItsOwnFlags(string name)
    {
        string[] help = Tool.Run(name, "--help").Succeeded().Output.Split("Examples:");

        Assert.Contains($"stepwell {name}", help[1]);
        Assert.All(help[1].Split(' ', '\n').Where(word => word.StartsWith("--", StringComparison.Ordinal)),
            flag => Assert.Contains(flag, help[0]));
        Assert.Contains($"  {name} ", Tool.Run("--help").Succeeded().Output);
    }

    private static ToolResult Echo(string line) =>
        Tool.Run([new("echo", "Prints its flags.", flags => new EchoCommand(flags))], ["echo", .. line.Split(' ')]);

    private sealed class EchoCommand(Flags flags) : ICommand
    {
        private readonly Flag<string> model = flags.Argument("MODEL", "");
        private readonly Flag<double?> step = flags.Number("--step", "H", "", Bounds.Positive);
        private readonly Flag<int?> count = flags.Count("--count", "");
        private readonly Flag<double[]> at = flags.Numbers("--at", "T", "", Bounds.Any);
        private readonly Flag<Case?> choice = flags.Choice<Case>("--case", "");
        private readonly Flag<bool> loud = flags.Switch("--loud", "");
        private readonly Flag<string> outFile = flags.OutputFile("--out", "", ".csv", ".nc");

        public string[] Examples => [];

        public ExitCode Run(Terminal terminal)
        {
            terminal.PrintJson(json =>
            {
                json.Field("model", model.Value);
                json.Field("step", step.Value);
                json.Field("count", count.Value);
                json.Field("at", at.Value);
                json.Field("case", choice.Value?.ToString());
                json.Field("loud", loud.Value);
                json.Field("out", outFile.Value);
            });
            return ExitCode.Success;
        }
    }
}
