namespace Stepwell.Expressions;

/// <summary>Parts a right side into the terms that are marked as fast and the rest.</summary>
internal static class FastSlowSplit
{
    /// <summary>Stands for both parts of an equation that is not the sum of a fast and a slow part.</summary>
    public const int Inseparable = -1;

    /// <summary>
    /// The two parts of each equation, which add up to it; null if nothing is marked. Extends the graph.
    /// </summary>
    public static (int[] Fast, int[] Slow)? Of(ExpressionGraph graph, int[] rightSide)
    {
        bool[] needed = graph.Reachable(rightSide);
        var marked = new Dictionary<int, (int Fast, int Slow)>();
        for (int i = 0; i < needed.Length; i++)
        {
            Node node = graph[i];
            if (needed[i] && node.Op == Op.Fast)
            {
                marked[i] = (node.A, graph.Zero);
            }
            else if (needed[i] && marked.Count > 0 && PassesMark(node))
            {
                marked[i] = IsLinear(node) ? (Part(node, true), Part(node, false)) : (Inseparable, Inseparable);
            }
        }

        return Array.Exists(rightSide, IsMarked)
            ? (Array.ConvertAll(rightSide, f => PartOf(f, true)), Array.ConvertAll(rightSide, f => PartOf(f, false)))
            : null;

        bool IsMarked(int node) => marked.ContainsKey(node);

        // A condition reads the whole value of a marked term.
        bool PassesMark(Node node) => node.Op is not (Op.Less or Op.LessOrEqual or Op.Equal or Op.Sign)
            && ((IsMarked(node.A) && node.Op != Op.Select) || IsMarked(node.B) || IsMarked(node.C));

        bool IsLinear(Node node) => IsSeparable(node.A) && IsSeparable(node.B) && IsSeparable(node.C) && node.Op switch
        {
            Op.Add or Op.Subtract or Op.Negate or Op.Smooth or Op.Select => true,
            Op.Multiply => IsMarked(node.A) != IsMarked(node.B),
            Op.Divide => !IsMarked(node.B),
            _ => false,
        };

        bool IsSeparable(int node) => PartOf(node, true) != Inseparable;

        int PartOf(int node, bool fast) => marked.TryGetValue(node, out (int Fast, int Slow) parts)
            ? (fast ? parts.Fast : parts.Slow)
            : (fast ? graph.Zero : node);

        int Part(Node node, bool fast) => node.Op switch
        {
            Op.Negate or Op.Smooth => graph.Apply(node.Op, PartOf(node.A, fast)),
            Op.Add or Op.Subtract => graph.Apply(node.Op, PartOf(node.A, fast), PartOf(node.B, fast)),
            Op.Select => graph.Select(node.A, PartOf(node.B, fast), PartOf(node.C, fast)),
            _ when IsMarked(node.A) => graph.Apply(node.Op, PartOf(node.A, fast), node.B),
            _ => graph.Multiply(node.A, PartOf(node.B, fast)),
        };
    }
}
