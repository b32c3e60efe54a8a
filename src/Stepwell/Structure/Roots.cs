using Stepwell.Expressions;

namespace Stepwell.Structure;

/// <summary>
/// Lets the root of an amount keep a value where the amount is zero but for the errors of a step. An amount that dies
/// out is computed as noise of either sign, and a Hill term such as (x/K)^2.5 would then have none. The same goes for a
/// logarithm that vanishes from every formula with its amount, as in x·log(x). No value that was defined changes.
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
        int[] roots = OfAmounts(model);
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
            int least = node.Op is Op.Log or Op.Log10 ? graph.Constant(double.Epsilon) : graph.Zero;
            int clamped = graph.Apply(Op.Smooth, graph.Select(isNear, graph.Apply(Op.Max, node.A, least), node.A));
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
        root.Op != Op.Power ? graph.One : graph.Apply(Op.Less, graph.Apply(Op.Floor, root.B), root.B);

    private static int[] RootsOfStates(ExpressionGraph graph) => [.. Enumerable.Range(0, graph.Count).Where(
        i => graph[i] is { Op: Op.Sqrt or Op.Power } node && graph.DependenceOf(node.A).HasFlag(Dependence.State)
            && Singularities.DomainOf(graph, node) == Domain.UpToEdge)];

    /// <summary>
    /// The roots and the vanishing logarithms of an amount: a linear combination of states that is zero when they are,
    /// and not negative unless one is.
    /// </summary>
    private static int[] OfAmounts(SymbolicModel model)
    {
        ExpressionGraph graph = model.Graph;
        int[] roots = RootsOfStates(graph), logarithms = [.. Enumerable.Range(0, graph.Count).Where(
            i => graph[i].Op is Op.Log or Op.Log10 && graph.DependenceOf(i).HasFlag(Dependence.State))];
        if (roots.Length + logarithms.Length == 0)
        {
            return roots;
        }

        var degrees = new Degrees(graph);
        Interval[] atZero = IntervalEvaluator.Of(graph, leaf => leaf.Op == Op.State ? 0 : Interval.Entire);
        Interval[] aboveZero = IntervalEvaluator.Of(graph, _ => Interval.NonNegative);
        return [.. roots.Where(IsOfAmount), .. Vanishing(model, Array.FindAll(logarithms, IsOfAmount))];

        bool IsOfAmount(int node) => graph[node] is var (_, amount, exponent, _, _) && !graph.Moves(exponent)
            && degrees.IsAffine(amount) && atZero[amount].IsZero && aboveZero[amount].Low >= 0;
    }

    /// <summary>
    /// The logarithms that reach the formulas only through products that are zero where their amounts are.
    /// </summary>
    private static int[] Vanishing(SymbolicModel model, int[] logarithms)
    {
        if (logarithms.Length == 0)
        {
            return logarithms;
        }

        ExpressionGraph graph = model.Graph;
        HashSet<int> formulas = [.. model.Formulas()];
        var ranges = new WhatIf(graph, [.. formulas], _ => Interval.Entire);
        return Array.FindAll(logarithms, logarithm => !ranges.IsExhausted && Vanishes(logarithm));

        bool Vanishes(int logarithm)
        {
            int[] states = graph.LeavesUnder(logarithm, Dependence.State);
            ranges.Suppose([(logarithm, Interval.Entire), .. states.Select(i => (graph.State(i), (Interval)0))]);
            HashSet<int> seen = [];
            for (var open = new Stack<int>([logarithm]); open.TryPop(out int node);)
            {
                if (formulas.Contains(node))
                {
                    return false;
                }

                foreach (int user in ranges.UsersOf(node))
                {
                    if (!(graph[user].Op == Op.Multiply && ranges[user].IsZero) && seen.Add(user))
                    {
                        open.Push(user);
                    }
                }
            }

            return true;
        }
    }

    /// <summary>For each root, its argument with the states replaced, given their nodes and indices.</summary>
    private static Dictionary<int, int> RewriteRadicands(
        ExpressionGraph graph, int[] roots, Func<int, int, int> state) =>
        roots.Zip(graph.Rewrite(
            Array.ConvertAll(roots, root => graph[root].A),
            (old, node) => node.Op == Op.State ? state(old, node.Index) : -1)).ToDictionary();
}
