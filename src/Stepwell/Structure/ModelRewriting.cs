using Stepwell.Expressions;

namespace Stepwell.Structure;

internal static class ModelRewriting
{
    /// <summary>The nodes of the equations, the outputs and the events.</summary>
    public static int[] Formulas(this SymbolicModel model) =>
        [.. model.RightSide, .. model.Outputs, .. model.Events.SelectMany(e => e.Values.Append(e.Condition))];

    /// <summary>Applies <see cref="ExpressionGraph.Rewrite"/> to the equations, outputs and events.</summary>
    public static SymbolicModel Rewritten(this SymbolicModel model, Func<int, Node, int> replace)
    {
        var origins = new Dictionary<int, string>(model.Origins);
        int[] roots = model.Formulas();
        int[] rebuilt = model.Graph.Rewrite(
            roots, (old, node) => replace(old, node) is >= 0 and int chosen ? chosen : KeepOrigin(old, node));
        Dictionary<int, int> renamed = roots.Zip(rebuilt).Distinct().ToDictionary();
        return model with
        {
            RightSide = Rename(model.RightSide),
            Outputs = Rename(model.Outputs),
            Events =
                [.. model.Events.Select(e => e with { Condition = renamed[e.Condition], Values = Rename(e.Values) })],
            Origins = origins,
            BeforeRewrites = model.BeforeRewrites ?? model,
        };

        int[] Rename(int[] nodes) => Array.ConvertAll(nodes, node => renamed[node]);

        int KeepOrigin(int old, Node node)
        {
            if (!origins.TryGetValue(old, out string? origin))
            {
                return -1;
            }

            int jump = model.Graph.Apply(node.Op, node.A, node.B, node.C, node.Index);
            origins.TryAdd(jump, origin);
            return jump;
        }
    }
}
