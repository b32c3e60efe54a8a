using Stepwell.Expressions;
using Stepwell.LinearAlgebra;

namespace Stepwell.Structure;

/// <summary>
/// Replaces each comparison, sign, floor and segment by a switch that holds the side it is on. While the switches
/// stay, the equations are smooth, so a step never meets a jump; the integrator moves them between steps.
/// </summary>
internal sealed class JumpExtraction
{
    private readonly ExpressionGraph graph;
    private readonly IReadOnlyDictionary<int, string> origins;
    private readonly Dictionary<(JumpKind Kind, int Argument, int Table), int> numbers = [];
    private readonly List<Found> found = [];
    private readonly Degrees degrees;
    private readonly Singularities singularities;
    private bool[] decidesAJump = [];

    /// <param name="graph">Receives the rewritten expressions.</param>
    /// <param name="origins">Where the user wrote the nodes.</param>
    public JumpExtraction(ExpressionGraph graph, IReadOnlyDictionary<int, string> origins)
    {
        (this.graph, this.origins) = (graph, origins);
        degrees = new Degrees(graph);
        singularities = new Singularities(graph);
    }

    /// <summary>The node of each jump's argument. It depends on earlier switches only.</summary>
    public int[] Arguments => [.. found.ConvertAll(jump => jump.Argument)];

    public static bool HasJumps(ExpressionGraph graph, int[] roots) =>
        JumpsUnder(graph, roots, Dependence.Moving).Count > 0;

    public static bool HasStateJumps(ExpressionGraph graph, int[] roots) =>
        JumpsUnder(graph, roots, Dependence.State).Count > 0;

    /// <summary>
    /// The same formulas with switches. The conditions of the given choices stay as they are written.
    /// </summary>
    public int[] Freeze(int[] roots, HashSet<int> corners)
    {
        decidesAJump = graph.Reachable(JumpsUnder(graph, roots, Dependence.Moving));
        bool[] isSearched = graph.Reachable(roots, entersSmooth: false);
        bool[] needsSwitch = OutsideCorners(roots, corners);
        return graph.Rewrite(roots, (original, node) => !isSearched[original] ? original
            : needsSwitch[original] ? Replace(original, node)
            : -1);
    }

    /// <summary>The jumps found so far, given the frozen right side.</summary>
    public Jump[] Describe(int[] rightSide)
    {
        int[] switches = Array.ConvertAll(Permutation.Identity(found.Count), graph.Switch);
        bool[] matters = graph.Reachable(rightSide);
        bool[] decidesAnother = graph.Reachable(Arguments);
        return [.. found.Select((jump, k) => new Jump(
            jump.Kind,
            jump.Origin,
            degrees.IsLinearInTime(jump.Argument),
            matters[switches[k]] || decidesAnother[switches[k]],
            jump.Kind == JumpKind.Segment ? graph.Tables[jump.Table] : null))];
    }

    private static List<int> JumpsUnder(ExpressionGraph graph, int[] roots, Dependence kinds)
    {
        bool[] needed = graph.Reachable(roots, entersSmooth: false);
        List<int> jumps = [];
        for (int i = 0; i < needed.Length; i++)
        {
            if (needed[i] && (graph.DependenceOf(i) & kinds) != 0
                && graph[i].Op is Op.Less or Op.LessOrEqual or Op.Equal or Op.Sign or Op.Floor or Op.Segment)
            {
                jumps.Add(i);
            }
        }

        return jumps;
    }

    /// <summary>All nodes but the comparisons and logic that only corners read.</summary>
    private bool[] OutsideCorners(int[] roots, HashSet<int> corners)
    {
        bool[] isReached = graph.Reachable(roots), isOutside = new bool[isReached.Length];
        Array.ForEach(roots, root => isOutside[root] = true);
        for (int i = isOutside.Length - 1; i >= 0; i--)
        {
            Node node = graph[i];
            bool isCorner = corners.Contains(i), isLogic = node.Op is Op.And or Op.Or or Op.Not;
            if (isReached[i] && !node.IsLeaf && (isOutside[i] || !isLogic))
            {
                isOutside[node.A] |= !isCorner;
                isOutside[Math.Max(node.B, 0)] = isOutside[Math.Max(node.C, 0)] = true;
            }
        }

        return isOutside;
    }

    private int Replace(int original, Node node)
    {
        if (node.Op == Op.Smooth)
        {
            return original;
        }

        if (node.Op == Op.Select)
        {
            return GuardAgainstOvershoot(original, node);
        }

        if (!graph.Moves(node.A) && !graph.Moves(node.B))
        {
            return -1;
        }

        // In a condition, a kink in t has to become a switch too, for the condition to be linear in t.
        bool isTimedKink = node.Op is Op.Abs or Op.Min or Op.Max
            && decidesAJump[original] && degrees.IsLinearInTime(node.A) && degrees.IsLinearInTime(node.B);
        return node.Op switch
        {
            Op.Less or Op.LessOrEqual or Op.Equal => Compare(node.Op, node.A, node.B, original),
            Op.Sign => Side(JumpKind.Sign, node.A, original),
            Op.Floor => Side(JumpKind.Floor, node.A, original),
            Op.Segment => Side(JumpKind.Segment, node.A, original, node.Index),
            Op.Abs when isTimedKink => graph.Apply(Op.Multiply, Side(JumpKind.Sign, node.A, original), node.A),
            Op.Min when isTimedKink =>
                graph.Apply(Op.Select, Compare(Op.Less, node.A, node.B, original), node.A, node.B),
            Op.Max when isTimedKink =>
                graph.Apply(Op.Select, Compare(Op.Less, node.A, node.B, original), node.B, node.A),
            _ => -1,
        };
    }

    private int Compare(Op comparison, int left, int right, int original)
    {
        // a < b and b < a share one switch.
        int difference = graph.Apply(Op.Subtract, Math.Max(left, right), Math.Min(left, right));
        int side = Side(JumpKind.Sign, difference, original);
        return left > right ? graph.Apply(comparison, side, graph.Zero) : graph.Apply(comparison, graph.Zero, side);
    }

    private int Side(JumpKind kind, int argument, int original, int table = 0)
    {
        if (!numbers.TryGetValue((kind, argument, table), out int number))
        {
            numbers[(kind, argument, table)] = number = found.Count;
            found.Add(new(kind, argument, table, origins.GetValueOrDefault(original, "a condition of the model")));
        }

        return graph.Switch(number);
    }

    /// <summary>
    /// A step runs past a jump before it is cut back, and in if(x > 0, sqrt(x), 0) or if(x > 0, exp(−1/x), 0) the
    /// frozen branch has no finite value there. The condition as written then decides.
    /// </summary>
    private int GuardAgainstOvershoot(int original, Node node)
    {
        int written = graph[original].A;
        if (written == node.A || !(singularities.MayLoseValue(node.B) || singularities.MayLoseValue(node.C)))
        {
            return -1;
        }

        int frozen = graph.Apply(Op.Select, node.A, node.B, node.C);
        int isFinite = graph.Apply(Op.LessOrEqual, graph.Apply(Op.Abs, frozen), graph.Constant(double.MaxValue));
        int condition = graph.Select(graph.Apply(Op.Smooth, isFinite), node.A, graph.Apply(Op.Smooth, written));
        return graph.Apply(Op.Select, condition, node.B, node.C);
    }

    private sealed record Found(JumpKind Kind, int Argument, int Table, string Origin);
}
