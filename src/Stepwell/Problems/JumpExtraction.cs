using Stepwell.Expressions;
using Stepwell.LinearAlgebra;

namespace Stepwell.Problems;

/// <summary>
/// Replaces each comparison, sign, floor and segment by a switch that holds the side it is on. While the switches
/// stay, the equations are smooth, so a step never meets a jump; the integrator moves them between steps.
/// </summary>
internal sealed class JumpExtraction
{
    private const Dependence Moving = Dependence.Time | Dependence.State;
    private const int MostLandmarks = 64, MostWaves = 8;

    private readonly ExpressionGraph graph;
    private readonly IReadOnlyDictionary<int, string> origins;
    private readonly Dictionary<(JumpKind Kind, int Argument, int Table), int> numbers = [];
    private readonly List<Found> found = [];
    private readonly List<bool> isLinearInTime = [];
    private readonly List<bool> mayBeUndefined = [];
    private bool[] decidesAJump = [];

    /// <param name="graph">Receives the rewritten expressions.</param>
    /// <param name="origins">Where the user wrote the nodes.</param>
    public JumpExtraction(ExpressionGraph graph, IReadOnlyDictionary<int, string> origins) =>
        (this.graph, this.origins) = (graph, origins);

    /// <summary>The node of each jump's argument. It depends on earlier switches only.</summary>
    public int[] Arguments => [.. found.ConvertAll(jump => jump.Argument)];

    public static bool HasJumps(ExpressionGraph graph, int[] roots) => JumpsUnder(graph, roots, Moving).Count > 0;

    public static bool HasStateJumps(ExpressionGraph graph, int[] roots) =>
        JumpsUnder(graph, roots, Dependence.State).Count > 0;

    public int[] Freeze(int[] roots)
    {
        decidesAJump = graph.Reachable(JumpsUnder(graph, roots, Moving));
        bool[] isSearched = graph.Reachable(roots, entersSmooth: false);
        return graph.Rewrite(roots, (original, node) => isSearched[original] ? Replace(original, node) : original);
    }

    /// <summary>
    /// A smooth pulse such as exp(−((t − 50)/w)²) or max(0, 1 − abs(t − 50)) can pass between two quiet steps. It is
    /// centred where a term that is linear in t vanishes, so a switch that nothing reads makes a step end there.
    /// </summary>
    public void AddLandmarks(int[] rightSide)
    {
        bool[] needed = graph.Reachable(rightSide);
        HashSet<int> centres = [];
        for (int i = 0; i < needed.Length; i++)
        {
            Node node = graph[i];
            bool bends = node.Op is Op.Abs or Op.Tanh or Op.Atan or Op.Cosh or Op.Exp or Op.Power
                || (node.Op == Op.Multiply && node.A == node.B);
            bool followsTimeAlone = needed[i] && bends && (graph.DependenceOf(node.A) & Moving) == Dependence.Time;
            if (followsTimeAlone && IsLinearInTime(node.A))
            {
                centres.Add(node.A);
            }
            else if (needed[i] && node.Op is Op.Min or Op.Max && (graph.DependenceOf(i) & Moving) == Dependence.Time
                && IsLinearInTime(node.A) && IsLinearInTime(node.B))
            {
                centres.Add(graph.Apply(Op.Subtract, node.A, node.B));
            }
        }

        // A source that travels over a grid has one for each point, and is never quiet.
        foreach (int centre in centres.Count <= MostLandmarks ? centres : [])
        {
            Side(JumpKind.Sign, centre, centre);
        }
    }

    /// <summary>For each sine or cosine that is linear in t, a phase that is whole at its crests and troughs.</summary>
    public int[] Waves(int[] rightSide)
    {
        bool[] needed = graph.Reachable(rightSide);
        List<int> waves = [];
        for (int i = 0; i < needed.Length; i++)
        {
            if (needed[i] && graph[i].Op is Op.Sin or Op.Cos && (graph.DependenceOf(i) & Moving) == Dependence.Time
                && IsLinearInTime(graph[i].A))
            {
                int halfTurns = graph.Apply(Op.Divide, graph[i].A, graph.Constant(Math.PI));
                waves.Add(graph.Apply(Op.Add, halfTurns, graph.Constant(graph[i].Op == Op.Sin ? 0.5 : 0)));
            }
        }

        return waves.Count <= MostWaves ? [.. waves] : [];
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
            IsLinearInTime(jump.Argument),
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

        if (((graph.DependenceOf(node.A) | graph.DependenceOf(node.B)) & Moving) == 0)
        {
            return -1;
        }

        // In a condition, a kink in t has to become a switch too, for the condition to be linear in t.
        bool isTimedKink = node.Op is Op.Abs or Op.Min or Op.Max
            && decidesAJump[original] && IsLinearInTime(node.A) && IsLinearInTime(node.B);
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
    /// A step runs past a jump before it is cut back, and in if(x > 0, sqrt(x), 0) the frozen branch has no value
    /// there. The condition as written then decides.
    /// </summary>
    private int GuardAgainstOvershoot(int original, Node node)
    {
        int written = graph[original].A;
        if (written == node.A || !(MayBeUndefined(node.B) || MayBeUndefined(node.C)))
        {
            return -1;
        }

        int frozen = graph.Apply(Op.Select, node.A, node.B, node.C);
        int condition = graph.Apply(Op.Select, graph.Apply(Op.Equal, frozen, frozen), node.A, written);
        return graph.Apply(Op.Select, condition, node.B, node.C);
    }

    private bool MayBeUndefined(int node)
    {
        for (int i = mayBeUndefined.Count; i <= node; i++)
        {
            Node next = graph[i];
            mayBeUndefined.Add(
                (graph.DependenceOf(i) & Moving) != 0
                && (next.Op is Op.Sqrt or Op.Log or Op.Log10 or Op.Power or Op.Asin or Op.Acos or Op.Divide
                    || MayBeUndefined(next.A) || MayBeUndefined(next.B) || MayBeUndefined(next.C)));
        }

        return node >= 0 && mayBeUndefined[node];
    }

    private bool IsLinearInTime(int node)
    {
        bool IsSteady(int operand) => (graph.DependenceOf(operand) & Moving) == 0;
        for (int i = isLinearInTime.Count; i <= node; i++)
        {
            Node next = graph[i];
            isLinearInTime.Add(IsSteady(i) || next.Op switch
            {
                Op.Time => true,
                Op.Negate or Op.Fast or Op.Add or Op.Subtract => IsLinearInTime(next.A) && IsLinearInTime(next.B),
                Op.Multiply => (IsSteady(next.A) && IsLinearInTime(next.B))
                    || (IsSteady(next.B) && IsLinearInTime(next.A)),
                Op.Divide => IsSteady(next.B) && IsLinearInTime(next.A),
                Op.Select => IsSteady(next.A) && IsLinearInTime(next.B) && IsLinearInTime(next.C),
                _ => false,
            });
        }

        return node < 0 || isLinearInTime[node];
    }

    private sealed record Found(JumpKind Kind, int Argument, int Table, string Origin);
}
