using Stepwell.Expressions;

namespace Stepwell.Structure;

/// <summary>
/// Makes "no value" a third truth value (Kleene's logic). On doubles a comparison with NaN is simply false, so
/// if(log(x) > 0, 1, 0) would go on as 0 where x is negative.
/// </summary>
internal static class UndecidedConditions
{
    /// <summary>
    /// Makes an equation, an output or a new value NaN wherever it rests on a condition with no value.
    /// </summary>
    public static SymbolicModel Expose(SymbolicModel model)
    {
        ExpressionGraph graph = model.Graph;
        int[] formulas = [.. model.RightSide, .. model.Outputs, .. model.Events.SelectMany(rule => rule.Values)];
        if (Markers(graph, formulas) is not { } markers)
        {
            return model;
        }

        Dictionary<int, int> marked =
            formulas.Zip(markers, (f, marker) => (f, graph.Add(f, marker))).Distinct().ToDictionary();
        int[] Marked(int[] nodes) => Array.ConvertAll(nodes, node => marked[node]);
        return model with
        {
            BeforeRewrites = model.BeforeRewrites ?? model,
            RightSide = Marked(model.RightSide),
            Outputs = Marked(model.Outputs),
            Events = [.. model.Events.Select(rule => rule with { Values = Marked(rule.Values) })],
        };
    }

    /// <summary>
    /// For each formula, a node that is NaN where it rests on a condition with no value, and 0 elsewhere. Null if none
    /// ever does. Extends the graph.
    /// </summary>
    public static int[]? Markers(ExpressionGraph graph, int[] formulas)
    {
        var singularities = new Singularities(graph);
        bool[] needed = graph.Reachable(formulas);

        // Node 0 is the constant 0.
        var markers = new int[needed.Length];
        for (int i = 0; i < needed.Length; i++)
        {
            markers[i] = needed[i] && !graph[i].IsLeaf ? MarkerOf(graph[i]) : graph.Zero;
        }

        return Array.TrueForAll(formulas, formula => markers[formula] == graph.Zero)
            ? null
            : Array.ConvertAll(formulas, f => graph.Apply(Op.Smooth, markers[f]));

        int MarkerOf(Node node)
        {
            (int ofA, int ofB) = (markers[node.A], node.B < 0 ? graph.Zero : markers[node.B]);
            return node.Op switch
            {
                Op.Less or Op.LessOrEqual or Op.Equal => Sum(Sum(ofA, ofB), Sum(IfNaN(node.A), IfNaN(node.B))),
                Op.Select => Sum(ofA, graph.Select(node.A, ofB, markers[node.C])),

                // One operand decides by itself if it is false, or zero; and for an or, if it is true.
                Op.And or Op.Multiply or Op.Or when Sum(ofA, ofB) != graph.Zero =>
                    Unless(node.A, node.Op == Op.Or, Unless(node.B, node.Op == Op.Or, Sum(ofA, ofB))),
                _ => Sum(ofA, ofB),
            };
        }

        int Sum(int a, int b) => a == b ? a : graph.Add(a, b);

        // The sign of NaN is NaN, and has no derivative.
        int IfNaN(int operand) => singularities.MayLoseValue(operand)
            ? graph.Select(graph.Apply(Op.Equal, operand, operand), graph.Zero, graph.Apply(Op.Sign, operand))
            : graph.Zero;

        int Unless(int operand, bool truth, int marker)
        {
            int own = markers[operand];
            int masked = own == graph.Zero ? own : graph.Select(graph.Apply(Op.Equal, own, own), graph.Zero, marker);
            return truth ? graph.Select(operand, masked, marker) : graph.Select(operand, marker, masked);
        }
    }
}
