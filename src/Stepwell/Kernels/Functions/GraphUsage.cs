using Stepwell.Expressions;

namespace Stepwell.Kernels;

/// <summary>How the outputs use each node of a graph, which decides how freely the node may be rewritten.</summary>
internal sealed class GraphUsage
{
    private readonly int[] uses;
    private readonly int[] usesInSums;
    private readonly bool[] isExact;

    public GraphUsage(ExpressionGraph graph, int[] outputs)
    {
        uses = new int[graph.Count];
        usesInSums = new int[graph.Count];
        isExact = new bool[graph.Count];
        foreach (int output in outputs)
        {
            uses[output]++;
        }

        for (int i = graph.Count - 1; i >= 0; i--)
        {
            if (uses[i] > 0)
            {
                NeededCount++;
                Node node = graph[i];
                Use(node.A, node.Op, isExact[i] || HasEdge(graph, node));
                Use(node.B, node.Op, isExact[i] || node.Op is >= Op.Less and <= Op.Or or Op.Atan2);
                Use(node.C, node.Op, isExact[i]);
            }
        }
    }

    public int NeededCount { get; }

    public bool IsNeeded(int node) => uses[node] > 0;

    /// <summary>Whether the node is used once only, as a term of a sum.</summary>
    public bool IsOnlyATerm(int node) => uses[node] == 1 && usesInSums[node] == 1;

    /// <summary>
    /// Whether the node feeds a jump or the edge of a domain, where the last bit matters: floor(t/49) must be 1 at
    /// t = 49, and sqrt(a a - b b) must be 0 at a = b.
    /// </summary>
    public bool IsExact(int node) => isExact[node];

    private static bool HasEdge(ExpressionGraph graph, Node node) => !node.IsLeaf
        && (Singularities.DomainOf(graph, node) == Domain.UpToEdge
            || Operations.Of(node.Op).Shape == Shape.Staircase || node.Op is Op.Atan2 or Op.Select);

    private void Use(int operand, Op user, bool exactly)
    {
        if (operand >= 0)
        {
            uses[operand]++;
            usesInSums[operand] += user is Op.Add or Op.Subtract ? 1 : 0;
            isExact[operand] |= exactly;
        }
    }
}
