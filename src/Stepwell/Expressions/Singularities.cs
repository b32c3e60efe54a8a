namespace Stepwell.Expressions;

/// <summary>
/// Tells, from the domains of the operations, which nodes of a growing graph can lack a finite value.
/// </summary>
internal sealed class Singularities(ExpressionGraph graph)
{
    private readonly List<(bool Anywhere, bool WhileMoving)> known = [];

    /// <summary>The domain of an operation, given those of its operands that are plain numbers.</summary>
    public static Domain DomainOf(ExpressionGraph graph, Node node) => node.Op switch
    {
        Op.Divide when graph.IsConstant(node.B) && node.B != graph.Zero => Domain.Everywhere,
        Op.Power when graph.IsConstant(node.B) && double.IsInteger(graph[node.B].Value) => Domain.BesidePoles,
        _ => node.IsLeaf ? Domain.Everywhere : Operations.Of(node.Op).Domain,
    };

    /// <summary>Whether a node can be infinite or NaN for finite values of the leaves.</summary>
    public bool MayNotBeFinite(int node) => Find(node).Anywhere;

    /// <summary>Whether it can reach a pole or leave a domain as time and the states move.</summary>
    public bool MayLoseValue(int node) => Find(node).WhileMoving;

    private (bool Anywhere, bool WhileMoving) Find(int number)
    {
        for (int i = known.Count; i <= number; i++)
        {
            Node node = graph[i];
            Domain domain = DomainOf(graph, node);
            bool anywhere = domain != Domain.Everywhere || (node.Op == Op.Constant && !double.IsFinite(node.Value));
            bool whileMoving = domain > Domain.UntilOverflow && graph.Moves(node.Op == Op.Divide ? node.B : i);
            foreach (int operand in (ReadOnlySpan<int>)[node.A, node.B, node.C])
            {
                anywhere |= operand >= 0 && known[operand].Anywhere;
                whileMoving |= operand >= 0 && known[operand].WhileMoving;
            }

            known.Add((anywhere, whileMoving));
        }

        return known[number];
    }
}
