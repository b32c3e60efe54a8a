using Stepwell.Expressions;

namespace Stepwell.Problems;

/// <summary>
/// In x' = −if(x > 0, k·x, 0) nothing jumps, as both branches vanish with x. Once x has died out its sign is noise,
/// and stepping to every change of it would never end. Such a condition is marked smooth.
/// </summary>
internal static class HarmlessGuards
{
    private const int DeepestLook = 8;

    public static int[] Smooth(ExpressionGraph graph, int[] rightSide)
    {
        Dictionary<int, HashSet<int>> termsOfEquation = [];
        return graph.Rewrite(rightSide, (old, node) =>
            node.Op == Op.Select && IsHarmless(graph[old].A, old, DeepestLook)
                ? graph.Apply(Op.Select, graph.Apply(Op.Smooth, node.A), node.B, node.C) : -1);

        bool IsHarmless(int condition, int choice, int depth) => depth > 0 && graph[condition] switch
        {
            { Op: Op.And or Op.Or } both =>
                IsHarmless(both.A, choice, depth - 1) && IsHarmless(both.B, choice, depth - 1),
            { Op: Op.Less or Op.LessOrEqual } test => (test.A == graph.Zero && Guards(test.B, choice))
                || (test.B == graph.Zero && Guards(test.A, choice)),
            _ => false,
        };

        bool Guards(int state, int choice) => graph[state].Op == Op.State && Vanishes(graph, choice, state, DeepestLook)
            && TermsOf(graph[state].Index).Contains(choice);

        HashSet<int> TermsOf(int equation) => termsOfEquation.TryGetValue(equation, out HashSet<int>? terms)
            ? terms : termsOfEquation[equation] = NodesUnder(graph, rightSide[equation]);
    }

    /// <summary>Whether the node goes to zero in proportion to the state.</summary>
    private static bool Vanishes(ExpressionGraph graph, int number, int state, int depth)
    {
        bool Does(int operand) => Vanishes(graph, operand, state, depth - 1);
        Node node = graph[number];
        return number == state || number == graph.Zero || (depth > 0 && node.Op switch
        {
            Op.Negate => Does(node.A),
            Op.Multiply => Does(node.A) || Does(node.B),
            Op.Divide => Does(node.A)
                && (graph.DependenceOf(node.B) <= Dependence.Parameter || graph[node.B].Op == Op.Add),
            Op.Add or Op.Subtract => Does(node.A) && Does(node.B),
            Op.Select => Does(node.B) && Does(node.C),
            _ => false,
        });
    }

    private static HashSet<int> NodesUnder(ExpressionGraph graph, int root)
    {
        HashSet<int> found = [];
        for (var open = new Stack<int>([root]); open.TryPop(out int number);)
        {
            if (number >= 0 && found.Add(number))
            {
                open.Push(graph[number].A);
                open.Push(graph[number].B);
                open.Push(graph[number].C);
            }
        }

        return found;
    }
}
