using static Stepwell.Tests.Integration.ThreeWays.Expect;

namespace Stepwell.Tests.Integration.ThreeWays;

internal static partial class Cases
{
    private const string Draining = "state x = 0; x' = -x; time 0 to 3; ";

    private static IEnumerable<Case> Schedules() =>
    [
        new("A listed dose is given at the start, and not at the end", Draining + "at 2, 0, 3, -1, 2: x = x + 1",
            Rows("x", [1, Math.Exp(-2) + 1, Math.Exp(-3) + Math.Exp(-1)], 1e-5), NoWarning()) { At = [0, 2, 3] },
        new("Repeated doses follow their params",
            Draining + "param first = 0, gap = 1, dose = 1; at first every gap until 2: x = x + dose",
            Final("x", 5 * (Math.Exp(-2.5) + Math.Exp(-1.75) + Math.Exp(-1)), 1e-4), NoWarning())
        {
            Parameters = new() { ["dose"] = 5, ["gap"] = 0.75, ["first"] = 0.5 },
        },
        new("Doses in tenths meet rows, a jump and an event at the same instants",
            "state n = 0, m = 0, x = 0; n' = 0; m' = 0; x' = if(t < 0.3, 1, 0); time 0 to 1;"
            + "at 0 every 0.1 until 0.7: n = n + 1; when x + t >= 0.4: m = m + 1",
            Rows("n", [3, 4, 8, 8]), Final("m", 1), NoWarning()) { At = [0.2, 0.3, 0.7, 1] },
        new("A set time stops the run", Draining + "at 1.5: stop", EndsAt(1.5, 0)),
        new("A condition whose time is the start is warned of", Draining + "when t >= 0: x = x + 1",
            Final("x", 0), Warns("already true at the start")),
        new("So is one that waits for a state", Draining + "state due = 0; due' = 0; when t >= due: due = due + 1",
            Warns("write 'at 0:'")),
        new("A lag that is put off is not", Draining + "param lag = 0; when t >= lag: x = x + 1",
            Final("x", Math.Exp(-2), 1e-4), NoWarning()) { Parameters = new() { ["lag"] = 1 } },
        new("Nor are conditions that held before, come round, or fire at once",
            Draining + "when t >= -1: x = 9; when x < 1: stop; when mod(t, 7) == 0: x = 8; when t > 0: x = 0.5",
            Final("x", 0.5 * Math.Exp(-3), 1e-4), NoWarning()),
    ];
}
