using Stepwell.Expressions;

namespace Stepwell.Structure;

/// <summary>Builds the condition under which a node is read, and is not masked by an if, an and or an or.</summary>
internal static class Liveness
{
    /// <summary>For each of the wanted nodes, the node of its condition. Extends the graph.</summary>
    public static Dictionary<int, int> Of(ExpressionGraph graph, int[] roots, IReadOnlySet<int> wanted)
    {
        var leadsToWanted = new bool[graph.Count];
        for (int i = 0; i < leadsToWanted.Length; i++)
        {
            leadsToWanted[i] = wanted.Contains(i) || Leads(graph[i].A) || Leads(graph[i].B) || Leads(graph[i].C);
        }

        // Node 0 is the constant 0: a node is not read until a user says so.
        var isRead = new int[leadsToWanted.Length];
        Array.ForEach(roots, root => isRead[root] = graph.One);
        for (int i = isRead.Length - 1; i >= 0; i--)
        {
            Node node = graph[i];
            for (int position = 0; position < 3 && isRead[i] != graph.Zero; position++)
            {
                int operand = position == 0 ? node.A : position == 1 ? node.B : node.C;
                if (Leads(operand))
                {
                    isRead[operand] = Either(isRead[operand], Both(isRead[i], Unmasked(node, position)));
                }
            }
        }

        return wanted.ToDictionary(node => node, node => isRead[node]);

        bool Leads(int operand) => operand >= 0 && leadsToWanted[operand];

        int Either(int a, int b) => a == graph.Zero || a == b ? b : graph.Apply(Op.Or, a, b);

        int Both(int a, int b) => a == graph.One ? b : b == graph.One ? a : graph.Apply(Op.And, a, b);

        // Of two operands of an and or an or, the first masks the second, as it does in C.
        int Unmasked(Node node, int position) => (node.Op, position) switch
        {
            (Op.Select or Op.And, 1) => node.A,
            (Op.Select, 2) or (Op.Or, 1) => graph.Apply(Op.Not, node.A),
            _ => graph.One,
        };
    }
}
