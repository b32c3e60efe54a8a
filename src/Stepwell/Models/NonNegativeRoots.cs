using Stepwell.Expressions;

namespace Stepwell.Models;

/// <summary>
/// Reads a non-negative state as max(state, 0) under a root or a fractional power, because the stages of a step may
/// dip below zero even though the solution does not.
/// </summary>
internal static class NonNegativeRoots
{
    public static SymbolicModel Protect(SymbolicModel model)
    {
        ExpressionGraph graph = model.Graph;
        int[] radicands = model.NonNegative.Length == 0
            ? []
            : [.. Enumerable.Range(0, graph.Count).Where(IsRoot).Select(node => graph[node].A).Distinct()];
        if (radicands.Length == 0)
        {
            return model;
        }

        var origins = new Dictionary<int, string>(model.Origins);
        HashSet<int> states = [.. model.NonNegative];
        int[] clamped = graph.Rewrite(radicands, (old, node) => node.Op == Op.State && states.Contains(node.Index)
            ? graph.Apply(Op.Max, old, graph.Zero)
            : KeepOrigin(old, node));
        Dictionary<int, int> safe = radicands.Zip(clamped).ToDictionary();

        int[] roots =
            [.. model.RightSide, .. model.Outputs, .. model.Events.SelectMany(e => e.Values.Append(e.Condition))];
        int[] rebuilt = graph.Rewrite(
            roots,
            (old, node) => IsRoot(old) ? graph.Apply(node.Op, safe[graph[old].A], node.B) : KeepOrigin(old, node));
        Dictionary<int, int> renamed = roots.Zip(rebuilt).Distinct().ToDictionary();
        return model with
        {
            RightSide = Rename(model.RightSide),
            Outputs = Rename(model.Outputs),
            Events =
                [.. model.Events.Select(e => e with { Condition = renamed[e.Condition], Values = Rename(e.Values) })],
            Origins = origins,
        };

        int[] Rename(int[] nodes) => Array.ConvertAll(nodes, node => renamed[node]);

        bool IsRoot(int number) => graph[number] is { Op: Op.Sqrt or Op.Power } node
            && graph.DependenceOf(node.A).HasFlag(Dependence.State)
            && !(node.Op == Op.Power && graph.IsConstant(node.B) && double.IsInteger(graph[node.B].Value));

        int KeepOrigin(int old, Node node)
        {
            if (!origins.TryGetValue(old, out string? origin))
            {
                return -1;
            }

            int jump = graph.Apply(node.Op, node.A, node.B, node.C, node.Index);
            origins.TryAdd(jump, origin);
            return jump;
        }
    }
}
