namespace Stepwell.Expressions;

/// <summary>
/// Finds the states with x' = x·g, where g may be positive. Like a population, such a state never reaches zero and can
/// come back from any depth, so how far it fell below atol decides when it returns.
/// </summary>
internal static class Populations
{
    private const int MostFactors = 8;
    private const int LargestGraph = 500_000;

    [Flags]
    private enum Signs : byte
    {
        Zero = 0,
        Positive = 1,
        Negative = 2,
        Any = Positive | Negative,
    }

    public static int[] Of(
        ExpressionGraph graph, int[] rightSide, ReadOnlySpan<double> initialState, ReadOnlySpan<double> parameters)
    {
        if (graph.Count > LargestGraph)
        {
            return [];
        }

        // For each node, the states whose being zero makes it zero, and the signs that it can have.
        var factors = new int[graph.Count][];
        var signs = new Signs[graph.Count];
        for (int i = 0; i < graph.Count; i++)
        {
            Node node = graph[i];
            factors[i] = FactorsOf(node, factors);
            signs[i] = node.Op switch
            {
                Op.Constant => SignOf(node.Value),
                Op.Parameter => SignOf(parameters[node.Index]),
                Op.State => initialState[node.Index] >= 0 ? Signs.Positive : Signs.Any,
                _ => SignsOf(node, signs),
            };
        }

        List<int> found = [];
        for (int state = 0; state < rightSide.Length; state++)
        {
            if (factors[rightSide[state]].AsSpan().Contains(state) && (signs[rightSide[state]] & Signs.Positive) != 0)
            {
                found.Add(state);
            }
        }

        return [.. found];
    }

    private static int[] FactorsOf(Node node, int[][] factors) => node.Op switch
    {
        Op.State => [node.Index],
        Op.Negate or Op.Divide or Op.Fast or Op.Smooth => factors[node.A],
        Op.Multiply when factors[node.A].Length == 0 => factors[node.B],
        Op.Multiply when factors[node.B].Length == 0 || factors[node.A].Length >= MostFactors => factors[node.A],
        Op.Multiply => [.. factors[node.A], .. FirstFew(factors[node.B])],
        Op.Add or Op.Subtract => Common(factors[node.A], factors[node.B]),
        Op.Select when node.C == 0 => factors[node.B],
        Op.Select when node.B == 0 => factors[node.C],
        Op.Select => Common(factors[node.B], factors[node.C]),
        _ => [],
    };

    private static ReadOnlySpan<int> FirstFew(int[] states) => states.AsSpan(0, Math.Min(MostFactors, states.Length));

    private static int[] Common(int[] first, int[] second) =>
        first.Length == 0 || second.Length == 0 ? [] : Array.FindAll(first, state => second.AsSpan().Contains(state));

    private static Signs SignOf(double value) => value > 0 ? Signs.Positive : value < 0 ? Signs.Negative : Signs.Zero;

    private static Signs SignsOf(Node node, Signs[] signs) => node.Op switch
    {
        Op.Negate => Opposite(signs[node.A]),
        Op.Fast or Op.Smooth or Op.Tanh or Op.Atan or Op.Sign => signs[node.A],
        Op.Add or Op.Min or Op.Max => signs[node.A] | signs[node.B],
        Op.Subtract => signs[node.A] | Opposite(signs[node.B]),
        Op.Multiply when node.A == node.B => Signs.Positive,
        Op.Multiply or Op.Divide => ((signs[node.A] & Signs.Positive) != 0 ? signs[node.B] : 0)
            | ((signs[node.A] & Signs.Negative) != 0 ? Opposite(signs[node.B]) : 0),
        Op.Select => signs[node.B] | signs[node.C],
        Op.Exp or Op.Sqrt or Op.Abs or Op.Power or Op.Cosh or Op.Less or Op.LessOrEqual => Signs.Positive,
        _ => Signs.Any,
    };

    private static Signs Opposite(Signs signs) => signs is Signs.Zero or Signs.Any ? signs : signs ^ Signs.Any;
}
