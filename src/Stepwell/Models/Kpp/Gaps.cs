using Stepwell.Expressions;
using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>
/// The values that a mechanism leaves to its host program, or computes in ways that cannot be followed. Each is a leaf
/// of the graph, so it is a mistake only if the chemistry turns out to depend on it, and all can be named at once.
/// </summary>
internal sealed class Gaps(ExpressionGraph graph)
{
    private const int MostNamed = 12;

    private readonly OrderedDictionary<(string Name, string Reason), Gap> gaps = [];

    public Expr Undefined(string name, Place place) =>
        Add(name, place, $"'{name}' has no value. Give it one with {Flag(name)}, or in an #INLINE F90_INIT block.");

    public Expr Unevaluated(string name, Place place, string cause) =>
        Add(name, place, $"'{name}' cannot be evaluated: {cause} Rewrite that, or give it a value with {Flag(name)}.");

    public Expr Add(string name, Place place, string reason)
    {
        if (!gaps.TryGetValue((name, reason), out Gap? gap))
        {
            gaps[(name, reason)] = gap = new Gap(name, reason, place, graph.Switch(gaps.Count));
        }

        return new Expr(graph, gap.Node);
    }

    /// <summary>Throws if any of the values depends on a gap.</summary>
    public void Check(Expr[] values)
    {
        bool[] needed = graph.Reachable(Array.ConvertAll(values, value => value.In(graph)));
        List<Gap> open = [.. gaps.Values.Where(gap => needed[gap.Node])];
        if (open.Count > 0)
        {
            string[] others = [.. open.Select(gap => gap.Name).Distinct(StringComparer.OrdinalIgnoreCase).Skip(1)];
            string more = others.Length > MostNamed ? $" and {others.Length - MostNamed} more" : "";
            throw open[0].Place.Error(open[0].Reason
                + (others.Length == 0 ? "" : $" Also missing: {string.Join(", ", others.Take(MostNamed))}{more}."));
        }
    }

    private static string Flag(string name) => $"--set \"{name}=VALUE\"";

    private sealed record Gap(string Name, string Reason, Place Place, int Node);
}
