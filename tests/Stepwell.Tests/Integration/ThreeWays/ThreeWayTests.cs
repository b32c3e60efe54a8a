namespace Stepwell.Tests.Integration.ThreeWays;

/// <summary>Runs each of the <see cref="Cases"/>, with its methods, in each of the <see cref="Ways"/>.</summary>
public class ThreeWayTests
{
    public static TheoryData<string, string> Runs =>
        [.. Cases.All.Values.SelectMany(test => test.Methods.Select(method => (test.Name, method)))];

    [Theory]
    [MemberData(nameof(Runs))]
    public void BySolve(string name, string method) =>
        Assert.All(Ways.BySolve(Cases.All[name], Options(name, method)), outcome => Verify(name, outcome));

    [Theory]
    [MemberData(nameof(Runs))]
    public void BySteps(string name, string method) =>
        Verify(name, Ways.BySteps(Cases.All[name], Options(name, method)));

    [Theory]
    [MemberData(nameof(Runs))]
    public void ByEnsemble(string name, string method) =>
        Verify(name, Ways.ByEnsemble(Cases.All[name], Options(name, method)).Outcome);

    [Theory]
    [InlineData("A row at the event t >= 0.3 shows the values after it")]
    [InlineData("A forcing that acts only at its crests")]
    public void TheEnsembleDoesRunInLanes(string name) =>
        Assert.True(Ways.ByEnsemble(Cases.All[name], Options(name, "auto")).WasInLane);

    private static SolveOptions Options(string name, string method) =>
        Cases.All[name].Options with { Method = Method.Named(method) };

    private static void Verify(string name, Outcome outcome)
    {
        Expectation[] expectations = Cases.All[name].Expectations;
        SolveStatus status = expectations.Max(expectation => expectation.Status);
        Assert.True(status == outcome.Status, $"Expected {status}, got {outcome.Status}. {outcome.Failure?.Message}");
        Array.ForEach(expectations, expectation => expectation.Verify(outcome));
    }
}
