using Stepwell.Expressions;

namespace Stepwell.Structure;

/// <summary>How likely formulas are to lose their digits, from their form.</summary>
internal enum CancellationRisk
{
    /// <summary>Sums of distinct products, as in mass action. Their rounding is that of a state nearby.</summary>
    None,

    /// <summary>A sum may absorb a small term, and a later one cancel the large: (b + x)² − b².</summary>
    Absorption,

    /// <summary>A curve is a term of a sum, which may cancel in any part of a run: 1 − cos(x).</summary>
    Curve,
}

/// <summary>Finds the <see cref="CancellationRisk"/> of formulas.</summary>
internal static class Cancellations
{
    /// <summary>What a node has among its terms, once sums and constant factors are multiplied out.</summary>
    [Flags]
    private enum Terms : byte
    {
        None = 0,
        Several = 1,
        Constant = 2,
        Curve = 4,

        /// <summary>A term that has a sum or a curve inside.</summary>
        Compound = 8,
    }

    public static CancellationRisk[] RisksOf(ExpressionGraph graph, int[] formulas)
    {
        bool[] needed = graph.Reachable(formulas);
        var terms = new Terms[graph.Count];
        var risks = new CancellationRisk[graph.Count];
        for (int i = 0; i < graph.Count; i++)
        {
            if (needed[i])
            {
                Node node = graph[i];
                terms[i] = TermsOf(graph, i, terms);
                int inherited = Math.Max(Risk(node.A), Math.Max(Risk(node.B), Risk(node.C)));
                risks[i] = (CancellationRisk)Math.Max(inherited, (int)OwnRisk(graph, i, terms));
            }
        }

        return Array.ConvertAll(formulas, node => risks[node]);

        int Risk(int operand) => operand < 0 ? 0 : (int)risks[operand];
    }

    private static CancellationRisk OwnRisk(ExpressionGraph graph, int index, Terms[] terms)
    {
        if (graph[index] is not { Op: Op.Add or Op.Subtract } sum || !graph.Moves(index))
        {
            return CancellationRisk.None;
        }

        if (terms[index].HasFlag(Terms.Curve))
        {
            return CancellationRisk.Curve;
        }

        bool absorbs = terms[index].HasFlag(Terms.Compound) || (terms[sum.A] & terms[sum.B]).HasFlag(Terms.Constant)
            || HasTerm(graph[sum.A], sum.B) || HasTerm(graph[sum.B], sum.A);
        return absorbs ? CancellationRisk.Absorption : CancellationRisk.None;
    }

    private static bool HasTerm(Node node, int term) =>
        node.Op is Op.Add or Op.Subtract && (node.A == term || node.B == term);

    private static Terms TermsOf(ExpressionGraph graph, int index, Terms[] terms)
    {
        Node node = graph[index];
        if (!graph.Moves(index))
        {
            return Terms.Constant;
        }

        (Terms a, Terms b, Terms c) = (Of(node.A), Of(node.B), Of(node.C));
        Terms inner = ((a | b) & ~Terms.Constant) == Terms.None ? Terms.None : Terms.Compound;
        return node.Op switch
        {
            _ when node.IsLeaf => Terms.None,
            Op.Add or Op.Subtract => a | b | Terms.Several,
            Op.Negate or Op.Fast or Op.Smooth => a,
            Op.Select => b | c,
            Op.Multiply or Op.Divide when !graph.Moves(node.B) => a,
            Op.Multiply when !graph.Moves(node.A) => b,
            Op.Divide => inner,
            _ => Operations.Of(node.Op).Shape == Shape.Curve ? Terms.Curve : inner,
        };

        Terms Of(int operand) => operand < 0 ? Terms.None : terms[operand];
    }
}
