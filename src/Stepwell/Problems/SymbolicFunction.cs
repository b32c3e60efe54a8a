using Stepwell.Expressions;
using Stepwell.Kernels;
using Stepwell.Structure;

namespace Stepwell.Problems;

/// <summary>A symbolic right side and its derivatives, each derived when first needed and then shared.</summary>
internal sealed class SymbolicFunction
{
    private readonly Lazy<Derivative> jacobian;
    private readonly Lazy<GraphFunction> timeDerivative;
    private readonly Lazy<(SymbolicFunction, SymbolicFunction)?> parts;

    /// <param name="graph">Is not changed: derivatives grow in a copy.</param>
    /// <param name="nodes">One per equation.</param>
    /// <param name="mass">The pattern of M; null for the identity.</param>
    public SymbolicFunction(ExpressionGraph graph, int[] nodes, SparsityPattern? mass)
    {
        (Graph, Nodes) = (graph, nodes);
        Values = new GraphFunction(graph, nodes);
        IsAutonomous = !Depends(graph, nodes, Dependence.Time);
        jacobian = new(() => Differentiate(graph.Clone(), nodes, mass));
        timeDerivative = new(() =>
        {
            ExpressionGraph copy = graph.Clone();
            return new GraphFunction(copy, Derivatives.ByTime(copy, nodes));
        });
        parts = new(() => Split(graph.Clone(), nodes, mass));
    }

    public ExpressionGraph Graph { get; }

    public int[] Nodes { get; }

    public GraphFunction Values { get; }

    public bool IsAutonomous { get; }

    public bool IsLinear => jacobian.Value.IsLinear;

    public MatrixStructure Structure => jacobian.Value.Structure;

    /// <summary>The entries of J in the order of <see cref="Structure"/>.</summary>
    public GraphFunction Jacobian => jacobian.Value.Entries;

    /// <summary>
    /// With a mass matrix, for each of those entries: whether it can change within a step, and all that it can be.
    /// </summary>
    public (bool Moves, Interval Range)[] JacobianFacts => jacobian.Value.Facts;

    public GraphFunction TimeDerivative => timeDerivative.Value;

    /// <summary>The terms that are marked as fast, and the rest; null if none is.</summary>
    public (SymbolicFunction Fast, SymbolicFunction Slow)? Parts => parts.Value;

    private static (SymbolicFunction, SymbolicFunction)? Split(
        ExpressionGraph graph, int[] nodes, SparsityPattern? mass) =>
        FastSlowSplit.Of(graph, nodes) is var (fast, slow)
            ? (new SymbolicFunction(graph, fast, mass), new SymbolicFunction(graph, slow, mass))
            : null;

    private static Derivative Differentiate(ExpressionGraph graph, int[] nodes, SparsityPattern? mass)
    {
        var derivatives = SparseJacobian.Of(graph, nodes, nodes.Length);
        var structure = new MatrixStructure(derivatives.Pattern, mass);
        int[] entries = structure.Spread(derivatives, graph.Zero);

        // A jump that is not frozen has no slope, but is not linear either.
        bool isLinear = !Depends(graph, entries, Dependence.State | Dependence.Time)
            && !JumpExtraction.HasStateJumps(graph, nodes);
        Interval[] ranges = mass is null ? [] : IntervalEvaluator.Of(graph, _ => Interval.Entire);
        return new(structure, new GraphFunction(graph, entries), isLinear)
        {
            Facts = mass is null ? [] : Array.ConvertAll(entries, entry => (graph.Moves(entry), ranges[entry])),
        };
    }

    private static bool Depends(ExpressionGraph graph, int[] nodes, Dependence kinds) =>
        Array.Exists(nodes, node => (graph.DependenceOf(node) & kinds) != 0);

    private sealed record Derivative(MatrixStructure Structure, GraphFunction Entries, bool IsLinear)
    {
        public required (bool Moves, Interval Range)[] Facts { get; init; }
    }
}
