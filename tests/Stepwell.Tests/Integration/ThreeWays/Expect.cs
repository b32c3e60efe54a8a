namespace Stepwell.Tests.Integration.ThreeWays;

/// <summary>A check of an outcome, and the status that it asks for.</summary>
internal sealed record Expectation(Action<Outcome> Verify, SolveStatus Status = SolveStatus.Success);

/// <summary>What a <see cref="Case"/> can expect.</summary>
internal static class Expect
{
    /// <summary>A state's value in the last row, within the sum of the two tolerances.</summary>
    public static Expectation Final(string state, double value, double relative = 0, double absolute = 0) =>
        new(outcome => Assert.Equal(value, outcome.Column(state)[^1], absolute + (relative * Math.Abs(value))));

    /// <summary>A state's value in each row.</summary>
    public static Expectation Rows(string state, double[] values, double absolute = 0) =>
        new(outcome => Assert.Equal(values, outcome.Column(state), (a, b) => Math.Abs(a - b) <= absolute));

    public static Expectation EndsAt(double time, double relative) =>
        new(outcome => Check.Near(time, outcome.Rows[^1].Time, relative));

    public static Expectation Fails(SolveStatus status, string saying = "") =>
        new(outcome => Assert.Contains(saying, outcome.Failure.Message), status);

    public static Expectation FailsAt(SolveStatus status, double time, double relative) =>
        new(outcome => Check.Near(time, outcome.Failure.Time, relative), status);

    public static Expectation Warns(string saying) => new(outcome => Assert.Contains(saying, outcome.Warning));

    public static Expectation NoWarning() => new(outcome => Assert.Null(outcome.Warning));

    public static Expectation That(Action<Outcome> verify) => new(verify);
}
