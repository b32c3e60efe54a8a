namespace Stepwell.Cli.Tests;

/// <summary>Resumes the files that <c>write-fixtures.sh</c> wrote with earlier builds.</summary>
public sealed class StoredCheckpointTests : IDisposable
{
    private readonly Scratch scratch = new();

    public static TheoryData<int> Formats => [1, 2];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Formats))]
    public void ASolveCompletesItsFileOfRows(int format)
    {
        string file = Copy(format, "solve.csv");

        ToolResult result = Resume(format, "solve", [.. Dosing(Fixture("dosing.ivp")), "--out", file]).Succeeded();

        Assert.StartsWith(File.ReadAllText(Fixture($"format-{format}/solve.csv")), File.ReadAllText(file));
        double[][] rows = (result with { Output = File.ReadAllText(file) }).Rows;
        Assert.Equal(Enumerable.Range(0, 21).Select(k => k / 4.0), rows.Select(row => row[0]));
        Assert.All(rows, row => Assert.Equal(2 * X(row[0]), row[2], 1e-5));
        Assert.Equal(2, rows[^1][3]);

        static double X(double t) => Math.Exp(-t / 2) + (t >= 3 ? Math.Exp(-(t - 3) / 2) : 0);
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void APeriodicSearchFindsItsCycle(int format)
    {
        string[] command = ["solve", Fixture("logistic.ivp"), "--periodic", "1", "--every", "0.125"];

        ToolResult rest = Resume(format, "periodic", command).Succeeded();

        double[][] rows = (rest with { Output = "t,u\n" + rest.Output }).Rows;
        Assert.Equal(9, rows.Length);
        Assert.All(rows, row => Assert.Equal(1 / Reciprocal(2 * Math.PI * row[0]), row[1], 1e-5));

        // 1/u obeys a linear equation.
        static double Reciprocal(double phase) => 1 +
            (0.04 * ((0.05 * Math.Cos(phase)) + (2 * Math.PI * Math.Sin(phase))) / (0.0025 + (4 * Math.PI * Math.PI)));
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void AnEnergyBalanceEndsAsOneThatNeverStopped(int format)
    {
        string[] command = ["ebm", "--geography", Fixture("world.txt"), "--steps-per-year", "6", "--search", "spin-up"];

        AssertSameEnd(format, "ebm", command, "annualMean", "seasonalRange", "yearsIntegrated");
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void AFlowEndsAsOneThatNeverStopped(int format)
    {
        const string Water = "shallow-water --case wave --dx 1250e3 --step 10 --to 1e5";
        const string Air = "atmosphere --case gravity-wave --dx 30e3 --dz 2500 --step 0.5 --to 3000";

        AssertSameEnd(format, "shallow-water", Water.Split(' '), "steps", "error");
        AssertSameEnd(format, "atmosphere", Air.Split(' '), "steps", "thetaMin", "thetaMax");
    }

    [Fact]
    public void AnEditedModelIsRefused()
    {
        string edited = scratch.Write("dosing.ivp", File.ReadAllText(Fixture("dosing.ivp")).Replace("2*x", "3*x"));

        Resume(2, "solve", Dosing(edited)).Refused("other equations");
        Resume(1, "solve", Dosing(edited)).Refused("other equations");
    }

    private static string Fixture(string name) => Repository.File($"tests/Stepwell.Cli.Tests/Checkpoints/{name}");

    private static string[] Dosing(string model) =>
        ["solve", model, "--set", "k=0.5", "--method", "bdf", "--every", "0.25"];

    private void AssertSameEnd(int format, string name, string[] command, params string[] fields)
    {
        ToolResult unbroken = Tool.Run([.. command, "--json"]).Succeeded();
        ToolResult resumed = Resume(format, name, [.. command, "--json"]).Succeeded();
        foreach (string field in fields)
        {
            double expected = unbroken.Json.GetProperty(field).GetDouble();
            Assert.Equal(expected, resumed.Json.GetProperty(field).GetDouble(), 1e-7 * Math.Abs(expected));
        }
    }

    private ToolResult Resume(int format, string name, string[] command) =>
        Tool.Run([.. command, "--resume", Copy(format, $"{name}.ckpt")]);

    /// <summary>A resumed run writes to its files, so it gets copies.</summary>
    private string Copy(int format, string name)
    {
        File.Copy(Fixture($"format-{format}/{name}"), scratch[name], overwrite: true);
        return scratch[name];
    }
}
