using Stepwell.Expressions;

namespace Stepwell.Structure;

/// <summary>
/// The operations in some formulas that can do something between the stages of a step which the stages do not show:
/// curves, corners and high powers. Polynomials of low degree, as in mass action, have none. With them comes a small
/// graph that leads from its inputs to their arguments, and on from them to the formulas.
/// </summary>
/// <remarks>
/// The inputs are the largest parts of the formulas that are affine in time and the states. They are sampled and not
/// enclosed, so x − y is narrow wherever x and y move together.
/// </remarks>
internal sealed class SharpTerms
{
    private readonly ExpressionGraph graph;
    private readonly Degrees degrees;
    private readonly bool[] isSharp, carries, hasRange;
    private readonly int[] slots;
    private readonly List<int> inputs = [];
    private readonly List<Term> terms = [];

    private SharpTerms(ExpressionGraph graph, Degrees degrees, int[] formulas, List<int> sharp, bool enclosesFormulas)
    {
        (this.graph, this.degrees, Tables) = (graph, degrees, graph.Tables);
        int[] arguments = [.. sharp.SelectMany(ArgumentsOf)];
        (isSharp, carries, hasRange) = (new bool[graph.Count], new bool[graph.Count], new bool[graph.Count]);
        sharp.ForEach(node => isSharp[node] = true);
        MarkCarriers(graph.Reachable([.. formulas, .. arguments]));
        slots = new int[graph.Count];

        // Slot 0 holds zero, and stands for whatever is not needed.
        terms.Add(default);
        MarkRanges(arguments);
        Number(i => hasRange[i]);
        ArgumentInputs = inputs.Count;
        ArgumentOperations = [.. Enumerable.Range(0, terms.Count).Where(slot => terms[slot].Operation is not null)];

        int[] affected = Array.FindAll(formulas, formula => carries[formula]);
        MarkRanges([.. sharp, .. Cofactors(), .. enclosesFormulas ? affected : []]);
        Number(i => hasRange[i] || carries[i]);
        Terms = [.. terms];
        Inputs = [.. inputs];
        InputMoves = Array.ConvertAll(Inputs, graph.Moves);
        InputSlots = Array.ConvertAll(Inputs, node => slots[node]);
        ArgumentsReadTime = Array.Exists(arguments, node => graph.DependenceOf(node).HasFlag(Dependence.Time));
        ArgumentsReadStates = Array.Exists(arguments, node => graph.DependenceOf(node).HasFlag(Dependence.State));
        Sharp = [.. sharp.Select(node => slots[node])];
        Formulas =
            [.. formulas.Index().Where(pair => carries[pair.Item]).Select(pair => (pair.Index, slots[pair.Item]))];
    }

    /// <summary>The small graph, operands first. A term's place in it is its slot.</summary>
    public Term[] Terms { get; }

    /// <summary>The nodes that have to be sampled, in the large graph.</summary>
    public int[] Inputs { get; }

    public int[] InputSlots { get; }

    /// <summary>For each input, whether it can change within a step.</summary>
    public bool[] InputMoves { get; }

    /// <summary>How many of the first inputs give the sharp operations' arguments.</summary>
    public int ArgumentInputs { get; }

    /// <summary>The slots of the operations that lead from those inputs to the arguments.</summary>
    public int[] ArgumentOperations { get; }

    /// <summary>The slots of the sharp operations.</summary>
    public int[] Sharp { get; }

    /// <summary>The place in the given list, and the slot, of each formula that has a sharp operation in it.</summary>
    public (int Index, int Slot)[] Formulas { get; }

    public IReadOnlyList<LookupTable> Tables { get; }

    /// <summary>Whether a sharp operation's argument depends on a state, and not on time alone.</summary>
    public bool ArgumentsReadStates { get; }

    public bool ArgumentsReadTime { get; }

    /// <summary>Null if the formulas have no sharp operation. Extends the graph.</summary>
    /// <param name="graph">The graph.</param>
    /// <param name="formulas">The formulas.</param>
    /// <param name="enclosesFormulas">
    /// Whether their whole ranges are wanted, and not only what can hide in them.
    /// </param>
    public static SharpTerms? Of(ExpressionGraph graph, int[] formulas, bool enclosesFormulas)
    {
        var degrees = new Degrees(graph);
        List<int> sharp = Find(graph, degrees, formulas);
        return sharp.Count == 0 ? null : new SharpTerms(graph, degrees, formulas, sharp, enclosesFormulas);
    }

    public static bool AreIn(ExpressionGraph graph, int[] formulas) =>
        Find(graph, new Degrees(graph), formulas).Count > 0;

    /// <summary>
    /// Builds for each input Σ |coefficient| · state, which turns errors of the states into its error.
    /// </summary>
    public int[] InputErrors()
    {
        bool[] needed = graph.Reachable(Inputs);
        var errors = new int[needed.Length];
        for (int i = 0; i < needed.Length; i++)
        {
            Node node = graph[i];
            errors[i] = !needed[i] || !graph.DependenceOf(i).HasFlag(Dependence.State) ? graph.Zero : node.Op switch
            {
                Op.State => i,
                Op.Add or Op.Subtract => graph.Add(errors[node.A], errors[node.B]),
                Op.Multiply when graph.Moves(node.B) => graph.Multiply(graph.Apply(Op.Abs, node.A), errors[node.B]),
                Op.Multiply or Op.Divide => graph.Apply(node.Op, errors[node.A], graph.Apply(Op.Abs, node.B)),
                Op.Select => graph.Select(node.A, errors[node.B], errors[node.C]),
                _ => errors[node.A],
            };
        }

        return Array.ConvertAll(Inputs, input => errors[input]);
    }

    /// <inheritdoc cref="ExpressionGraph.Compute"/>
    public double Compute(Node node, double a, double b, double c) => graph.Compute(node, a, b, c);

    private static List<int> Find(ExpressionGraph graph, Degrees degrees, int[] formulas)
    {
        bool[] isReached = graph.Reachable(formulas), isSearched = graph.Reachable(formulas, entersSmooth: false);
        List<int> sharp = [];
        for (int i = 0; i < isReached.Length; i++)
        {
            if (isReached[i] && !graph[i].IsLeaf && graph.Moves(i) && IsSharp(graph[i], i))
            {
                sharp.Add(i);
            }
        }

        return sharp;

        bool IsSharp(Node node, int i) => node.Op switch
        {
            Op.Multiply => degrees.Of(i) > Operations.HighestBluntDegree && graph.Moves(node.A) && graph.Moves(node.B),
            Op.Divide => graph.Moves(node.B),
            Op.Not or Op.And or Op.Or or Op.Lookup => false,
            _ => Operations.Of(node.Op).Shape switch
            {
                Shape.Polynomial => false,
                Shape.Curve => true,
                _ => isSearched[i] && node.A != node.B,
            },
        };
    }

    /// <summary>What decides whether a step resolves a sharp operation.</summary>
    private int[] ArgumentsOf(int number) => graph[number] switch
    {
        { Op: Op.Divide } node => [node.B],
        { Op: Op.Min or Op.Max or Op.Less or Op.LessOrEqual or Op.Equal } node => [graph.Subtract(node.A, node.B)],
        { B: < 0 } node => [node.A],
        var node => [node.A, node.B],
    };

    /// <summary>Marks the nodes that have a sharp operation in them.</summary>
    private void MarkCarriers(bool[] isReached)
    {
        for (int i = 0; i < isReached.Length; i++)
        {
            carries[i] = isReached[i]
                && (isSharp[i] || Carries(graph[i].A) || Carries(graph[i].B) || Carries(graph[i].C));
        }
    }

    private bool Carries(int node) => node >= 0 && carries[node];

    /// <summary>The nodes whose ranges decide how much of a sharp operation reaches the formulas.</summary>
    private IEnumerable<int> Cofactors() => Enumerable.Range(0, carries.Length).Where(i => carries[i])
        .SelectMany<int, int>(i => graph[i] switch
        {
            { Op: Op.Add or Op.Subtract or Op.Negate or Op.Fast or Op.Smooth } => [],
            { Op: Op.Multiply or Op.Divide } node when !Carries(node.B) => [node.B],
            { Op: Op.Multiply } node when !Carries(node.A) => [node.A],
            { Op: Op.Select } node when !graph.Moves(node.A) => [node.A],
            _ => [i],
        });

    private void MarkRanges(int[] wanted)
    {
        Array.ForEach(wanted, node => hasRange[node] = true);
        for (int i = hasRange.Length - 1; i >= 0; i--)
        {
            if (hasRange[i] && !IsInput(i))
            {
                Node node = graph[i];
                hasRange[node.A] = true;
                hasRange[node.B < 0 ? node.A : node.B] = hasRange[node.C < 0 ? node.A : node.C] = true;
            }
        }
    }

    private void Number(Predicate<int> isWanted)
    {
        for (int i = 0; i < slots.Length; i++)
        {
            if (isWanted(i))
            {
                // A difference is a later node than the operation that it decides, but has the same operands.
                int turn = isSharp[i] ? Place(ArgumentsOf(i)[0], turn: 0) : 0;
                Place(i, turn);
            }
        }
    }

    private int Place(int node, int turn)
    {
        if (slots[node] == 0 && (slots[node] = OnlyCarrierIn(node)) == 0)
        {
            slots[node] = terms.Count;
            terms.Add(TermOf(node) with { Turn = turn });
        }

        return slots[node];
    }

    /// <summary>
    /// Where only what hides in a sum is wanted, the slot of its one term that can hide anything; or 0.
    /// </summary>
    private int OnlyCarrierIn(int number) => hasRange[number] ? 0 : graph[number] switch
    {
        { Op: Op.Add or Op.Subtract or Op.Fast or Op.Smooth } node when !Carries(node.B) => slots[node.A],
        { Op: Op.Add } node when !Carries(node.A) => slots[node.B],
        _ => 0,
    };

    private Term TermOf(int number)
    {
        Node node = graph[number];
        if (IsInput(number))
        {
            inputs.AddRange(node.Op == Op.Constant ? [] : [number]);
            return new Term { Node = node.Op == Op.Constant ? node : default };
        }

        int SlotOf(int operand) => operand < 0 ? -1 : slots[operand];
        Operation operation = Operations.Of(node.Op);
        Shape shape = node.Op == Op.Multiply ? Shape.Curve : operation.Shape;
        return new Term
        {
            Node = node with { A = SlotOf(node.A), B = SlotOf(node.B), C = SlotOf(node.C) },
            Operation = operation,
            Scale = operation.Scale,
            Shape = isSharp[number] ? shape : Shape.Polynomial,
            Carries = carries[number],
            HasRange = hasRange[number],
        };
    }

    /// <summary>What the user has marked as smooth is sampled too, if it is made of straight pieces.</summary>
    private bool IsInput(int node) =>
        degrees.IsAffine(node) || (graph[node].Op == Op.Smooth && !carries[node] && degrees.Of(node) <= 1);

    /// <summary>An operation on slots; or, with no operation, a constant or an input.</summary>
    internal struct Term
    {
        public Node Node;

        /// <summary>Its row of the table, and the scale from that row.</summary>
        public Operation? Operation;
        public Scale Scale;

        /// <summary>Its shape if it is sharp, and otherwise polynomial.</summary>
        public Shape Shape;

        /// <summary>Whether it has a sharp operation in it.</summary>
        public bool Carries;

        /// <summary>Whether its range is wanted. If not, it is a sum or a multiple of what it carries.</summary>
        public bool HasRange;

        /// <summary>For a corner or a comparison, the slot of the quantity at whose zero it turns.</summary>
        public int Turn;
    }
}
