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

        HashSet<int> states = [.. model.NonNegative];
        int[] clamped = graph.Rewrite(radicands, (old, node) =>
            node.Op == Op.State && states.Contains(node.Index) ? graph.Apply(Op.Max, old, graph.Zero) : -1);
        Dictionary<int, int> safe = radicands.Zip(clamped).ToDictionary();
        return model.Rewritten((old, node) => IsRoot(old) ? graph.Apply(node.Op, safe[graph[old].A], node.B) : -1);

        bool IsRoot(int number) => graph[number] is { Op: Op.Sqrt or Op.Power } node
            && graph.DependenceOf(node.A).HasFlag(Dependence.State)
            && !(node.Op == Op.Power && graph.IsConstant(node.B) && double.IsInteger(graph[node.B].Value));
    }
}
