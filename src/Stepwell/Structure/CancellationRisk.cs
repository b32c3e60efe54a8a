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
    private const long VisitsPerNode = 20;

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
        bool[] repeats = FindRepeats(graph, formulas, needed);
        var terms = new Terms[graph.Count];
        var risks = new CancellationRisk[graph.Count];
        for (int i = 0; i < graph.Count; i++)
        {
            if (needed[i])
            {
                Node node = graph[i];
                terms[i] = TermsOf(graph, i, terms);
                int inherited = Math.Max(Risk(node.A), Math.Max(Risk(node.B), Risk(node.C)));
                inherited = Math.Max(inherited, repeats[i] ? (int)CancellationRisk.Absorption : 0);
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

        bool absorbs = terms[index].HasFlag(Terms.Compound) || (terms[sum.A] & terms[sum.B]).HasFlag(Terms.Constant);
        return absorbs ? CancellationRisk.Absorption : CancellationRisk.None;
    }

    /// <summary>
    /// Marks the sums that have one term with both signs, as ((a + x) + y) − a has. Sums that share many terms could
    /// take long to go through, so past a budget all the rest are marked.
    /// </summary>
    private static bool[] FindRepeats(ExpressionGraph graph, int[] formulas, bool[] needed)
    {
        // The outermost sums are those that a formula is, or that something other than a sum reads.
        bool[] repeats = new bool[graph.Count], isOutermost = new bool[graph.Count];
        Array.ForEach(formulas, formula => isOutermost[formula] = true);
        var seenIn = new int[graph.Count];
        var open = new Stack<(int Node, int Sign)>();
        long budget = VisitsPerNode * graph.Count;
        for (int i = graph.Count - 1; i >= 0; i--)
        {
            if (needed[i] && !graph[i].IsLeaf && LinearParts(graph, i) is [])
            {
                isOutermost[graph[i].A] = isOutermost[Math.Max(graph[i].B, 0)] = true;
                isOutermost[Math.Max(graph[i].C, 0)] = true;
            }
            else if (isOutermost[i] && !graph[i].IsLeaf)
            {
                for (open.Push((i, 1)); !repeats[i] && open.TryPop(out (int Node, int Sign) term);)
                {
                    if (graph.Moves(term.Node) && seenIn[term.Node] != term.Sign * i)
                    {
                        repeats[i] = seenIn[term.Node] == -term.Sign * i || --budget < 0;
                        seenIn[term.Node] = term.Sign * i;
                        foreach ((int part, int sign) in LinearParts(graph, term.Node))
                        {
                            open.Push((part, sign * term.Sign));
                        }
                    }
                }

                open.Clear();
            }
        }

        return repeats;
    }

    /// <summary>The operands of which a node is a linear combination. A parameter counts as positive.</summary>
    private static (int Node, int Sign)[] LinearParts(ExpressionGraph graph, int index)
    {
        int SignOf(int factor) => graph.IsConstant(factor) && graph[factor].Value < 0 ? -1 : 1;
        return graph[index] switch
        {
            { Op: Op.Add or Op.Subtract } node => [(node.A, 1), (node.B, node.Op == Op.Add ? 1 : -1)],
            { Op: Op.Negate or Op.Fast or Op.Smooth } node => [(node.A, node.Op == Op.Negate ? -1 : 1)],
            { Op: Op.Multiply or Op.Divide } node when !graph.Moves(node.B) => [(node.A, SignOf(node.B))],
            { Op: Op.Multiply } node when !graph.Moves(node.A) => [(node.B, SignOf(node.A))],
            _ => [],
        };
    }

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
