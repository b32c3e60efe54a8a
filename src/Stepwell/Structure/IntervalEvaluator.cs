using System.Runtime.CompilerServices;
using Stepwell.Expressions;

namespace Stepwell.Structure;

/// <summary>
/// Evaluates a graph over intervals. Signs, poles, domains and what a term can do within a step are all asked of it.
/// </summary>
internal static class IntervalEvaluator
{
    /// <summary>The range of every node, given that of each leaf that is not a constant.</summary>
    public static Interval[] Of(ExpressionGraph graph, Func<Node, Interval> rangeOfLeaf)
    {
        var ranges = new Interval[graph.Count];
        for (int i = 0; i < ranges.Length; i++)
        {
            Node node = graph[i];
            ranges[i] = node.Op == Op.Constant ? node.Value
                : node.IsLeaf ? rangeOfLeaf(node)
                : Enclose(node, ranges, graph.Tables);
        }

        return ranges;
    }

    /// <summary>The range of an operation, from those of its operands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval Enclose(in Node node, Interval[] ranges, IReadOnlyList<LookupTable> tables)
    {
        Interval a = ranges[node.A], b = node.B < 0 ? default : ranges[node.B];

        // The commonest operations are spared the call through the table.
        return node.Op switch
        {
            Op.Add => a + b,
            Op.Subtract => a - b,
            Op.Multiply => node.A == node.B ? a.Square() : a * b,
            Op.Equal when node.A == node.B => a.IsEmpty ? 0 : 1,
            Op.Select => Enclosures.Select(a, b, ranges[node.C]),
            Op.Segment => new Interval(tables[node.Index].Segment(a.Low), tables[node.Index].Segment(a.High)),
            Op.Lookup => tables[node.Index].At(a),
            _ => Operations.Of(node.Op).Enclose(a, b),
        };
    }
}
