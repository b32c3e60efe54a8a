using Stepwell.Expressions;

namespace Stepwell.Models;

/// <summary>
/// A concentration that dies out is computed as noise of either sign, and a Hill term such as (x/K)^2.5 would then have
/// no value. So a root reads such an argument as 0. No value that was defined changes, and a state that is clearly
/// negative is still an error.
/// </summary>
internal static class RootMargins
{
    private const double WidestMargin = 1e-6;

    public static SymbolicModel Add(SymbolicModel model)
    {
        ExpressionGraph graph = model.Graph;
        List<int> roots = RootsOfAmounts(graph);
        if (roots.Count == 0)
        {
            return model;
        }

        double[] values = GraphValues.Of(graph, 0, new double[model.StateNames.Length], model.ParameterValues);
        roots.RemoveAll(root => graph[root].Op == Op.Power && double.IsInteger(values[graph[root].B]));
        double largest = model.InitialValues.Max(node => Math.Abs(values[node]));
        int noise = graph.Constant(-Math.Min(WidestMargin, largest > 0 ? 1e-3 * largest : 1));
        int[] radicands = [.. roots.Select(root => graph[root].A)];
        int[] limits = graph.Rewrite(radicands, (_, node) => node.Op == Op.State ? noise : -1);
        Dictionary<int, int> limitOf = roots.Zip(limits).ToDictionary();
        return model.Rewritten((old, node) =>
        {
            if (!limitOf.TryGetValue(old, out int limit))
            {
                return -1;
            }

            int isNear = graph.Apply(Op.Smooth, graph.Apply(Op.Less, limit, node.A));
            int radicand = graph.Apply(Op.Select, isNear, graph.Apply(Op.Max, node.A, graph.Zero), node.A);
            return graph.Apply(node.Op, radicand, node.B);
        });
    }

    /// <summary>The roots and powers of a state, or of a sum of multiples of states.</summary>
    private static List<int> RootsOfAmounts(ExpressionGraph graph)
    {
        bool IsSteady(int node) => graph.DependenceOf(node) <= Dependence.Parameter;
        var isAmount = new bool[graph.Count];
        List<int> roots = [];
        for (int i = 0; i < graph.Count; i++)
        {
            Node node = graph[i];
            isAmount[i] = node.Op switch
            {
                Op.State => true,
                Op.Add => isAmount[node.A] && isAmount[node.B],
                Op.Multiply => (isAmount[node.A] && IsSteady(node.B)) || (isAmount[node.B] && IsSteady(node.A)),
                Op.Divide => isAmount[node.A] && IsSteady(node.B),
                _ => false,
            };
            if ((node.Op == Op.Sqrt || (node.Op == Op.Power && IsSteady(node.B))) && isAmount[node.A])
            {
                roots.Add(i);
            }
        }

        return roots;
    }
}
