using System.Text.Json;
using Stepwell.Cli.Files;
using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Equilibria;

/// <summary>One equilibrium, or a point of a branch.</summary>
internal sealed record EquilibriumRow(
    double Parameter,
    double[] State,
    double[] Outputs,
    int UnstableModes,
    BranchPointKind Kind = BranchPointKind.Ordinary,
    double? Frequency = null)
{
    public bool IsSpecial => Kind != BranchPointKind.Ordinary;

    /// <summary>What the column <c>point</c> holds.</summary>
    public string Word => IsSpecial ? Wording.Hyphenate(Kind.ToString()) : "";

    public static EquilibriumRow Of(BranchPoint point) => new(
        point.Parameter, [.. point.State], [.. point.Outputs], point.UnstableModes, point.Kind, point.Frequency);
}

/// <summary>What a search or a continuation has found, for people and for <c>--stats</c>.</summary>
/// <param name="Followed">The param's name; null for one equilibrium.</param>
/// <param name="Rows">In the order of the branch.</param>
/// <param name="Failure">Why there are no more.</param>
/// <param name="Warning">What to know about them.</param>
/// <param name="Work">What they cost.</param>
internal sealed record EquilibriumResult(
    string? Followed, EquilibriumRow[] Rows, SolveFailure? Failure, string? Warning, SolveStatistics Work)
{
    /// <summary>The special points and the crossings of some values; all rows if there are no values.</summary>
    public EquilibriumResult Only(double[]? values) => values is null ? this
        : this with { Rows = Array.FindAll(Rows, row => row.IsSpecial || values.Contains(row.Parameter)) };

    public IEnumerable<string> Summary(string model, string noun, double seconds)
    {
        if (Rows.Length == 0)
        {
            return [];
        }

        string time = Wording.Duration(seconds);
        if (Followed is null)
        {
            return [$"{model}: the {noun} is {Stability(Rows[0].UnstableModes)}, found in {time}"];
        }

        string[] special = [.. Enumerable.Range(0, Rows.Length).Where(k => Rows[k].IsSpecial).Select(Describe)];
        string all = special.Length == 0 ? ", and stays so" : "";
        return
        [
            $"{model}: {Wording.Count(Rows.Length, "point")} from {Place(Rows[0])} to {Place(Rows[^1])}, in {time}",
            $"  The {noun} starts {Stability(Rows[0].UnstableModes)}{all}.",
            .. special,
        ];
    }

    public void WriteFields(Utf8JsonWriter json, double seconds)
    {
        SolveReport.WriteWork(json, Failure?.Status ?? SolveStatus.Success, Work);
        json.Field("solveSeconds", seconds);
        json.WriteNumber("points", Rows.Length);
        json.Objects("specialPoints", Rows.Where(row => row.IsSpecial), row =>
        {
            json.Field("point", row.Word);
            json.Field("parameter", row.Parameter);
            json.Field("frequency", row.Frequency);
        });
    }

    private static string Stability(int modes) =>
        modes == 0 ? "stable" : $"unstable, with {Wording.Count(modes, "growing mode")}";

    private string Place(EquilibriumRow row)
    {
        // A corner at zero is located to a few roundings of the range.
        bool isZero = row.IsSpecial && Math.Abs(row.Parameter) < 1e-10 * Rows.Max(other => Math.Abs(other.Parameter));
        return $"{Followed} = {Wording.Number(isZero ? 0 : row.Parameter, 7)}";
    }

    private string Describe(int index)
    {
        EquilibriumRow row = Rows[index];
        string what = row.Kind switch
        {
            BranchPointKind.Fold => $"A fold at {Place(row)}",
            BranchPointKind.Hopf =>
                $"A Hopf point at {Place(row)}, with frequency {Wording.Number(row.Frequency!.Value, 6)}",
            _ => $"Another change of stability at {Place(row)}",
        };
        return Rows.ElementAtOrDefault(index + 1) is { IsSpecial: false } next
            ? $"  {what}; then {Stability(next.UnstableModes)}."
            : $"  {what}.";
    }
}
