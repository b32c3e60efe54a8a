namespace Stepwell.Expressions;

/// <summary>
/// Finds the states at whose zero an equation is infinite, such as h in K/h or log(h). However far below its atol such
/// a state is, its digits decide the equation.
/// </summary>
internal static class Poles
{
    public static int[] Of(ExpressionGraph graph, int[] rightSide)
    {
        // What lies in a branch may be guarded by its condition, and is left out.
        var isAlwaysRead = new bool[graph.Count];
        Array.ForEach(rightSide, root => isAlwaysRead[root] = true);
        List<int> found = [];
        for (int i = graph.Count - 1; i >= 0; i--)
        {
            Node node = graph[i];
            if (!isAlwaysRead[i] || node.Op == Op.Select || node.A < 0)
            {
                continue;
            }

            isAlwaysRead[node.A] = isAlwaysRead[node.B < 0 ? node.A : node.B] = true;
            int argument = node.Op is Op.Log or Op.Log10 ? node.A
                : node.Op == Op.Divide && graph.DependenceOf(node.A) <= Dependence.Parameter ? node.B : -1;
            if (argument >= 0 && graph[argument].Op == Op.State)
            {
                found.Add(graph[argument].Index);
            }
        }

        return [.. found];
    }
}
