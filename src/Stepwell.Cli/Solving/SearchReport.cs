using Stepwell.Cli.Shell;

namespace Stepwell.Cli.Solving;

/// <summary>How a periodic search is shown to people.</summary>
internal static class SearchReport
{
    /// <summary>The share of the digits asked for that the search has gained.</summary>
    public static double DigitsGained(this PeriodicSearch search) => search.Changes.Count == 0 ? 0
        : 1 - (Math.Log(search.Changes[^1]) / Math.Log(search.Changes.FirstOrDefault(double.IsFinite)));

    /// <summary>As in "7 periods, about 5e-9 from the cycle".</summary>
    public static string Outcome(this PeriodicSearch search, string period = "period", string unit = "") =>
        Wording.Count(search.Periods, period)
        + (double.IsFinite(search.Distance)
            ? $", about {Wording.Number(search.Distance, 1)}{unit} from the cycle" : "");

    public static string Summary(this PeriodicSearch search) => $"Found in {search.Outcome()}."
        + (search.Multiplier is { } multiplier ? $" Largest Floquet multiplier: {Wording.Number(multiplier)}." : "");
}
