using Stepwell.Expressions;
using Stepwell.LinearAlgebra;

namespace Stepwell.Structure;

/// <summary>
/// Finds the states whose small values something can make large again: a loop of states that produce each other at
/// rates that change, an event, an output that divides, or an algebraic equation. Whatever feeds those counts too.
/// </summary>
internal static class Amplification
{
    /// <summary>For each state, whether its digits may matter however small it gets.</summary>
    /// <param name="model">The model.</param>
    /// <param name="rangeOfLeaf">The signs that parameters and states are taken to keep.</param>
    public static bool[] Of(SymbolicModel model, Func<Node, Interval> rangeOfLeaf)
    {
        int size = model.StateNames.Length;
        if (model.Mass is { } mass && (mass.Length != size || mass.Any(entry => entry.Row != entry.Column)))
        {
            return [.. Enumerable.Repeat(true, size)];
        }

        ExpressionGraph graph = model.Graph.Clone();
        var jacobian = SparseJacobian.Of(graph, model.RightSide, size);
        bool[] matters = ReadClosely(model, graph);
        List<(int Row, int Column, bool Changes)> links = Productions(graph, jacobian, rangeOfLeaf);
        var production = new SparsityPattern(size, links.Select(link => (link.Row, link.Column)));
        int[] loops = IrreducibleBlocks.Of(production);

        // A loop with constant rates grows from the start or never, unless what drains it changes.
        foreach ((int row, int column, bool changes) in links)
        {
            int diagonal = jacobian.Pattern.IndexOf(row, row);
            bool drainChanges = diagonal >= 0 && graph.Moves(jacobian.Entries[diagonal]);
            matters[row] |= loops[row] == loops[column] && (changes || drainChanges);
        }

        var open = new Stack<int>(Enumerable.Range(0, size).Where(state => matters[state]));
        while (open.TryPop(out int state))
        {
            foreach (int source in production.ColumnsOf(state))
            {
                if (!matters[source])
                {
                    matters[source] = true;
                    open.Push(source);
                }
            }
        }

        return matters;
    }

    /// <summary>
    /// The entries of J by which a state that is near zero can take itself or another further from it.
    /// </summary>
    private static List<(int Row, int Column, bool Changes)> Productions(
        ExpressionGraph graph, SparseJacobian jacobian, Func<Node, Interval> rangeOfLeaf)
    {
        var ranges = new WhatIf(graph, jacobian.Entries, rangeOfLeaf);
        SparsityPattern pattern = jacobian.Pattern;
        var columns = from row in Enumerable.Range(0, pattern.Size)
                      from k in Enumerable.Range(pattern.RowStarts[row], pattern.ColumnsOf(row).Length)
                      group (row, jacobian.Entries[k]) by pattern.Columns[k];
        List<(int, int, bool)> links = [];
        foreach (IGrouping<int, (int Row, int Node)> column in columns)
        {
            ranges.Suppose(ranges.IsExhausted ? [] : [(graph.State(column.Key), 0)]);
            foreach ((int row, int entry) in column)
            {
                bool hasSigns = column.Key == row || (IsAmount(row) && IsAmount(column.Key));
                if (!hasSigns || ranges[entry].IsEmpty || ranges[entry].High > 0)
                {
                    links.Add((row, column.Key, graph.Moves(entry)));
                }
            }
        }

        return links;

        bool IsAmount(int state) => rangeOfLeaf(new Node(Op.State, Payload: state)).Low >= 0;
    }

    /// <summary>The states in conditions of events, in outputs that are not linear in them, and in divisors.</summary>
    private static bool[] ReadClosely(SymbolicModel model, ExpressionGraph graph)
    {
        var isRead = new bool[model.StateNames.Length];
        var outputs = SparseJacobian.Of(graph, model.Outputs, isRead.Length);
        bool[] reached = graph.Reachable(
            [.. model.Events.Select(rule => rule.Condition), .. outputs.Entries, .. VanishingDivisors(model)]);
        for (int node = 0; node < reached.Length; node++)
        {
            if (reached[node] && graph[node] is { Op: Op.State } leaf && leaf.Index < isRead.Length)
            {
                isRead[leaf.Index] = true;
            }
        }

        // An output such as x·exp(t) magnifies its state although it is linear in it.
        for (int k = 0; k < outputs.Entries.Length; k++)
        {
            isRead[outputs.Pattern.Columns[k]] |= graph.Moves(outputs.Entries[k]);
        }

        return isRead;
    }

    /// <summary>The divisors, and the arguments of logarithms and roots, that are zero where all states are.</summary>
    public static IEnumerable<int> VanishingDivisors(SymbolicModel model)
    {
        Interval[] ranges = IntervalEvaluator.Of(model.Graph, leaf => leaf.Op == Op.State ? 0 : Interval.Entire);
        return Enumerable.Range(0, ranges.Length)
            .Select(node => model.Graph[node] switch
            {
                { Op: Op.Divide } quotient => quotient.B,
                { Op: Op.Log or Op.Sqrt } function => function.A,
                { Op: Op.Power } power when ranges[power.B].Low < 1 => power.A,
                _ => -1,
            })
            .Where(operand => operand >= 0 && ranges[operand].IsZero);
    }
}
