using Stepwell.Analysis;
using Stepwell.Climate;

namespace Stepwell.Cli.Tests.Files;

/// <summary>The readers beyond those of models and their data, which the library's tests damage.</summary>
public sealed class DamagedFileTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("sdirk2")]
    [InlineData("bdf3")]
    [InlineData("ars222")]
    [InlineData("rodas3")]
    [InlineData("mri-gark-erk33a")]
    public void MethodFiles(string name) => Mutations.LoadOrGetALocatedError(
        scratch["m.json"], path => Method.Load(path), MethodCoefficients.Of(Method.Named(name)).ToJson(), rounds: 400);

    [Fact]
    public void Scenarios() => Mutations.LoadOrGetALocatedError(
        scratch["s.json"],
        path => Scenario.Load(path),
        File.ReadAllText(Repository.File("models/global-atmosphere.json")));

    [Theory]
    [InlineData("year,ppm\n1960,317\n1961.5,318.2\n1990,354\n2020,414\n")]
    [InlineData("# monthly\n1958 3 1958.20 315.7 -1\n1958 4 1958.29 -99.99 -1\n1959 5 1959.37 317.5 -1\n")]
    public void RecordsOfCo2(string text) =>
        Mutations.LoadOrGetALocatedError(scratch["c.csv"], path => Co2Series.Load(path), text, rounds: 500);

    [Theory]
    [InlineData("22222222\n51155315\n55111555\n55514555\n33333333\n")]
    [InlineData("2 2 2 2 2 2 2 2\n5 1 1 5 5 3 1 5\n5 5 1 1 1 5 5 5\n5 5 5 1 4 5 5 8\n3 3 3 3 3 3 3 3\n")]
    public void Geographies(string text) =>
        Mutations.LoadOrGetALocatedError(scratch["g.dat"], path => Geography.Load(path), text, rounds: 500);

    [Fact]
    public void TablesOfMembers()
    {
        string model = scratch.Write("m.ivp", "param k = 1\nstate x = 1\nx' = -x/(1 + k^2)\ntime 0 to 1\n");
        foreach (string text in Mutations.Of("# members\nk,\"x\"\n1,2\n0.5,3e0\n2,-1\n", rounds: 150))
        {
            ToolResult result = Tool.Run("sweep", model, scratch.Write("members.csv", text), "--threads", "1");
            Assert.True(
                result.ExitCode == 0 || (result.ExitCode == 2 && result.Messages.Contains("members.csv")),
                $"{result.Messages}\n{text}");
        }
    }
}
