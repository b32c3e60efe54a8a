using Stepwell.Expressions;

namespace Stepwell.Structure;

/// <summary>
/// The ranges of a graph's nodes, and what becomes of them if some are narrowed. Only what changes is evaluated again,
/// so a question about each state of a large model costs little more than one about all.
/// </summary>
internal sealed class WhatIf
{
    // Typical models need under ten evaluations for each node. This leaves room for dense ones, and ends within
    // seconds.
    private const long EvaluationsPerNode = 40, EvaluationsForAnyGraph = 5_000_000;

    private readonly ExpressionGraph graph;
    private readonly Interval[] ranges;
    private readonly int[] firstUse, users;
    private readonly bool[] isWaiting;
    private readonly PriorityQueue<int, int> waiting = new();
    private readonly List<(int Node, Interval Before)> changes = [];
    private long budget;

    /// <param name="graph">The graph.</param>
    /// <param name="roots">The nodes that will be asked about, with all beneath them.</param>
    /// <param name="rangeOfLeaf">The range of each leaf while nothing is supposed.</param>
    public WhatIf(ExpressionGraph graph, int[] roots, Func<Node, Interval> rangeOfLeaf)
    {
        this.graph = graph;
        ranges = IntervalEvaluator.Of(graph, rangeOfLeaf);
        (firstUse, users) = ListUsers(graph, graph.Reachable(roots));
        isWaiting = new bool[graph.Count];
        budget = EvaluationsForAnyGraph + (EvaluationsPerNode * graph.Count);
    }

    /// <summary>Whether the questions so far have used up the work that an analysis may take.</summary>
    public bool IsExhausted => budget < 0;

    /// <summary>The nodes whose ranges the last supposition changed.</summary>
    public List<(int Node, Interval Before)> Changes => changes;

    public Interval this[int node] => ranges[node];

    /// <summary>The nodes that have a node as an operand, as far as the roots need them.</summary>
    public ReadOnlySpan<int> UsersOf(int node) => users.AsSpan(firstUse[node]..firstUse[node + 1]);

    /// <summary>Drops the last supposition, and supposes that some nodes have the given ranges.</summary>
    public void Suppose(params ReadOnlySpan<(int Node, Interval Range)> narrowed)
    {
        for (int k = changes.Count - 1; k >= 0; k--)
        {
            ranges[changes[k].Node] = changes[k].Before;
        }

        changes.Clear();
        foreach ((int node, _) in narrowed)
        {
            // Counting as waiting, it is never queued, and so keeps its range.
            isWaiting[node] = true;
        }

        foreach ((int node, Interval range) in narrowed)
        {
            Change(node, range);
        }

        // Operands have smaller numbers than their users, so each node is evaluated once.
        for (; waiting.TryDequeue(out int node, out _); budget--)
        {
            isWaiting[node] = false;
            Change(node, IntervalEvaluator.Enclose(graph[node], ranges, graph.Tables));
        }

        foreach ((int node, _) in narrowed)
        {
            isWaiting[node] = false;
        }
    }

    private static (int[] FirstUse, int[] Users) ListUsers(ExpressionGraph graph, bool[] needed)
    {
        var first = new int[graph.Count + 1];
        ForEachUse((operand, _) => first[operand]++);
        for (int i = 1; i < first.Length; i++)
        {
            first[i] += first[i - 1];
        }

        var users = new int[first[^1]];
        ForEachUse((operand, user) => users[--first[operand]] = user);
        return (first, users);

        void ForEachUse(Action<int, int> visit)
        {
            for (int i = 0; i < needed.Length; i++)
            {
                foreach (int operand in (ReadOnlySpan<int>)[graph[i].A, graph[i].B, graph[i].C])
                {
                    if (needed[i] && operand >= 0)
                    {
                        visit(operand, i);
                    }
                }
            }
        }
    }

    private void Change(int node, Interval range)
    {
        if (range.Equals(ranges[node]))
        {
            return;
        }

        changes.Add((node, ranges[node]));
        ranges[node] = range;
        foreach (int user in UsersOf(node))
        {
            if (!isWaiting[user])
            {
                isWaiting[user] = true;
                waiting.Enqueue(user, user);
            }
        }
    }
}
