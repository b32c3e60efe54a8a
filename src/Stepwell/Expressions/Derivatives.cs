using System.Runtime.InteropServices;
using Stepwell.Text;

namespace Stepwell.Expressions;

/// <summary>The sparse gradients of many functions, by the states or by time, as new nodes of their graph.</summary>
/// <remarks>
/// The graph is cut into regions, each a head and the nodes that only it uses. A region is swept backward, which is
/// linear in its size. A short gradient of a head (a reaction rate) is built once and substituted wherever the head is
/// used. A head with a long one (a sum over all species) counts as a variable until the end of each function.
/// </remarks>
internal sealed class Derivatives
{
    private const int LongestSubstituted = 16;
    private const int NoHead = -1;

    private readonly ExpressionGraph graph;
    private readonly ChainRule rule;
    private readonly Op variable;
    private readonly bool[] varies;
    private readonly int[] heads;

    // Weights are node numbers, and 0 is the node for zero.
    private readonly int[] weights;
    private readonly List<int> weighted = [];
    private readonly List<Term> inputs = [];
    private readonly List<Term> terms = [];
    private readonly (int Start, int Length)[] gradients;
    private readonly PriorityQueue<int, int> longHeads = new();

    /// <summary>Prepares to differentiate by the leaves of one kind.</summary>
    public Derivatives(ExpressionGraph graph, int[] functions, Op variable)
    {
        (this.graph, this.variable, rule) = (graph, variable, new ChainRule(graph));
        varies = FindVarying();
        heads = FindHeads(functions);
        weights = new int[varies.Length];
        gradients = new (int, int)[varies.Length];
        SweepRegions();
    }

    /// <summary>The partial derivative of each function by time.</summary>
    public static int[] ByTime(ExpressionGraph graph, int[] functions)
    {
        if (!Array.Exists(functions, function => graph.DependenceOf(function).HasFlag(Dependence.Time)))
        {
            return Array.ConvertAll(functions, _ => graph.Zero);
        }

        var derivatives = new Derivatives(graph, functions, Op.Time);
        return Array.ConvertAll(functions, f => derivatives.Of(f) is [var only] ? only.Slope : graph.Zero);
    }

    /// <summary>The nonzero derivatives of one of the functions, in any order. Valid until the next call.</summary>
    public Span<Term> Of(int function)
    {
        Substitute(function, graph.One);
        while (longHeads.TryDequeue(out int head, out _))
        {
            int weight = weights[head];
            weights[head] = graph.Zero;
            Substitute(head, weight);
        }

        inputs.Clear();
        MoveWeightsTo(inputs);
        return CollectionsMarshal.AsSpan(inputs);
    }

    private static int Operand(in Node node, int position) => position == 0 ? node.A : position == 1 ? node.B : node.C;

    private bool Flows(in Node node, int position) =>
        Operand(node, position) is >= 0 and var operand && varies[operand]
            && ChainRule.Differentiates(node.Op, position);

    private bool[] FindVarying()
    {
        var found = new bool[graph.Count];
        for (int i = 0; i < found.Length; i++)
        {
            Node node = graph[i];
            found[i] = node.Op == variable;
            for (int position = 0; position < 3 && Operand(node, position) >= 0; position++)
            {
                found[i] |= found[Operand(node, position)] && ChainRule.Differentiates(node.Op, position);
            }
        }

        return found;
    }

    private int[] FindHeads(int[] functions)
    {
        var found = new int[varies.Length];
        Array.Fill(found, NoHead);
        foreach (int function in functions)
        {
            found[function] = varies[function] ? function : NoHead;
        }

        for (int i = found.Length - 1; i >= 0; i--)
        {
            Node node = graph[i];
            for (int position = 0; position < 3 && found[i] != NoHead; position++)
            {
                if (Flows(node, position))
                {
                    int operand = Operand(node, position);
                    bool shared = found[operand] != NoHead && found[operand] != found[i];
                    found[operand] = shared || graph[operand].Op == variable ? operand : found[i];
                }
            }
        }

        return found;
    }

    private void SweepRegions()
    {
        // Each region is a list that runs from its head down to 0.
        var next = new int[heads.Length];
        for (int i = 0; i < heads.Length; i++)
        {
            if (heads[i] == i)
            {
                int start = terms.Count;
                Sweep(i, next);
                MoveWeightsTo(terms);
                gradients[i] = (start, terms.Count - start);
            }
            else if (heads[i] != NoHead)
            {
                (next[i], next[heads[i]]) = (next[heads[i]], i);
            }
        }

        longHeads.Clear();
    }

    private void Sweep(int head, int[] next)
    {
        if (graph[head].Op == variable)
        {
            Accumulate(head, graph.One);
            return;
        }

        weights[head] = graph.One;
        for (int member = head; member != 0; member = next[member])
        {
            PassOn(member);
        }

        inputs.Clear();
        MoveWeightsTo(inputs);
        foreach ((int input, int weight) in inputs)
        {
            if (graph[input].Op == variable || gradients[input].Length > LongestSubstituted)
            {
                Accumulate(input, weight);
            }
            else
            {
                Substitute(input, weight);
            }
        }
    }

    private void PassOn(int member)
    {
        Node node = graph[member];
        int weight = weights[member];
        weights[member] = graph.Zero;
        for (int position = 0; position < 3 && weight != graph.Zero; position++)
        {
            if (Flows(node, position))
            {
                Accumulate(Operand(node, position), rule.Pass(weight, member, position));
            }
        }
    }

    private void Substitute(int head, int weight)
    {
        (int start, int length) = gradients[head];
        for (int k = start; k < start + length && weight != graph.Zero; k++)
        {
            (int by, int slope) = terms[k];
            if (weights[by] == graph.Zero && graph[by].Op != variable)
            {
                longHeads.Enqueue(by, -by);
            }

            Accumulate(by, weight == graph.One ? slope : rule.Product(weight, slope));
        }
    }

    private void Accumulate(int node, int weight)
    {
        if (weights[node] == graph.Zero)
        {
            weighted.Add(node);
        }

        weights[node] = rule.Sum(weights[node], weight);
        if (graph.Count > Limits.DifferentiatedOperations)
        {
            throw new InputException(
                Limits.Exceeded("The model with its Jacobian", Limits.DifferentiatedOperations, "operations"));
        }
    }

    private void MoveWeightsTo(List<Term> destination)
    {
        foreach (int node in weighted)
        {
            if (weights[node] != graph.Zero)
            {
                destination.Add(new Term(node, weights[node]));
                weights[node] = graph.Zero;
            }
        }

        weighted.Clear();
    }

    /// <summary>The derivative by one node.</summary>
    internal readonly record struct Term(int By, int Slope);
}
