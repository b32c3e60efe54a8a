using Stepwell.Expressions;

namespace Stepwell.Structure;

/// <summary>
/// Finds the choices on a state at which nothing jumps, such as if(x > 0, k·x, 0). They are corners, like max(x, 0),
/// and get no switch: a solution can rest on one, and the side that it is on is then noise.
/// </summary>
internal static class ContinuousChoices
{
    /// <summary>
    /// The Select nodes whose two branches have one and the same value wherever the condition changes.
    /// </summary>
    public static HashSet<int> Of(ExpressionGraph graph, int[] roots)
    {
        bool[] needed = graph.Reachable(roots, entersSmooth: false);
        int[] choices = [.. Enumerable.Range(0, needed.Length).Where(i => needed[i] && IsChoiceOnState(graph, i))];
        if (choices.Length == 0)
        {
            return [];
        }

        // A choice that the budget does not reach gets a switch, which is never wrong.
        Dictionary<int, (int, Interval)[]> boundaries = FindBoundaries(graph, needed);
        var ranges = new WhatIf(graph, roots, _ => Interval.Entire);
        return [.. choices.Where(choice => ComparisonsOf(graph, graph[choice].A).All(
            comparison => boundaries.TryGetValue(comparison, out var boundary) && AgreesOn(graph[choice], boundary)))];

        bool AgreesOn(Node choice, (int, Interval)[] boundary)
        {
            if (ranges.IsExhausted)
            {
                return false;
            }

            ranges.Suppose(boundary);
            return ranges[choice.B].IsPoint && ranges[choice.B] == ranges[choice.C];
        }
    }

    private static bool IsChoiceOnState(ExpressionGraph graph, int node) =>
        graph[node].Op == Op.Select && graph.DependenceOf(graph[node].A).HasFlag(Dependence.State);

    /// <summary>
    /// What is known where each inequality changes: the difference is 0, and one side may be a number.
    /// </summary>
    private static Dictionary<int, (int, Interval)[]> FindBoundaries(ExpressionGraph graph, bool[] needed)
    {
        Dictionary<int, (int, Interval)[]> boundaries = [];
        for (int i = 0; i < needed.Length; i++)
        {
            if (needed[i] && graph[i] is { Op: Op.Less or Op.LessOrEqual, A: int a, B: int b })
            {
                (int, Interval)[] differences = [(graph.Subtract(a, b), 0), (graph.Subtract(b, a), 0)];
                boundaries[i] = graph.IsConstant(a) ? [.. differences, (b, graph[a].Value)]
                    : graph.IsConstant(b) ? [.. differences, (a, graph[b].Value)]
                    : differences;
            }
        }

        return boundaries;
    }

    /// <summary>The parts of a condition that are joined by and, or and not.</summary>
    private static HashSet<int> ComparisonsOf(ExpressionGraph graph, int condition)
    {
        HashSet<int> seen = [], parts = [];
        for (var open = new Stack<int>([condition]); open.TryPop(out int number);)
        {
            if (number < 0 || !seen.Add(number) || !graph.Moves(number))
            {
                continue;
            }

            if (graph[number].Op is Op.And or Op.Or or Op.Not)
            {
                open.Push(graph[number].A);
                open.Push(graph[number].B);
            }
            else
            {
                parts.Add(number);
            }
        }

        return parts;
    }
}
