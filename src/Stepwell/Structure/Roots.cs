using Stepwell.Expressions;

namespace Stepwell.Structure;

/// <summary>
/// Lets the root of an amount keep a value where the amount is zero but for the errors of a step. An amount that dies
/// out is computed as noise of either sign, and a Hill term such as (x/K)^2.5 would then have none. No value that was
/// defined changes.
/// </summary>
internal static class Roots
{
    /// <summary>
    /// How far below zero a state is still read as zero: a thousand times the default atol. Within that, a run tells
    /// noise from a true fall by the state's own size and rate; see <see cref="SymbolicModel.Radicands"/>.
    /// </summary>
    public const double WidestMargin = 1e-6;

    public static SymbolicModel Protect(SymbolicModel model) => AddMargins(ClampDeclared(model));

    /// <summary>Under a root, a state that is declared non-negative is read as max(state, 0).</summary>
    private static SymbolicModel ClampDeclared(SymbolicModel model)
    {
        ExpressionGraph graph = model.Graph;
        int[] roots = model.NonNegative.Length == 0 ? [] : RootsOfStates(graph);
        if (roots.Length == 0)
        {
            return model;
        }

        HashSet<int> states = [.. model.NonNegative];
        Dictionary<int, int> clamped = RewriteRadicands(
            graph, roots, (state, index) => states.Contains(index) ? graph.Apply(Op.Max, state, graph.Zero) : -1);
        return model.Rewritten(
            (old, node) => clamped.TryGetValue(old, out int radicand) ? graph.Apply(node.Op, radicand, node.B) : -1);
    }

    private static SymbolicModel AddMargins(SymbolicModel model)
    {
        ExpressionGraph graph = model.Graph;
        int[] roots = RootsOfAmounts(graph);
        if (roots.Length == 0)
        {
            return model;
        }

        int margin = graph.Constant(-WidestMargin);
        Dictionary<int, int> limits = RewriteRadicands(graph, roots, (_, _) => margin);
        SymbolicModel rewritten = model.Rewritten((old, node) =>
        {
            if (!limits.TryGetValue(old, out int limit))
            {
                return -1;
            }

            int isNear = graph.Apply(Op.Less, limit, node.A);
            int clamped = graph.Apply(Op.Smooth, graph.Select(isNear, graph.Apply(Op.Max, node.A, graph.Zero), node.A));
            return graph.Apply(node.Op, graph.Select(IsFractional(graph, node), clamped, node.A), node.B);
        });
        return rewritten with { Radicands = RadicandsInUse(graph, model.RightSide, roots) };
    }

    /// <summary>The argument of each root, or 0 while the right side does not read the root.</summary>
    private static int[] RadicandsInUse(ExpressionGraph graph, int[] rightSide, int[] roots)
    {
        Dictionary<int, int> isRead = Liveness.Of(graph, rightSide, roots.ToHashSet());
        int InUse(int root) => graph.Select(
            isRead[root], graph.Select(IsFractional(graph, graph[root]), graph[root].A, graph.Zero), graph.Zero);
        return [.. roots.Select(InUse).Where(node => node != graph.Zero).Distinct()];
    }

    /// <summary>A whole power has a value anyway. Asked in the graph, this holds for a variable exponent too.</summary>
    private static int IsFractional(ExpressionGraph graph, Node root) =>
        root.Op == Op.Sqrt ? graph.One : graph.Apply(Op.Less, graph.Apply(Op.Floor, root.B), root.B);

    private static int[] RootsOfStates(ExpressionGraph graph) => [.. Enumerable.Range(0, graph.Count).Where(
        i => graph[i] is { Op: Op.Sqrt or Op.Power } node && graph.DependenceOf(node.A).HasFlag(Dependence.State)
            && Singularities.DomainOf(graph, node) == Domain.UpToEdge)];

    /// <summary>
    /// The roots of a linear combination of states that is zero when they are, and not negative unless one is.
    /// </summary>
    private static int[] RootsOfAmounts(ExpressionGraph graph)
    {
        int[] roots = RootsOfStates(graph);
        if (roots.Length == 0)
        {
            return roots;
        }

        var degrees = new Degrees(graph);
        Interval[] atZero = IntervalEvaluator.Of(graph, leaf => leaf.Op == Op.State ? 0 : Interval.Entire);
        Interval[] aboveZero = IntervalEvaluator.Of(graph, _ => Interval.NonNegative);
        return Array.FindAll(roots, root => graph[root] is var (_, radicand, exponent, _, _) && !graph.Moves(exponent)
            && degrees.IsAffine(radicand) && atZero[radicand].IsZero && aboveZero[radicand].Low >= 0);
    }

    /// <summary>For each root, its argument with the states replaced, given their nodes and indices.</summary>
    private static Dictionary<int, int> RewriteRadicands(
        ExpressionGraph graph, int[] roots, Func<int, int, int> state) =>
        roots.Zip(graph.Rewrite(
            Array.ConvertAll(roots, root => graph[root].A),
            (old, node) => node.Op == Op.State ? state(old, node.Index) : -1)).ToDictionary();
}
