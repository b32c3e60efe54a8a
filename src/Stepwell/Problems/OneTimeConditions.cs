using Stepwell.Expressions;
using Stepwell.Kernels;

namespace Stepwell.Problems;

/// <summary>
/// The conditions of events that wait for a certain time, as t >= lag does. One that comes round by itself, as
/// mod(t, 12) == 0 does, is not among them: it is often meant to follow a first dose that is in the initial values.
/// </summary>
/// <param name="Events">The numbers of their events.</param>
/// <param name="Truths">Computes them as they were written.</param>
internal sealed record OneTimeConditions(int[] Events, GraphFunction Truths)
{
    /// <summary>Null if the model has none.</summary>
    public static OneTimeConditions? Of(SymbolicModel model)
    {
        ExpressionGraph graph = model.Graph;
        bool ReadsTime(int node) => graph.DependenceOf(node).HasFlag(Dependence.Time);
        if (!Array.Exists(model.Events, rule => ReadsTime(rule.Condition)))
        {
            return null;
        }

        var recurs = new bool[graph.Count];
        for (int i = 0; i < recurs.Length; i++)
        {
            Node node = graph[i];
            recurs[i] = ReadsTime(i) && !node.IsLeaf && (node.Op is Op.Floor or Op.Sin or Op.Cos or Op.Tan or Op.Segment
                || recurs[node.A] || recurs[Math.Max(node.B, 0)] || recurs[Math.Max(node.C, 0)]);
        }

        int[] conditions = Array.ConvertAll(model.Events, rule => rule.Condition);
        int[] events = [.. Enumerable.Range(0, conditions.Length)
            .Where(k => ReadsTime(conditions[k]) && !recurs[conditions[k]])];
        return events is [] ? null : new(events, new GraphFunction(graph, [.. events.Select(k => conditions[k])]));
    }
}
