using Stepwell.Expressions;

namespace Stepwell.Kernels;

/// <summary>
/// Turns a graph into a formula: hoists the uniforms, multiplies instead of dividing by them, lets sums absorb minus
/// signs, and regroups long sums into short chains.
/// </summary>
/// <remarks>A term is the number of an instruction, or its complement (~) for minus that instruction's value.</remarks>
internal sealed class Lowering
{
    private const int LongSum = 12;
    private const int ChainLength = 8;

    private readonly ExpressionGraph graph;
    private readonly GraphUsage usage;
    private readonly Uniforms uniforms;
    private readonly List<Instruction> instructions;
    private readonly Dictionary<int, int> reciprocals = [];
    private readonly int[] terms;
    private readonly int[] sumLengths;
    private readonly int one;
    private bool isExact;

    private Lowering(ExpressionGraph graph, int[] outputs)
    {
        this.graph = graph;
        usage = new GraphUsage(graph, outputs);
        uniforms = new Uniforms([.. graph.Tables]);
        instructions = new List<Instruction>(usage.NeededCount + (usage.NeededCount / 4) + outputs.Length);
        terms = new int[graph.Count];
        sumLengths = new int[graph.Count];
        one = Uniform(graph[graph.One]);
    }

    public static Formula Of(ExpressionGraph graph, int[] outputs)
    {
        var lowering = new Lowering(graph, outputs);
        for (int node = 0; node < graph.Count; node++)
        {
            if (lowering.usage.IsNeeded(node))
            {
                lowering.Lower(node);
            }
        }

        int[] values = Array.ConvertAll(outputs, lowering.Value);
        for (int k = 0; k < outputs.Length; k++)
        {
            lowering.Add(Instruction.Memory(Code.Store, Formula.Result, k, values[k]));
        }

        return new Formula(lowering.instructions, lowering.uniforms);
    }

    private void Lower(int number)
    {
        Node node = graph[number];
        isExact = usage.IsExact(number);
        terms[number] = IsUniform(number)
            ? Uniform(node with { A = Slot(node.A), B = Slot(node.B), C = Slot(node.C) })
            : Varying(number, node);
    }

    private int Varying(int number, Node node) => node.Op switch
    {
        Op.Time => Add(Instruction.Memory(Code.Load, Formula.Temporary, 0)),
        Op.State => Add(Instruction.Memory(Code.Load, Formula.State, node.Index)),
        Op.Fast or Op.Smooth => terms[node.A],
        Op.Negate => isExact ? Add(Code.Negate, terms[node.A]) : ~terms[node.A],
        Op.Add or Op.Subtract => Sum(number, node),
        Op.Multiply when IsMinusOne(node.A) && !isExact => ~terms[node.B],
        Op.Multiply when IsMinusOne(node.B) && !isExact => ~terms[node.A],
        Op.Multiply => Product(Code.Multiply, terms[node.A], terms[node.B]),
        Op.Divide when IsUniform(node.B) && !isExact => Product(Code.Multiply, terms[node.A], Reciprocal(node.B)),
        Op.Divide => Product(Code.Divide, terms[node.A], terms[node.B]),
        Op.Abs => Add(Code.Abs, Value(node.A)),
        Op.Sqrt => Add(Code.Sqrt, Value(node.A)),
        Op.Segment or Op.Lookup =>
            Add(new Instruction(Code.Table, Value(node.A)) { Op = node.Op, Offset = node.Index }),
        _ => Add(new Instruction(Code.Function, Value(node.A), Value(node.B), Value(node.C)) { Op = node.Op }),
    };

    private int Sum(int number, Node node)
    {
        sumLengths[number] = isExact ? 0 : TermsIn(node.A) + TermsIn(node.B);
        return sumLengths[number] >= LongSum && !usage.IsOnlyATerm(number)
            ? SumInChains(TermsOf(number))
            : Plus(terms[node.A], node.Op == Op.Add ? terms[node.B] : ~terms[node.B]);
    }

    private int TermsIn(int node) => usage.IsOnlyATerm(node) ? Math.Max(sumLengths[node], 1) : 1;

    private List<int> TermsOf(int sum)
    {
        var found = new List<int>();
        var pending = new Stack<(int Node, bool IsNegated)>();
        pending.Push((sum, false));
        while (pending.TryPop(out (int Node, bool IsNegated) next))
        {
            if (next.Node == sum || TermsIn(next.Node) > 1)
            {
                // The graph sorts the operands of a sum by age, so the longer one is what was written first.
                Node node = graph[next.Node];
                (int, bool) a = (node.A, next.IsNegated), b = (node.B, next.IsNegated ^ (node.Op == Op.Subtract));
                bool isSwapped = TermsIn(node.B) > TermsIn(node.A);
                pending.Push(isSwapped ? a : b);
                pending.Push(isSwapped ? b : a);
            }
            else
            {
                found.Add(next.IsNegated ? ~terms[next.Node] : terms[next.Node]);
            }
        }

        return found;
    }

    private int SumInChains(List<int> summands)
    {
        var chains = new List<int>();
        for (int k = 0; k < summands.Count; k++)
        {
            if (k % ChainLength == 0)
            {
                chains.Add(summands[k]);
            }
            else
            {
                chains[^1] = Plus(chains[^1], summands[k]);
            }
        }

        return chains.Count == 1 ? chains[0] : SumInChains(chains);
    }

    private int Plus(int a, int b) => (a < 0, b < 0) switch
    {
        (false, false) => Add(Code.Add, a, b),
        (false, true) => Add(Code.Subtract, a, ~b),
        (true, false) => Add(Code.Subtract, b, ~a),
        (true, true) => ~Add(Code.Add, ~a, ~b),
    };

    private int Product(Code code, int a, int b)
    {
        int product = Add(code, a < 0 ? ~a : a, b < 0 ? ~b : b);
        return a < 0 == b < 0 ? product : ~product;
    }

    private int Reciprocal(int node)
    {
        if (!reciprocals.TryGetValue(node, out int term))
        {
            reciprocals[node] = term = Uniform(new Node(Op.Divide, instructions[one].Offset, Slot(node)));
        }

        return term;
    }

    /// <summary>The instruction that gives a node's value, sign included.</summary>
    private int Value(int node) => node < 0 ? -1 : terms[node] >= 0 ? terms[node] : Add(Code.Negate, ~terms[node]);

    private bool IsUniform(int node) => (graph.DependenceOf(node) & (Dependence.Time | Dependence.State)) == 0;

    private bool IsMinusOne(int node) => graph.IsConstant(node) && graph[node].Value == -1;

    private int Slot(int node) => node < 0 ? -1 : instructions[terms[node]].Offset;

    private int Uniform(Node node) => Add(Instruction.Memory(Code.Broadcast, Formula.Work, uniforms.Add(node)));

    private int Add(Code code, int a, int b = -1) => Add(new Instruction(code, a, b) { IsExact = isExact });

    private int Add(Instruction instruction)
    {
        instructions.Add(instruction);
        return instructions.Count - 1;
    }
}
